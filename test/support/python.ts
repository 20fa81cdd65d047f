import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { delimiter, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const REQUIREMENTS = fileURLToPath(new URL('requirements.txt', import.meta.url))

/** Installs the pinned Python packages once per machine. Returns the environment in which `python3` finds them. */
export function pythonEnv(requirements = REQUIREMENTS, cacheName = 'python'): NodeJS.ProcessEnv {
  const version = execFileSync('python3', ['--version'])
  const digest = createHash('sha256').update(readFileSync(requirements)).update(version).digest('hex').slice(0, 12)
  const cache = process.env.POLARSTREAM_CACHE_DIR ?? join(homedir(), '.cache', 'polarstream')
  const packages = join(cache, `${cacheName}-${digest}`)
  if (!existsSync(packages)) {
    mkdirSync(cache, { recursive: true })
    const staging = mkdtempSync(`${packages}-`)
    execFileSync('python3', ['-m', 'pip', 'install', '--quiet', '--target', staging, '-r', requirements])
    // Another test file may have won the race.
    if (existsSync(packages)) rmSync(staging, { recursive: true })
    else renameSync(staging, packages)
  }
  return { ...process.env, PYTHONPATH: [packages, process.env.PYTHONPATH].filter(Boolean).join(delimiter) }
}

export function runPython(args: string[]): string {
  return execFileSync('python3', args, { env: pythonEnv(), encoding: 'utf8', maxBuffer: 2 ** 28 })
}
