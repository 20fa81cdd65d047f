import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

export interface Workspace {
  folder: string
  name: string
  exports: Record<string, string>
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
}

/**
 * Libraries that almost every run needs at its start. They go into the bundle, from which they load far faster.
 * Their versions are exact, so that an audit of the installed package describes the bundled code.
 */
export const BUNDLED = [
  'commander',
  'csv-parse',
  'csv-stringify',
  'fast-string-width',
  'fast-wrap-ansi',
  'fastest-levenshtein',
  'yaml',
  'zod',
]

const manifestOf = (folder: string) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))

export const ROOT_MANIFEST: {
  workspaces: string[]
  dependencies: Record<string, string>
  peerDependencies?: Record<string, string>
} = manifestOf('.')

export const WORKSPACES: Workspace[] = ROOT_MANIFEST.workspaces
  .flatMap((pattern) => {
    if (!pattern.endsWith('/*')) return [pattern]
    const group = pattern.slice(0, -2)
    const folders = readdirSync(group, { withFileTypes: true }).filter((entry) => entry.isDirectory())
    return folders.map(({ name }) => `${group}/${name}`)
  })
  .filter((folder) => readdirSync(folder).includes('package.json'))
  .map((folder) => ({ ...manifestOf(folder), folder }))

/** Matches a module specifier, in its second group, after `from` or `import`. */
export const SPECIFIER = /((?:\bfrom |\bimport\(|^import )['"])([^'"\n]+)(?=['"])/gm

/** The workspace that an import such as `@polarstream/core/node` names, and the source file that it means. */
export function resolveWorkspace(specifier: string): { workspace: Workspace; file: string } | undefined {
  const workspace = WORKSPACES.find(({ name }) => specifier === name || specifier.startsWith(`${name}/`))
  return (
    workspace && {
      workspace,
      file: join(workspace.folder, workspace.exports[`.${specifier.slice(workspace.name.length)}`]),
    }
  )
}
