import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build, type Metafile } from 'esbuild'

/** The licence of every package that left code in the bundle, as a comment that travels with it. */
export function notices({ outputs }: Metafile): string {
  const packagesByLicence = new Map<string, Set<string>>()
  for (const [file, { bytesInOutput }] of Object.values(outputs).flatMap(({ inputs }) => Object.entries(inputs))) {
    const [folder, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file) ?? []
    if (!folder || bytesInOutput === 0) continue
    const licenceFile = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry))
    if (!licenceFile) throw new Error(`${name} is bundled, but has no licence file`)
    const licence = readFileSync(join(folder, licenceFile), 'utf8').trim()
    packagesByLicence.set(licence, (packagesByLicence.get(licence) ?? new Set<string>()).add(name))
  }
  const texts = [...packagesByLicence].map(([licence, names]) => `${[...names].sort().join(', ')}\n\n${licence}`)
  return `/*! This script includes the following software.\n\n${texts.sort().join('\n\n---\n\n').replaceAll('*/', '* /')}\n*/\n`
}

/** Bundles page/NAME.ts and page/NAME.css of the current workspace into its dist/. */
export async function bundlePage(name: string): Promise<void> {
  const { outputFiles, metafile } = await build({
    entryPoints: [`page/${name}.ts`, `page/${name}.css`],
    outdir: 'dist',
    bundle: true,
    minify: true,
    // Tablets in vans are not always new.
    target: ['chrome100', 'firefox100', 'safari15.4'],
    metafile: true,
    write: false,
    logLevel: 'warning',
  })
  mkdirSync('dist', { recursive: true })
  for (const { path, text } of outputFiles) writeFileSync(path, path.endsWith('.js') ? notices(metafile) + text : text)
}
