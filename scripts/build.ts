// Builds each workspace's assets with turbo, then bundles the workspaces into dist/.
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { build } from 'esbuild'

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const turbo = createRequire(import.meta.url).resolve('turbo/bin/turbo')

execFileSync(process.execPath, [turbo, 'run', 'build', '--output-logs=errors-only', '--cache=local:rw'], {
  stdio: ['ignore', 2, 2],
  env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_MESSAGE_DISABLED: '1' },
})

rmSync('dist', { recursive: true, force: true })
for (const group of ['packages', 'services']) {
  for (const name of readdirSync(group)) {
    const assets = join(group, name, 'dist')
    if (existsSync(assets)) cpSync(assets, 'dist/assets', { recursive: true })
  }
}

await build({
  entryPoints: { cli: 'packages/cli/src/main.ts', worker: 'packages/cli/src/local/worker.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  chunkNames: 'chunks/[name]-[hash]',
  external: Object.keys({ ...dependencies, ...peerDependencies }),
  logLevel: 'warning',
})
