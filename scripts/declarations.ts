import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'
import { resolveWorkspace, SPECIFIER } from './workspaces.ts'

/** Copies the declarations that `entry` reaches. Workspaces are not published, so their names become relative paths. */
export function collectDeclarations(entry: string, emitted: string, target: string): void {
  const sources = new Set([entry])
  for (const source of sources) {
    const name = source.replace(/\.ts$/, '.d.ts')
    const text = readFileSync(join(emitted, name), 'utf8').replace(
      SPECIFIER,
      (whole, lead: string, specifier: string) => {
        const file = specifier.startsWith('.') ? join(dirname(source), specifier) : resolveWorkspace(specifier)?.file
        if (file === undefined) return whole
        sources.add(file)
        return `${lead}./${relative(dirname(source), file).replaceAll(sep, '/').replace(/\.ts$/, '.js')}`
      },
    )
    mkdirSync(dirname(join(target, name)), { recursive: true })
    writeFileSync(join(target, name), text)
  }
}
