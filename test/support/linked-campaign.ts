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

  constructor() {
    process.on('exit', () => rmSync(this.folder, { recursive: true, force: true }))
    execFileSync(process.execPath, [CLI, 'simulate', '--out', this.#source, '--locations', String(DISTINCT_FILES)], {
      stdio: 'ignore',
    })
  }

  /** A campaign of full-size simulated locations in three areas, whose files are links. */
  of(locations: number): { folder: string; files: string[] } {
    const folder = join(this.folder, String(locations))
    mkdirSync(folder)
    const head = readFileSync(join(this.#source, 'campaign.yaml'), 'utf8').replace(
      /^locations:[\s\S]*/m,
      'locations:\n',
    )
    const ids = Array.from({ length: locations }, (_, index) => `S${index}`)
    for (const [index, id] of ids.entries())
      linkSync(join(this.#source, `L00${1 + (index % DISTINCT_FILES)}.npy`), join(folder, `${id}.npy`))
    const rows = ids.map(
      (id, index) => `  - { id: ${id}, area: area-${Math.floor((3 * index) / locations)}, file: ${id}.npy }\n`,
    )
    writeFileSync(join(folder, 'campaign.yaml'), head + rows.join(''))
    return { folder, files: ids.map((id) => join(folder, `${id}.npy`)) }
  }
}

export function timed(command: string, args: string[], env = process.env): { seconds: number; stderr: string } {
  const startMs = performance.now()
  const { status, stderr } = spawnSync(command, args, { env, encoding: 'utf8', maxBuffer: 2 ** 26 })
  if (status !== 0) throw new Error(`${command} ${args[0]} failed: ${stderr}`)
  return { seconds: (performance.now() - startMs) / 1000, stderr }
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]
