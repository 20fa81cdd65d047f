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
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lockDigest) {
  npm('ci --include=dev --ignore-scripts --no-audit --no-fund')
  writeFileSync(STAMP, lockDigest)
}
npm('run --silent build')
