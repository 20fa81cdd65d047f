// Builds each workspace's assets with turbo, then bundles the workspaces into dist/.
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { notices } from '@polarstream/report/bundle-page'
import { build } from 'esbuild'
import { collectDeclarations } from './declarations.ts'
import { BUNDLED, ROOT_MANIFEST, WORKSPACES } from './workspaces.ts'

const LIBRARY = 'library/src/index.ts'

function runTool(script: string, args: string[]): void {
  execFileSync(process.execPath, [join('node_modules', script), ...args], {
    stdio: ['ignore', 2, 2],
    env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_MESSAGE_DISABLED: '1' },
  })
}

runTool('turbo/bin/turbo', ['run', 'build', '--output-logs=errors-only', '--cache=local:rw'])

rmSync('dist', { recursive: true, force: true })
for (const { folder } of WORKSPACES) {
  if (existsSync(join(folder, 'dist'))) cpSync(join(folder, 'dist'), 'dist/assets', { recursive: true })
}

const dependencies = Object.keys({ ...ROOT_MANIFEST.dependencies, ...ROOT_MANIFEST.peerDependencies })
const { metafile } = await build({
  entryPoints: {
    cli: 'packages/cli/src/main.ts',
    worker: 'runtime/local/src/worker.ts',
    'key-worker': 'runtime/local/src/key-worker.ts',
    index: LIBRARY,
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  chunkNames: 'chunks/[name]-[hash]',
  external: dependencies.filter((name) => !BUNDLED.includes(name)),
  banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
  metafile: true,
  logLevel: 'warning',
})
writeFileSync('dist/THIRD-PARTY.txt', notices(metafile))

runTool('typescript/bin/tsc', ['-p', 'tsconfig.library.json'])
collectDeclarations(LIBRARY, '.cache/declarations', 'dist/types')
writeFileSync('dist/index.d.ts', `export * from './types/${LIBRARY.replace(/\.ts$/, '.js')}'\n`)
