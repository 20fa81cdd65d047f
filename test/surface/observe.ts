// Lists what a built polarstream offers to its users, by running it. It works on any release.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { freePort, runProgram } from '@polarstream/deploy'
import { GOLDEN, readCsv, readJson } from '../support/cli.ts'
import { until } from '../support/until.ts'

/** Names by their kind. */
export type Surface = Record<string, string[]>

export const RELEASED_FILE = new URL('released.json', import.meta.url)
export const readReleased = (): Surface => JSON.parse(readFileSync(RELEASED_FILE, 'utf8'))

const cliOf = (root: string) => join(root, 'dist/cli.js')
const run = (root: string, ...args: string[]) => runProgram(process.execPath, [cliOf(root), ...args])
const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1])

/** Reads the help of a command and of its subcommands. An entry starts with two spaces, and may be wrapped. */
async function commandsOf(root: string, path: string[] = []): Promise<string[]> {
  const command = ['polarstream', ...path].join(' ')
  const found = [command]
  for (const section of (await run(root, ...path, '--help')).split('\n\n')) {
    const [heading, ...entries] = section.split(/\n {2}(?! )/).map((entry) => entry.replace(/\s+/g, ' '))
    for (const [index, entry] of entries.entries()) {
      const word = entry.split(' ')[0]
      if (heading === 'Commands:' && word !== 'help') found.push(...(await commandsOf(root, [...path, word])))
      const names =
        heading === 'Arguments:'
          ? [`argument ${index + 1}`]
          : (/^-[\w-]+(, -[\w-]+)?/.exec(entry)?.[0].split(', ') ?? [])
      const choices = matches(/choices: ([^)]*?)(, default|, env|\))/.exec(entry)?.[1] ?? '', /"([^"]*)"/g)
      const details = [
        ...choices.map((choice) => ` = ${choice}`),
        ...matches(entry, /env: (\w+)/g).map((env) => ` from ${env}`),
      ]
      found.push(...names.flatMap((name) => ['', ...details].map((detail) => `${command} ${name}${detail}`)))
    }
  }
  return found
}

function bundleOf(root: string): string {
  const files = readdirSync(join(root, 'dist'), { recursive: true, encoding: 'utf8' })
  return files
    .flatMap((file) => (file.endsWith('.js') ? readFileSync(join(root, 'dist', file), 'utf8') : []))
    .join('\n')
}

/** The names that a declaration file exports, as types or as values. */
export function declaredNames(file: string): string[] {
  const text = readFileSync(file, 'utf8')
  const listed = matches(text, /^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => matches(list, /(\w+)\s*(?:,|$)/g))
  const declared = matches(text, /^export (?:declare )?(?:interface|type|function|class|const) (\w+)/gm)
  const others = matches(text, /^export (?:type )?\* from '(.*)\.js'/gm).map((path) =>
    join(dirname(file), `${path}.d.ts`),
  )
  return [...listed, ...declared, ...others.flatMap(declaredNames)]
}

/** Starts a command that serves HTTP on the port it is given, and returns the paths among `candidates` that it knows. */
async function routesOf(root: string, args: (port: number) => string[], candidates: string[], last: string) {
  const port = await freePort()
  const child = spawn(process.execPath, [cliOf(root), ...args(port)], { stdio: 'ignore' })
  const closed = once(child, 'close')
  const isKnown = async (path: string) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`)
    await response.body?.cancel()
    return response.status !== 404
  }
  try {
    await until(`${args(port)[0]} serves ${last}`, () => isKnown(last).catch(() => false))
    const known = []
    for (const path of candidates) if (await isKnown(path)) known.push(path)
    return known
  } finally {
    child.kill('SIGKILL')
    await closed
  }
}

/** Such as `north.views.all.fit.a`. The entries of an array share one path. */
function keyPaths(value: unknown, path = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keyPaths(item, `${path}[]`))
  if (typeof value !== 'object' || value === null) return []
  return Object.entries(value).flatMap(([key, inner]) => [`${path}.${key}`, ...keyPaths(inner, `${path}.${key}`)])
}

interface JsonSchema {
  [keyword: string]: unknown
  properties?: Record<string, JsonSchema>
}

/** The keys that a JSON Schema allows, with the values of those that take one of a list. */
function schemaKeys(schema: JsonSchema, path: string, root: JsonSchema): string[] {
  const list = (keyword: string) => [schema[keyword] ?? []].flat()
  const referred = list('$ref').map((ref) =>
    String(ref)
      .split('/')
      .slice(1)
      .reduce((at, key) => at[key] as JsonSchema, root),
  )
  const below = (schemas: unknown[], at: string) => schemas.flatMap((one) => schemaKeys(one as JsonSchema, at, root))
  return [
    ...[...list('enum'), ...list('const')].map((value) => `${path} = ${value}`),
    ...below([...list('anyOf'), ...list('oneOf'), ...list('allOf'), ...referred], path),
    ...below([...list('items'), ...list('prefixItems')], `${path}[]`),
    ...below(list('additionalProperties'), `${path}.*`),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, one]) => [
      `${path}.${key}`,
      ...below([one], `${path}.${key}`),
    ]),
  ]
}

function filesIn(folder: string, names = readdirSync(folder)): string[] {
  return names.flatMap((name) => {
    const columns = name.endsWith('.csv') ? Object.keys(readCsv(folder, name)[0]) : []
    const keys = name.endsWith('.json') ? keyPaths(readJson(folder, name)) : []
    return [name, ...[...columns, ...keys].map((part) => `${name} ${part}`)]
  })
}

async function resultsOf(root: string, scratch: string): Promise<string[]> {
  const [results, simulated] = [join(scratch, 'results'), join(scratch, 'simulated')]
  await run(root, 'analyze', GOLDEN, '--out', results, '--workers', '1')
  await run(root, 'simulate', '--out', simulated, '--locations', '1', '--taps', '64', '--snapshots', '2')
  const compared = async (label: string, other: string) =>
    keyPaths(JSON.parse(await run(root, 'compare', results, other, '--json'))).map((key) => `${label} ${key}`)
  return [
    ...filesIn(results),
    ...filesIn(simulated, ['true-paths.csv']),
    ...(await compared('compare of two results', results)),
    ...(await compared('compare with true paths', join(GOLDEN, 'true-paths.csv'))),
  ]
}

/** `root` is a built checkout. Routes cannot be listed, so those in `known` and every path in the code are tried. */
export async function observeSurface(root: string, known: Surface): Promise<Surface> {
  const scratch = mkdtempSync(join(tmpdir(), 'polarstream-'))
  try {
    const bundle = bundleOf(root)
    const assets = readdirSync(join(root, 'dist/assets')).map((name) => `/${name}`)
    const routes = [...(known['routes of the live page'] ?? []), ...(known['routes of a service'] ?? [])]
    const paths = [...new Set([...routes, ...assets, ...matches(bundle, /["'](\/[a-z.]*)["']/g)])].filter(
      (path) => !/^\/\./.test(path),
    )
    const noBroker = `127.0.0.1:${await freePort()}`
    const page = (port: number) => [
      'analyze',
      GOLDEN,
      '--watch',
      '--out',
      join(scratch, 'live'),
      '--monitor-port',
      `${port}`,
    ]
    const service = (port: number) => ['service', 'aggregator', '--brokers', noBroker, '--metrics-port', `${port}`]
    const manifest = readJson(root, 'package.json')
    const campaignSchema = readJson(root, 'docs/campaign.schema.json')
    const results = await resultsOf(root, scratch)
    return {
      'commands, arguments and flags': await commandsOf(root),
      'other environment variables': matches(bundle, /process\.env\.((?:POLARSTREAM|XDG)_\w+)/g),
      'routes of the live page': await routesOf(root, page, paths, '/report'),
      'routes of a service': await routesOf(root, service, paths, '/health'),
      'entry points of the package': [...Object.keys(manifest.bin), ...Object.keys(manifest.exports)],
      'message schemas': readdirSync(join(root, 'schemas')).filter((name) => name.endsWith('.avsc')),
      'exported values': Object.keys(await import(pathToFileURL(join(root, 'dist/index.js')).href)),
      'exported declarations': declaredNames(join(root, 'dist/index.d.ts')),
      'campaign keys': schemaKeys(campaignSchema, '', campaignSchema),
      settings: Object.keys(readJson(scratch, 'results/analysis.json').settings),
      'result files, columns and keys': results,
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}
