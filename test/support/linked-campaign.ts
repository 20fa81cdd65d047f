// Large campaigns on little disk, and whole processes timed, for the benchmarks.
import { execFileSync, spawnSync } from 'node:child_process'
import { linkSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { CLI } from './cli.ts'

/** More data than any processor's cache holds. */
const DISTINCT_FILES = 6

export class LinkedCampaigns {
  readonly folder = mkdtempSync(join(tmpdir(), 'polarstream-bench-'))
  readonly #source = join(this.folder, 'source')

  constructor(private readonly distinctFiles = DISTINCT_FILES) {
    process.on('exit', () => rmSync(this.folder, { recursive: true, force: true }))
    execFileSync(process.execPath, [CLI, 'simulate', '--out', this.#source, '--locations', String(distinctFiles)], {
      stdio: 'ignore',
    })
  }

  /** Has `save` write each location in another format, for `of` with that extension. */
  convert(extension: string, save: (from: string, to: string) => void): void {
    for (let number = 1; number <= this.distinctFiles; number++)
      save(join(this.#source, `L00${number}.npy`), join(this.#source, `L00${number}.${extension}`))
  }

  /** A campaign of full-size simulated locations in three areas, whose files are links. */
  of(locations: number, extension = 'npy'): { folder: string; files: string[] } {
    const folder = join(this.folder, `${locations}-${extension}`)
    mkdirSync(folder)
    const head = readFileSync(join(this.#source, 'campaign.yaml'), 'utf8').replace(
      /^locations:[\s\S]*/m,
      'locations:\n',
    )
    const ids = Array.from({ length: locations }, (_, index) => `S${index}`)
    for (const [index, id] of ids.entries())
      linkSync(
        join(this.#source, `L00${1 + (index % this.distinctFiles)}.${extension}`),
        join(folder, `${id}.${extension}`),
      )
    const rows = ids.map(
      (id, index) => `  - { id: ${id}, area: area-${Math.floor((3 * index) / locations)}, file: ${id}.${extension} }\n`,
    )
    writeFileSync(join(folder, 'campaign.yaml'), head + rows.join(''))
    return { folder, files: ids.map((id) => join(folder, `${id}.${extension}`)) }
  }
}

export function timed(command: string, args: string[], env = process.env): { seconds: number; stderr: string } {
  const startMs = performance.now()
  const { status, stderr } = spawnSync(command, args, { env, encoding: 'utf8', maxBuffer: 2 ** 26 })
  if (status !== 0) throw new Error(`${command} ${args[0]} failed: ${stderr}`)
  return { seconds: (performance.now() - startMs) / 1000, stderr }
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]
