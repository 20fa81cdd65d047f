// Imports run one way: from the command line to services, to packages, to schemas.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { resolveWorkspace, SPECIFIER, WORKSPACES, type Workspace } from './workspaces.ts'

const LAYERS = ['schemas', 'packages/', 'services/', 'packages/cli']
/** Stages and maths must run unchanged in one process and on Kafka. */
const KNOWS_NO_BROKER = /^(services\/|packages\/(core|kernel|paper|refined|statistics|results)$)/
const BROKER = /^packages\/(bus|transport)$/

/** deploy/ and dashboards/ stand beside the services. */
function layerOf({ folder }: Workspace): number {
  const layer = LAYERS.findLastIndex((prefix) => folder.startsWith(prefix))
  return layer < 0 ? LAYERS.indexOf('services/') : layer
}

function sourcesOf(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (entry.isDirectory())
      return /^(node_modules|dist|testing|\..*)$/.test(entry.name) ? [] : sourcesOf(join(folder, entry.name))
    return /(?<!\.test)\.ts$/.test(entry.name) ? [join(folder, entry.name)] : []
  })
}

function faultOf(from: Workspace, to: Workspace): string | undefined {
  const sideways = layerOf(to) === layerOf(from) && !from.folder.startsWith('packages/')
  if (layerOf(to) > layerOf(from) || sideways) return 'which is not below it'
  if (KNOWS_NO_BROKER.test(from.folder) && BROKER.test(to.folder)) return 'but must know no broker'
  // turbo refuses a cycle among declared dependencies.
  return from.dependencies?.[to.name] ? undefined : 'which its package.json does not declare'
}

function faultsOf(from: Workspace): string[] {
  const unused = new Set(Object.keys(from.dependencies ?? {}))
  const faults = sourcesOf(from.folder).flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(SPECIFIER)].flatMap(([, , specifier]) => {
      const to = resolveWorkspace(specifier)?.workspace
      if (to) unused.delete(to.name)
      const escapes =
        specifier.startsWith('.') && relative(from.folder, join(dirname(file), specifier)).startsWith('..')
      const fault = escapes ? 'which is outside its workspace' : to && faultOf(from, to)
      return fault ? [`${file} imports ${specifier}, ${fault}`] : []
    }),
  )
  return [
    ...faults,
    ...[...unused].map((name) => `${from.folder}/package.json declares ${name}, which it does not import`),
  ]
}

const faults = WORKSPACES.flatMap(faultsOf)
console.log(faults.join('\n') || `Imports run one way in all ${WORKSPACES.length} workspaces.`)
process.exitCode = faults.length > 0 ? 1 : 0
