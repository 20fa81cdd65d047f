// Paths from other tools, or from our own paths.csv. One file may give many locations.

import { EMPTY_PATH, keyOf, POWER_KEYS, PolarstreamError, wrap } from '@polarstream/core'
import { readTable, type Table, type TableRow } from '@polarstream/formats'
import { unguardCell } from '@polarstream/results'
import type { Path } from '@polarstream/schemas'
import { invalid, malformed } from '../failures.ts'
import { type PathListKeys, type PlaceKeys, place } from '../file/campaign-keys.ts'
import { check, type Locator } from '../file/check.ts'
import { headerOf, namedColumn } from './find-column.ts'
import { type ColumnMap, findPathColumns, type PathColumn, type Quantity, SELF_NAMED } from './path-columns.ts'

export interface PathListEntry {
  keys: PlaceKeys
  locate: Locator
  paths: Path[]
  /** Why this location's rows cannot be read. */
  problem: string | null
  notes: string[]
}

const PLACE_COLUMNS = ['location', 'area', 'vehicle', 'lat', 'lon', 'heading', 'simulated', 'counted'] as const
const SUM_LABEL = /^((grand )?total|sum|summe|gesamt|average|mean|合計|平均):?$/i
const SCALED = [...POWER_KEYS, 'pVhBound', 'pHvBound'] as const

function readPaths(table: Table, rows: TableRow[], columns: Map<Quantity, PathColumn>, mirrored: boolean): Path[] {
  const measured = new Map<Quantity, boolean>()
  return rows.map((row) => {
    const values: Path & { gain: number | null } = { ...EMPTY_PATH, gain: 1 }
    for (const [quantity, column] of columns) {
      values[quantity] = column.read(row)
      if (quantity.endsWith('Bound')) continue
      // Empty means not measured, which holds for all paths of a location or for none.
      const given = values[quantity] !== null
      if (given !== (measured.get(quantity) ?? given) || (quantity === 'gain' && !given)) {
        const where = table.where(given ? rows[0] : row, column.columns[0])
        const mend = 'give it for every path of the location (no power is 0, or -inf in dB)'
        throw malformed(where, `a number is missing; ${mend}`)
      }
      measured.set(quantity, given)
    }
    const { gain, ...path } = values
    for (const key of SCALED) if (path[key] !== null) path[key] *= gain ?? 1
    if (POWER_KEYS.every((key) => path[key] === null) || SCALED.some((key) => path[key] === Infinity)) {
      throw malformed(
        `${table.path}, line ${row.line}`,
        'this path has no finite power; give it one, or remove the row',
      )
    }
    if (mirrored && path.azimuthDeg !== null) path.azimuthDeg = wrap(-path.azimuthDeg, 360)
    return path
  })
}

/** A key of the path list goes before a column that merely has that name. */
function findPlaceColumns(table: Table, keys: PathListKeys, named: ColumnMap): Record<string, number[]> {
  const stated: Record<string, unknown> = { ...keys, location: keys.id, counted: keys.exclude }
  const columnsFor = (key: string) => {
    if (named[key]) return [named[key]].flat().map((heading) => namedColumn(table, heading, key))
    return stated[key] === undefined ? [table.column(key) ?? []].flat() : []
  }
  const columns = Object.fromEntries(PLACE_COLUMNS.map((key) => [key, columnsFor(key)]))
  if (columns.location.length > 0 || keys.id) return columns
  const mend =
    'name the column or columns that tell locations apart as columns.location, or give "id" if there is only one'
  throw invalid(headerOf(table), `there is no column "location"; ${mend}`)
}

function placeOf(table: Table, row: TableRow, columns: Record<string, number[]>, keys: PathListKeys) {
  const locate: Locator = ([key]) => {
    const column = columns[key === 'id' ? 'location' : String(key)]?.[0]
    return column === undefined ? `${table.path}, line ${row.line}` : table.where(row, column)
  }
  const text = (key: string) => columns[key].map((column) => unguardCell(row.cells[column])).join('-') || undefined
  const number = (key: string, largest: number) => columns[key].map((column) => table.number(row, column, largest))[0]
  const uncounted = /^(false|0)$/i.test(text('counted') ?? '') ? `not counted in ${keys.file}` : undefined
  const values = {
    id: (keys.idPrefix ?? '') + (text('location') ?? keys.id),
    area: text('area') ?? keys.area,
    vehicle: text('vehicle') ?? keys.vehicle,
    take: keys.take,
    lat: number('lat', 90) ?? keys.lat,
    lon: number('lon', 180) ?? keys.lon,
    heading: number('heading', 360) ?? keys.heading,
    simulated: text('simulated') ?? keys.simulated,
    exclude: uncounted ?? keys.exclude,
  }
  return { keys: check(place, values, locate), locate }
}

export async function readPathList(path: string, keys: PathListKeys): Promise<PathListEntry[]> {
  const named: ColumnMap = keys.columns ?? {}
  const expect = [...PLACE_COLUMNS, ...SELF_NAMED, ...Object.values(named).flatMap((headings) => headings ?? [])]
  const table = await readTable(path, { encoding: keys.encoding, expect })
  const columns = findPathColumns(table, named)
  if (!POWER_KEYS.some((key) => columns.has(key))) {
    const mend = 'map them under "columns", as pVv (linear), pVvDb or aVv: [real, imaginary]'
    throw invalid(headerOf(table), `none of the columns ${table.columns.join(', ')} is known to hold powers; ${mend}`)
  }
  const placeColumns = findPlaceColumns(table, keys, named)
  if (table.rows.length === 0) throw invalid(path, 'it has no paths under its header')

  const groups = new Map<string, TableRow[]>()
  for (const row of table.rows) {
    const empty = placeColumns.location.find((column) => !row.cells[column])
    if (empty !== undefined) throw invalid(table.where(row, empty), 'it is empty; every path needs its location')
    const key = keyOf(...[...placeColumns.area, ...placeColumns.location].map((column) => row.cells[column]))
    if (!groups.get(key)?.push(row)) groups.set(key, [row])
  }

  const [last] = [...groups.values()].slice(-1)
  if (last.length === 1 && placeColumns.location.some((column) => SUM_LABEL.test(last[0].cells[column]))) {
    throw invalid(`${path}, line ${last[0].line}`, 'this looks like a row of sums, not a path; remove it')
  }

  const absent = ([...POWER_KEYS, 'delayNs', 'azimuthDeg', 'elevationDeg'] as const).filter((key) => !columns.has(key))
  const notes =
    absent.length > 0
      ? [`${keys.file} has no column for ${absent.join(', ')}; if it should, map it under "columns"`]
      : []
  return [...groups.values()].map((rows) => {
    const entry = { ...placeOf(table, rows[0], placeColumns, keys), notes }
    try {
      return {
        ...entry,
        paths: readPaths(table, rows, columns, keys.azimuthDirection === 'counterclockwise'),
        problem: null,
      }
    } catch (error) {
      if (!(error instanceof PolarstreamError)) throw error
      return { ...entry, paths: [], problem: error.message }
    }
  })
}
