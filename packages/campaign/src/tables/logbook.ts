// Locations from a spreadsheet: one row each, one column per key.

import { columnKey, readTable, type Table, type TableRow } from '@polarstream/formats'
import { distance } from 'fastest-levenshtein'
import { invalid } from '../failures.ts'
import { LOGBOOK_KEYS, type LogbookKeys, locationKeys } from '../file/campaign-keys.ts'
import { check, type Locator } from '../file/check.ts'
import type { LocationEntry } from '../file/resolve-location.ts'
import { headerOf, namedColumn } from './find-column.ts'

type Key = (typeof LOGBOOK_KEYS)[number]

const OTHER_HEADINGS: Partial<Record<Key, string[]>> = {
  id: ['location_id', 'location'],
  lat: ['latitude', 'lat_deg', 'latitude_deg'],
  lon: ['longitude', 'lon_deg', 'longitude_deg', 'lng', 'long'],
  heading: ['heading_deg'],
  exclude: ['excluded'],
  file: ['file_name'],
}

/** The keys that hold numbers, with the largest that makes sense: it tells 35,670 from thirty-five thousand. */
const LARGEST: Partial<Record<Key, number>> = {
  ...{ lat: 90, lon: 180, heading: 360, azimuthStepDeg: 360, azimuthStartDeg: 360, elementSpacingWavelengths: 100 },
  ...{ take: Infinity, snapshots: Infinity, azimuthCount: Infinity, scale: Infinity, fullScale: Infinity },
  frequencyOffsetHz: Infinity,
  ...{ carrierHz: Infinity, sampleRateHz: Infinity, chipRateHz: Infinity, frequencyStepHz: Infinity },
}

const headingsOf = (key: Key) => [key, ...(OTHER_HEADINGS[key] ?? [])]

function findColumns(table: Table, named: NonNullable<LogbookKeys['columns']>): Map<Key, number> {
  const columns = new Map<Key, number>()
  for (const key of LOGBOOK_KEYS) if (named[key]) columns.set(key, namedColumn(table, named[key], key))
  const taken = new Set(columns.values())
  for (const key of LOGBOOK_KEYS.filter((one) => !columns.has(one))) {
    const found = headingsOf(key).map((heading) => table.column(heading))
    const column = found.find((one) => one !== undefined && !taken.has(one))
    if (column !== undefined) columns.set(key, column)
  }
  if (columns.has('id')) return columns
  const mend = `name the one that holds it in the campaign file, as in locations: { file: ..., columns: { id: ... } }`
  throw invalid(headerOf(table), `there is no column "id" among ${table.columns.join(', ')}; ${mend}`)
}

/** A logbook may hold anything else too, but a misspelt key must not pass for that. */
function unusedColumns(table: Table, columns: Map<Key, number>): string[] {
  const used = new Set(columns.values())
  const unused = table.columns.filter((heading, column) => heading && !used.has(column))
  const described = unused.map((heading) => {
    const near = (key: Key) =>
      headingsOf(key).some((one) => distance(columnKey(one), columnKey(heading)) <= one.length / 4)
    const meant = LOGBOOK_KEYS.find((key) => !columns.has(key) && near(key))
    return meant ? `"${heading}" (did you mean "${meant}"?)` : `"${heading}"`
  })
  return unused.length > 0 ? [`${table.path}: these columns are not used: ${described.join(', ')}`] : []
}

function entryOf(table: Table, row: TableRow, columns: Map<Key, number>): LocationEntry {
  const values: Record<string, unknown> = {}
  for (const [key, column] of columns) {
    const value = key in LARGEST ? table.number(row, column, LARGEST[key]) : row.cells[column]
    // An empty cell leaves the campaign's value.
    if (value !== null && value !== '') values[key] = value
  }
  const locate: Locator = ([key]) => {
    const column = columns.get(key as Key)
    return column === undefined ? `${table.path}, line ${row.line}` : table.where(row, column)
  }
  return { keys: check(locationKeys, values, locate), locate }
}

export async function readLogbook(path: string, { columns: named = {}, encoding }: LogbookKeys) {
  const expect = [...LOGBOOK_KEYS.flatMap(headingsOf), ...Object.values(named).flatMap((heading) => heading ?? [])]
  const table = await readTable(path, { encoding, expect })
  const columns = findColumns(table, named)
  const isRemark = ({ cells }: TableRow) => /^#\s/.test(cells[0]) && cells.filter(Boolean).length === 1
  const rows = table.rows.filter((row) => !isRemark(row) && [...columns.values()].some((column) => row.cells[column]))
  const warnings = unusedColumns(table, columns)
  return { entries: rows.map((row) => entryOf(table, row, columns)), warnings }
}
