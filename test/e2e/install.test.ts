import { execFile, execFileSync } from 'node:child_process'
import { cpSync, existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { PACKAGE_ROOT } from '@polarstream/core/node'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { GOLDEN, readCsv, scratchFolders } from '../support/cli.ts'
import { expectGoldenResults } from '../support/golden.ts'

const scratch = scratchFolders(afterAll)
const repository = scratch()
/** Without what `npm test` adds, which would lend the checkout's tools to the installed copy. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  ),
  PATH: process.env.PATH?.replaceAll(PACKAGE_ROOT, '/nowhere'),
}
const run = (cwd: string, command: string, ...args: string[]) =>
  promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 })

// The working tree as a repository of its own, so that packing it rebuilds nothing under the other tests.
beforeAll(async () => {
  const listed = execFileSync('git', ['ls-files', '-zco', '--exclude-standard'], {
    cwd: PACKAGE_ROOT,
    encoding: 'utf8',
  })
  for (const file of listed.split('\0').filter((file) => file && existsSync(join(PACKAGE_ROOT, file)))) {
    cpSync(join(PACKAGE_ROOT, file), join(repository, file))
  }
  await run(repository, 'git', 'init')
  await run(repository, 'git', 'add', '.')
  await run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'test')
})

async function tarball(): Promise<string> {
  const { stdout } = await run(repository, 'npm', 'pack', '--silent')
  return join(repository, stdout.trim())
}

describe.each([
  ['a tarball', tarball],
  ['a git URL', async () => `git+${pathToFileURL(repository)}`],
])('installed from %s', (_, source) => {
  const home = scratch()
  const polarstream = (...args: string[]) => run(home, join(home, 'node_modules/.bin/polarstream'), ...args)

  beforeAll(async () => {
    writeFileSync(join(home, 'package.json'), '{"type": "module"}')
    await run(home, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', await source())
  }, 600_000)

  test('has the schemas, and nothing that needs a compiler', () => {
    expect(existsSync(join(home, 'node_modules/polarstream/schemas/snapshot.avsc'))).toBe(true)
    expect(existsSync(join(home, 'node_modules/node-rdkafka'))).toBe(false)
  })

  test('simulate, analyze and demo work', async () => {
    await polarstream('simulate', '--out', 'campaign', '--locations', '2', '--taps', '64')
    await polarstream('analyze', 'campaign', '--out', 'results', '--estimator', 'refined')
    expect(readCsv(home, 'results/locations.csv').map((row) => row.status)).toEqual(['complete', 'complete'])
    await polarstream('analyze', GOLDEN, '--out', 'golden')
    expectGoldenResults(join(home, 'golden'))
    const { stdout } = await polarstream('demo', '--locations', '1', '--stop-seconds', '0', '--monitor-port', '0')
    expect(stdout).toMatch(/Live page: http.*L001.*\d+ paths/s)
  })

  test("the library's example type-checks and runs", async () => {
    cpSync(join(PACKAGE_ROOT, 'examples/library.ts'), join(home, 'example.ts'))
    const types = ['--types', 'node', '--typeRoots', join(PACKAGE_ROOT, 'node_modules/@types')]
    const tsc = join(PACKAGE_ROOT, 'node_modules/typescript/bin/tsc')
    await run(
      home,
      process.execPath,
      tsc,
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      ...types,
      'example.ts',
    )
    const { stdout } = await run(home, process.execPath, 'example.js', GOLDEN)
    expect(stdout.split('\n')).toEqual([
      'L1: 10 paths, spread 17.24°',
      'L2: 50 paths, spread 5.49°',
      'L3: 64 paths, spread 28.12°',
      'fit: b = 0.53°',
      'narrowband XPR of two paths: 10.0 dB',
      "spread of the paper's Tx V fit: 29.1°",
      '',
    ])
  })
})
