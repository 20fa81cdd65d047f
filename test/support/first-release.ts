// The first release of polarstream, built from this repository's history, once for each machine.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { PACKAGE_ROOT } from '@polarstream/core/node'
import { cached, runProgram } from '@polarstream/deploy'

const COMMIT = 'a720648869bd012c5dac0b3b0b772bb0786c3578'

async function extractSources(folder: string): Promise<void> {
  const git = (...args: string[]) => runProgram('git', args, { cwd: PACKAGE_ROOT })
  await git('cat-file', '-e', `${COMMIT}^{commit}`).catch((cause) => {
    const problem = `This test builds the first release, but commit ${COMMIT.slice(0, 7)} is not in this clone.`
    throw new Error(`${problem} If the clone is shallow, run "git fetch --unshallow".`, { cause })
  })
  const archive = join(folder, 'sources.tar')
  await git('archive', '--output', archive, COMMIT)
  await runProgram('tar', ['-xf', archive], { cwd: folder })
  rmSync(archive)
}

/** Returns its folder. The command line is dist/cli.js there. */
export function firstRelease(): Promise<string> {
  return cached(`release-${COMMIT.slice(0, 7)}`, async (cwd) => {
    await extractSources(cwd)
    // These variables of `npm test` would point the build at this checkout.
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
    )
    await runProgram(process.execPath, ['scripts/setup.mjs'], { cwd, env: Object.fromEntries(inherited) })
  })
}
