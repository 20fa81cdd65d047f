// Reads back what `writeResults` wrote, and lists of true paths. Either may have been through a spreadsheet.
import { join } from 'node:path'
import { EMPTY_PATH, messageOf, PolarstreamError } from '@polarstream/core'
import { readTable, readText, type Table, type TableRow } from '@polarstream/formats'
import type { Path, ViewAngles } from '@polarstream/schemas'
import { type AngleKind, byView, VIEWS } from '@polarstream/statistics'
import { unguardCell } from '../cell-text.ts'

export interface StoredLocation {
  area: string
  location: string
  counted: boolean
  chipNs: number | null
  delayPeriodNs: number | null
  polarizedAngle: AngleKind
  spreadDeg: ViewAngles
  paths: Path[]
}

export interface StoredResults {
  folder: string
  /** analysis.json and areas.json, unchecked: read them with `valueAt`. */
  analysis: object
  areas: object
  locations: StoredLocation[]
}

/** Follows keys into parsed JSON; undefined where it has no such value. */
export function valueAt(json: unknown, ...keys: string[]): unknown {
  const step = (value: unknown, key: string) =>
    value && typeof value === 'object' && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined
  return keys.reduce(step, json)
}

async function readObject(file: string): Promise<object> {
  const text = await readText(file)
  try {
    const json = JSON.parse(text)
    if (json && typeof json === 'object' && !Array.isArray(json)) return json
    throw new Error('it holds no object')
  } catch (cause) {
    throw new PolarstreamError(
      'FILE_MALFORMED',
      `${file} is damaged (${messageOf(cause)}); run analyze or export again`,
      { cause },
    )
  }
}

/** The rows of a table that must have all of `names`. */
async function readRows(file: string, names: string[]): Promise<Row[]> {
  const table = await readTable(file, { expect: names })
  const missing = names.filter((name) => table.column(name) === undefined)
  if (missing.length > 0) {
    throw new PolarstreamError(
      'FILE_MALFORMED',
      `${file} has no column ${missing.join(', ')}; it needs ${names.join(', ')} (cells of unknown numbers may be empty)`,
    )
  }
  const columns = new Map(names.map((name) => [name, table.column(name) as number]))
  return table.rows.map((row) => new Row(table, columns, row))
}

class Row {
  constructor(
    private readonly table: Table,
    private readonly columns: Map<string, number>,
    private readonly row: TableRow,
  ) {}

  text(name: string): string {
    const cell = this.row.cells[this.columns.get(name) as number]
    if (cell === '') this.#refuse(name, 'the cell is empty; fill it, or remove the row')
    return unguardCell(cell)
  }

  number(name: string, least = -Infinity): number | null {
    const value = this.table.number(this.row, this.columns.get(name) as number)
    if (value !== null && !Number.isFinite(value)) this.#refuse(name, 'it must be a finite number')
    if (value !== null && value < least) this.#refuse(name, `${value} is under ${least}; it must be linear, not in dB`)
    return value
  }

  #refuse(name: string, complaint: string): never {
    throw new PolarstreamError(
      'FILE_MALFORMED',
      `${this.table.where(this.row, this.columns.get(name) as number)}: ${complaint}`,
    )
  }
}

/** By location id. */
export async function readPaths(file: string): Promise<Map<string, Path[]>> {
  const byLocation = new Map<string, Path[]>()
  for (const row of await readRows(file, [
    'location',
    'delay_ns',
    'azimuth_deg',
    'elevation_deg',
    'p_vv',
    'p_vh',
    'p_hv',
    'p_hh',
  ])) {
    const path: Path = {
      ...EMPTY_PATH,
      delayNs: row.number('delay_ns'),
      azimuthDeg: row.number('azimuth_deg'),
      elevationDeg: row.number('elevation_deg'),
      pVv: row.number('p_vv', 0),
      pVh: row.number('p_vh', 0),
      pHv: row.number('p_hv', 0),
      pHh: row.number('p_hh', 0),
    }
    if (!byLocation.get(row.text('location'))?.push(path)) byLocation.set(row.text('location'), [path])
  }
  return byLocation
}

export async function readResults(folder: string): Promise<StoredResults> {
  const spreads = VIEWS.map(({ name }) => `spread_${name}_deg`)
  const rows = await readRows(join(folder, 'locations.csv'), [
    'area',
    'location',
    'counted',
    'chip_ns',
    'delay_period_ns',
    'polarized_angle',
    ...spreads,
  ])
  const paths = await readPaths(join(folder, 'paths.csv'))
  return {
    folder,
    analysis: await readObject(join(folder, 'analysis.json')),
    areas: await readObject(join(folder, 'areas.json')),
    locations: rows.map((row) => ({
      area: row.text('area'),
      location: row.text('location'),
      counted: row.text('counted').toLowerCase() === 'true',
      chipNs: row.number('chip_ns'),
      delayPeriodNs: row.number('delay_period_ns'),
      polarizedAngle: row.text('polarized_angle') === 'tilt' ? 'tilt' : 'power',
      spreadDeg: byView(({ name }) => row.number(`spread_${name}_deg`)),
      paths: paths.get(row.text('location')) ?? [],
    })),
  }
}
