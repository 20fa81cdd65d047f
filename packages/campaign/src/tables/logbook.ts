// Locations from a spreadsheet: one row each, one column per key.

import { PolarstreamError } from '@polarstream/core'
import { readTable, type Table, type TableRow } from '@polarstream/formats'
import { invalid } from '../failures.ts'
import { LOGBOOK_KEYS, type LogbookKeys, locationKeys } from '../file/campaign-keys.ts'
import { check, type Locator } from '../file/check.ts'
import type { LocationEntry } from '../file/resolve-location.ts'
import { headerOf, namedColumn } from './find-column.ts'
import { columnFor, headingsOf, LARGEST_OF_PLACE, placeCell, unusedColumns } from './headings.ts'

type Key = (typeof LOGBOOK_KEYS)[number]

/** The keys that hold numbers, with the largest that makes sense. */
const LARGEST: Partial<Record<Key, number>> = {
  ...LARGEST_OF_PLACE,
  ...{ azimuthStepDeg: 360, azimuthStartDeg: 360, elementSpacingWavelengths: 100 },
  ...{ snapshots: Infinity, azimuthCount: Infinity, scale: Infinity, fullScale: Infinity },
  ...{ frequencyOffsetHz: Infinity, systemGainDb: 400 },
  ...{ carrierHz: Infinity, sampleRateHz: Infinity, chipRateHz: Infinity, frequencyStepHz: Infinity },
}

function findColumns(table: Table, named: NonNullable<LogbookKeys['columns']>): Map<Key, number> {
  const columns = new Map<Key, number>()
  for (const key of LOGBOOK_KEYS) if (named[key]) columns.set(key, namedColumn(table, named[key], key))
  const taken = new Set(columns.values())
  for (const key of LOGBOOK_KEYS.filter((one) => !columns.has(one))) {
    const column = columnFor(table, key, taken)
    if (column !== undefined) columns.set(key, column)
  }
  if (columns.has('id')) return columns
  const advice = `name the one that holds it in the campaign file, as in locations: { file: ..., columns: { id: ... } }`
  throw invalid(headerOf(table), `there is no column "id" among ${table.columns.join(', ')}; ${advice}`)
}

/**
 * The first release passed over columns of these names, so a logbook may hold anything there. Such a cell draws a
 * warning, and does not stop the command.
 */
const LENIENT_KEYS: Key[] = ['distanceM', 'heightM', 'lineOfSight', 'systemGainDb']

function lenientCell(table: Table, row: TableRow, column: number, key: Key, warnings: string[]): unknown {
  try {
    const value = placeCell(table, row, column, key, LARGEST[key])
    check(locationKeys, { id: 'any', [key]: value }, () => table.where(row, column))
    return value
  } catch (error) {
    if (!(error instanceof PolarstreamError)) throw error
    warnings.push(`${error.message}. The cell counts as empty`)
  }
}

function entryOf(table: Table, row: TableRow, columns: Map<Key, number>, warnings: string[]): LocationEntry {
  const values: Record<string, unknown> = {}
  for (const [key, column] of columns) {
    const value = LENIENT_KEYS.includes(key)
      ? lenientCell(table, row, column, key, warnings)
      : placeCell(table, row, column, key, LARGEST[key])
    if (value !== undefined) values[key] = value
  }
  const locate: Locator = ([key]) => {
    const column = columns.get(key as Key)
    return column === undefined ? table.at(row.line) : table.where(row, column)
  }
  return { keys: check(locationKeys, values, locate), locate }
}

export async function readLogbook(path: string, { columns: named = {}, encoding, sheet }: LogbookKeys) {
  const expect = [...LOGBOOK_KEYS.flatMap(headingsOf), ...Object.values(named).flatMap((heading) => heading ?? [])]
  const table = await readTable(path, { encoding, sheet, expect })
  const columns = findColumns(table, named)
  const isRemark = ({ cells }: TableRow) => /^#\s/.test(cells[0]) && cells.filter(Boolean).length === 1
  const rows = table.rows.filter((row) => !isRemark(row) && [...columns.values()].some((column) => row.cells[column]))
  const free = LOGBOOK_KEYS.filter((key) => !columns.has(key))
  const warnings = [...(table.source.warnings ?? []), ...unusedColumns(table, new Set(columns.values()), free)]
  return { entries: rows.map((row) => entryOf(table, row, columns, warnings)), warnings }
}
