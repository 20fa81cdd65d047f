// A path list with one row for each path: CSV, a workbook, or a ray tracer's text file.
import { keyOf, PolarstreamError } from '@polarstream/core'
import { isMissing, readTable, type Table, type TableRow } from '@polarstream/formats'
import { unguardCell } from '@polarstream/results'
import { invalid, malformed } from '../../failures.ts'
import type { PathListKeys } from '../../file/campaign-keys.ts'
import type { Locator } from '../../file/check.ts'
import { isNo } from '../../file/values.ts'
import { LARGEST_OF_PLACE, placeCell } from '../headings.ts'
import { NumberStore } from './number-store.ts'
import { PLACE_COLUMNS, type StoredLocation, type StoredPaths } from './stored-paths.ts'
import { expectedHeadings, findColumns } from './table-columns.ts'
import { isAmplitude, rangeOf } from './units.ts'

const SUM_LABEL = /^((grand )?total|sum|summe|gesamt|average|mean|合計|平均):?$/i
const INFINITY = /^([-−+]?)(?:inf(?:inity)?|∞)$/i

type PlaceColumns = Record<string, number[]>

/** The rows of one location, while the file is read. */
interface Group {
  first: TableRow
  values: NumberStore
  lines: number[]
  problem?: string
}

function numberReader(table: Table, key: string, columns: number[]): (row: TableRow) => number {
  const largest = key.endsWith('Db') ? 900 : rangeOf(key)[1]
  const readCell = (row: TableRow, column: number) => {
    const cell = row.cells[column]
    const sign = cell.length < 10 ? INFINITY.exec(cell)?.[1] : undefined
    if (sign !== undefined) return sign === '' || sign === '+' ? Infinity : -Infinity
    if (key === 'valid' && !isMissing(cell)) return isNo(cell) ? 0 : 1
    return table.number(row, column, largest) ?? Number.NaN
  }
  if (!isAmplitude(key)) return (row) => readCell(row, columns[0])
  return (row) => {
    const parts =
      columns.length === 1
        ? (complexParts(row.cells[columns[0]]) ?? [readCell(row, columns[0])])
        : columns.map((column) => readCell(row, column))
    const missing = parts.findIndex(Number.isNaN)
    if (missing >= 0 && parts.some((part) => part))
      throw malformed(
        table.where(row, columns[missing] ?? columns[0]),
        'a number is missing; give both parts or neither',
      )
    return parts.reduce((sum, part) => sum + part * part, 0)
  }
}

const NUMBER = String.raw`(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan)`
const COMPLEX = new RegExp(String.raw`^\(?(?:([+-]?${NUMBER})\s*(?=[+-]))?[+-]{0,2}\s*(${NUMBER})[ij]\)?$`, 'i')

/** A complex number as Python and MATLAB write it in a cell: `(1-2j)`, `1-2i`. Its signs do not matter for its power. */
function complexParts(cell: string): number[] | undefined {
  const match = COMPLEX.exec(cell)
  return match ? [Number(match[1] ?? 0), Number(match[2])] : undefined
}

/** An `exclude` column applies to whole locations, so one that changes from row to row was meant for single paths. */
function requireOneExclusion(table: Table, row: TableRow, { first }: Group, [column]: number[]): void {
  const excludes = ({ cells }: TableRow) => !isMissing(cells[column]) && !isNo(cells[column])
  if (column === undefined || isMissing(row.cells[column]) || excludes(row) === excludes(first)) return
  const advice = 'it excludes a whole location, so give it in its first row. To leave out one path, remove its row'
  throw malformed(table.where(row, column), `this differs from line ${first.line}; ${advice}`)
}

/** A copy of a row. Its cells are slices of a piece of the file, and would keep all of that piece in memory. */
const detached = (row: TableRow): TableRow => structuredClone(row)

function groupRows(table: Table, paths: Map<string, number[]>, place: PlaceColumns): Group[] {
  const readers = [...paths].map(([key, columns]) => numberReader(table, key, columns))
  const telling = [...place.area, ...place.location]
  const groups = new Map<string, Group>()
  let previous: Group | undefined
  table.forEachRow((row) => {
    const empty = place.location.find((column) => !row.cells[column])
    if (empty !== undefined) throw invalid(table.where(row, empty), 'it is empty; every path needs its location')
    const takes = place.take.map((column) => table.number(row, column) ?? 1)
    const key = keyOf(...telling.map((column) => row.cells[column]), ...takes)
    const group = groups.get(key) ?? { first: detached(row), values: new NumberStore(), lines: [] }
    if (group !== previous) previous?.values.rest()
    previous = group
    groups.set(key, group)
    if (group.problem) return
    try {
      requireOneExclusion(table, row, group, place.exclude)
      for (const read of readers) group.values.push(read(row))
      group.lines.push(row.line)
    } catch (error) {
      if (!(error instanceof PolarstreamError)) throw error
      Object.assign(group, { values: new NumberStore(), lines: [], problem: error.message })
    }
  })
  return [...groups.values()]
}

function placeOf(table: Table, row: TableRow, columns: PlaceColumns, file: string): Record<string, unknown> {
  const text = (key: string) => columns[key].map((column) => unguardCell(row.cells[column])).join('-') || undefined
  const place: Record<string, unknown> = { id: text('location') }
  for (const key of PLACE_COLUMNS.filter((one) => columns[one].length > 0)) {
    const value = placeCell(table, row, columns[key][0], key, LARGEST_OF_PLACE[key])
    place[key] = typeof value === 'string' ? unguardCell(value) : value
  }
  if (/^(false|0)$/i.test(text('counted') ?? '')) place.exclude = `not counted in ${file}`
  return place
}

export async function pathsFromTable(path: string, keys: PathListKeys): Promise<StoredPaths> {
  const { encoding, sheet } = keys
  const table = await readTable(path, { encoding, sheet, expect: expectedHeadings(keys.columns ?? {}) })
  const { paths, place, warnings } = findColumns(table, keys)
  const groups = groupRows(table, paths, place)
  const last = groups.at(-1)
  if (!last) throw invalid(path, 'it has no paths under its header')
  if (last.lines.length <= 1 && place.location.some((column) => SUM_LABEL.test(last.first.cells[column]))) {
    throw invalid(table.at(last.first.line), 'this looks like a row of sums, not a path; remove it')
  }
  const firstColumns = [...paths.values()].map(([column]) => column)
  const locations = groups.map(({ first, values, lines, problem }): StoredLocation => {
    const locate: Locator = ([key]) => {
      const column = place[key === 'id' ? 'location' : String(key)]?.[0]
      return column === undefined ? table.at(first.line) : table.where(first, column)
    }
    const where = (row: number, column: number) => table.where({ line: lines[row] }, firstColumns[column])
    const polarizedAngle = first.cells[place.polarized_angle[0]]
    return {
      place: placeOf(table, first, place, keys.file),
      locate,
      values: values.take(),
      where,
      problem,
      polarizedAngle,
    }
  })
  return {
    keys: [...paths.keys()],
    locations,
    files: [path],
    warnings: [...(table.source.warnings ?? []), ...warnings],
    ...(table.source.program && { azimuthDirection: 'counterclockwise', simulated: true }),
  }
}
