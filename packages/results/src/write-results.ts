import { randomUUID } from 'node:crypto'
import { mkdir, rename, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { messageOf, PolarstreamError } from '@polarstream/core'
import { analysisJson } from './analysis-json.ts'
import { areasJson } from './areas-json.ts'
import { locationsCsv } from './locations-csv.ts'
import { pathsCsv } from './paths-csv.ts'
import type { ResultSet } from './result-set.ts'
import { tr38901Csv } from './tr38901-csv.ts'

/**
 * Writes every file under a temporary name, and renames them only when all are written. So a reader never sees half a
 * file, and a full disk leaves the earlier results whole.
 */
async function replaceFiles(folder: string, files: Record<string, string | Iterable<Uint8Array>>): Promise<void> {
  const suffix = randomUUID()
  const aside = (name: string) => join(folder, `.${name}.${suffix}`)
  let target = folder
  try {
    await mkdir(folder, { recursive: true })
    for (const [name, content] of Object.entries(files)) {
      target = join(folder, name)
      await writeFile(aside(name), content)
    }
    for (const name of Object.keys(files)) {
      target = join(folder, name)
      await rename(aside(name), target)
    }
  } catch (cause) {
    await Promise.allSettled(Object.keys(files).map((name) => rm(aside(name))))
    const advice = 'close any program that has it open, or name another folder with --out'
    throw new PolarstreamError(
      'OUTPUT_UNWRITABLE',
      `cannot write ${target} (${messageOf(cause).split(',')[0]}); ${advice}`,
      { cause },
    )
  }
}

/** Writes the result files, and `moreFiles` with them. The same results give the same bytes. */
export function writeResults(folder: string, set: ResultSet, moreFiles: Record<string, string> = {}): Promise<void> {
  return replaceFiles(folder, {
    'paths.csv': pathsCsv(set),
    'locations.csv': locationsCsv(set),
    'areas.json': areasJson(set),
    'tr38901.csv': tr38901Csv(set),
    ...moreFiles,
    'analysis.json': analysisJson(set),
  })
}
