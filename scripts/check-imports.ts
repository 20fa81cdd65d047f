// Checks the imports of all source files: their direction, that they form no circle, and that they are declared.
import { readdirSync, readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join, relative } from 'node:path'
import { privateUses } from './private-imports.ts'
import { BUNDLED, ROOT_MANIFEST, resolveWorkspace, SPECIFIER, WORKSPACES, type Workspace } from './workspaces.ts'

/** A workspace may import only from the layers before its own, and packages and runtimes also from their own. */
const LAYERS = ['schemas', 'packages/', 'services/', 'runtime/', 'library', 'packages/cli']
/** Stages and maths must run unchanged in one process and on Kafka. */
const KNOWS_NO_BROKER = /^(services\/|runtime\/(topology|local)$|packages\/(?!cli$|transport$))/
const BROKER = /^(runtime\/bus|packages\/transport)$/
/** This code runs in the build, so users never install what it imports. */
const BUILD_TIME = /^dashboards\/|\/scripts\//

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

function specifiersOf(file: string): string[] {
  const code = readFileSync(file, 'utf8').replace(/^\s*(\/\/|\/?\*).*$/gm, '')
  return [...code.matchAll(SPECIFIER)].map(([, , specifier]) => specifier).filter((name) => /^[\w@./:-]+$/.test(name))
}

const packageOf = (specifier: string) => specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/')

function workspaceFault(from: Workspace, to: Workspace): string | undefined {
  const sideways = layerOf(to) === layerOf(from) && !/^(packages|runtime)\//.test(from.folder)
  if (layerOf(to) > layerOf(from) || sideways) return 'which is not below it'
  if (KNOWS_NO_BROKER.test(from.folder) && BROKER.test(to.folder)) return 'but must know no broker'
  // turbo refuses a circle among declared dependencies.
  return from.dependencies?.[to.name] ? undefined : 'which its package.json does not declare'
}

/** Users install the root package alone, so it repeats what the workspaces need in Node. */
function libraryFault(from: Workspace, file: string, name: string): string | undefined {
  if (ROOT_MANIFEST.peerDependencies?.[name]) return undefined
  const buildTime = BUILD_TIME.test(file)
  const version = from.dependencies?.[name] ?? (buildTime ? from.devDependencies?.[name] : undefined)
  if (!version) return `which its package.json does not declare under ${buildTime ? 'devD' : 'd'}ependencies`
  if (buildTime || file.includes('/page/')) return undefined
  if (BUNDLED.includes(name) && !/^\d+\.\d+\.\d+$/.test(version)) return 'which is bundled, and needs an exact version'
  if (ROOT_MANIFEST.dependencies[name] === version) return undefined
  return `so the root package.json needs "${name}": "${version}" under dependencies`
}

function importFault(from: Workspace, file: string, specifier: string): string | undefined {
  if (isBuiltin(specifier)) return undefined
  if (specifier.startsWith('.')) {
    const escapes = relative(from.folder, join(dirname(file), specifier)).startsWith('..')
    return escapes ? 'which is outside its workspace' : undefined
  }
  const to = resolveWorkspace(specifier)?.workspace
  return to ? workspaceFault(from, to) : libraryFault(from, file, packageOf(specifier))
}

/** One line for each import that closes a circle of files. Imports of types count too. */
function circlesOf(imports: Map<string, string[]>): string[] {
  const finished = new Set<string>()
  const visit = (file: string, trail: string[]): string[] => {
    if (trail.includes(file)) return [`import circle: ${[...trail.slice(trail.indexOf(file)), file].join(' -> ')}`]
    if (finished.has(file)) return []
    const local = (imports.get(file) ?? []).filter((specifier) => specifier.startsWith('.'))
    const circles = local.flatMap((specifier) => visit(join(dirname(file), specifier), [...trail, file]))
    finished.add(file)
    return circles
  }
  return [...new Set([...imports.keys()].flatMap((file) => visit(file, [])))]
}

function faultsOf(from: Workspace): string[] {
  const imports = new Map(sourcesOf(from.folder).map((file) => [file, specifiersOf(file)]))
  const used = new Set([...imports.values()].flat().map(packageOf))
  const unused = Object.keys(from.dependencies ?? {}).filter((name) => !used.has(name))
  return [
    ...[...imports].flatMap(([file, specifiers]) =>
      specifiers.flatMap((specifier) => {
        const fault = importFault(from, file, specifier)
        return fault ? [`${file} imports ${specifier}, ${fault}`] : []
      }),
    ),
    ...[...imports.keys()].flatMap((file) => privateUses(file, readFileSync(file, 'utf8'))),
    ...circlesOf(imports),
    ...unused.map((name) => `${from.folder}/package.json declares ${name}, which it does not import`),
  ]
}

const unusedAtRoot = Object.keys(ROOT_MANIFEST.dependencies)
  .filter((name) => !WORKSPACES.some(({ dependencies }) => dependencies?.[name]))
  .map((name) => `package.json declares ${name}, which no workspace depends on`)
const faults = [...WORKSPACES.flatMap(faultsOf), ...unusedAtRoot]
console.log(faults.join('\n') || `Imports run one way in all ${WORKSPACES.length} workspaces.`)
process.exitCode = faults.length > 0 ? 1 : 0
