// Brings a clone to a built state. Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const STAMP = 'node_modules/.polarstream-lock'

function npm(command) {
  // npm is a .cmd file on Windows, which only a shell runs. Standard output is kept for the job that follows.
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ['ignore', 2, 2] })
  if (status !== 0) process.exit(status ?? 1)
}

const lockDigest = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')
// As `prepare`, this mostly runs at the end of an install, which must not be started again.
const installed =
  process.env.npm_lifecycle_event === 'prepare'
    ? existsSync('node_modules/tsx')
    : existsSync(STAMP) && readFileSync(STAMP, 'utf8') === lockDigest
if (!installed) {
  npm('ci --include=dev --global=false --dry-run=false --ignore-scripts --no-audit --no-fund')
  writeFileSync(STAMP, lockDigest)
}
npm('run --silent --global=false build')
