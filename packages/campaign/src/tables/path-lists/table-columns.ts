// Which column of a table holds what.
import { PolarstreamError } from '@polarstream/core'
import { columnKey, type Table } from '@polarstream/formats'
import { invalid } from '../../failures.ts'
import type { PathListKeys } from '../../file/campaign-keys.ts'
import { headerOf, namedColumn } from '../find-column.ts'
import { columnFor, headingsOf, unusedColumns } from '../headings.ts'
import { type ColumnMap, holdsPower, MAPPED_ONLY, mappedKeys, PLACE_COLUMNS, POWER_ADVICE } from './stored-paths.ts'
import { PATH_UNITS, SELF_NAMED } from './units.ts'

/** These two are in polarstream's own paths.csv. */
const OWN_COLUMNS = ['counted', 'polarized_angle']
const PLACE_KEYS = ['location', ...PLACE_COLUMNS, ...OWN_COLUMNS]

/** Ray tracers give one power a path, for the antennas that they simulated. It is taken as VV unless it is mapped. */
export const PROGRAM_COLUMNS = {
  'Wireless InSite': { location: ['receiver'], pVvDb: 'power_dbm' },
  'NIST Q-D': { location: ['tx', 'rx', 'tx_array', 'rx_array', 'step'], pVvDb: 'path_gain_db' },
}

export function expectedHeadings(named: ColumnMap): string[] {
  return [...PLACE_KEYS.flatMap(headingsOf), ...SELF_NAMED, ...Object.values(named).flatMap((one) => one ?? [])]
}

function withProgramColumns(table: Table, named: ColumnMap): ColumnMap {
  const { program } = table.source
  if (!program) return named
  const { location, pVvDb } = PROGRAM_COLUMNS[program]
  // Arrays and time steps are part of an id only where the file has several.
  const varying = new Set(location.slice(0, 2))
  if (location.length > varying.size) {
    table.forEachRow(({ cells }) => {
      for (const [column, heading] of location.entries()) if (cells[column] !== '0') varying.add(heading)
    })
  }
  const mapsPower = mappedKeys(table.path, named).some(holdsPower)
  return { location: location.filter((heading) => varying.has(heading)), ...(!mapsPower && { pVvDb }), ...named }
}

const columnsNamed = (table: Table, named: ColumnMap, key: string) =>
  [named[key] ?? []].flat().map((heading) => namedColumn(table, heading, key))

/** The mapped columns, and for other quantities those whose heading is a key, such as delay_ns. */
function findPathColumns(table: Table, named: ColumnMap): Map<string, number[]> {
  const found = new Map(mappedKeys(table.path, named).map((key) => [key, columnsNamed(table, named, key)]))
  const taken = new Set([...found.values()].flat())
  const has = (quantity: string) => [...found.keys()].some((key) => PATH_UNITS[key].quantity === quantity)
  for (const key of SELF_NAMED) {
    const column = has(PATH_UNITS[key].quantity) ? undefined : table.column(key)
    if (column !== undefined && !taken.has(column)) found.set(key, [column])
  }
  for (const quantity of ['delayNs', 'azimuthDeg', 'elevationDeg']) {
    const bare = quantity.replace(/[A-Z].*/, '')
    const heading = table.columns.find((one) => columnKey(one) === bare)
    if (has(quantity) || !heading) continue
    const choices = SELF_NAMED.filter((key) => PATH_UNITS[key].quantity === quantity).join(', ')
    const complaint = `the column "${heading}" has no unit; in "columns", map it to one of ${choices}`
    throw new PolarstreamError('FILE_AMBIGUOUS', `${headerOf(table)}: ${complaint}`)
  }
  if ([...found.keys()].some(holdsPower)) return found
  throw invalid(
    headerOf(table),
    `none of the columns ${table.columns.join(', ')} is known to hold powers; ${POWER_ADVICE}`,
  )
}

/** A key of the path list goes before a column that merely has that name. */
function findPlaceColumns(table: Table, keys: PathListKeys, named: ColumnMap, taken: Set<number>) {
  const stated: Record<string, unknown> = { ...keys, location: keys.id, counted: keys.exclude }
  const columns = Object.fromEntries(PLACE_KEYS.map((key) => [key, columnsNamed(table, named, key)]))
  for (const column of Object.values(columns).flat()) taken.add(column)
  for (const key of PLACE_KEYS.filter(
    (one) => !named[one] && stated[one] === undefined && !MAPPED_ONLY.includes(one),
  )) {
    columns[key] = [columnFor(table, key, key === 'area' ? new Set() : taken) ?? []].flat()
  }
  if (columns.location.length > 0 || keys.id) return columns
  const advice =
    'name the column or columns that tell locations apart as columns.location, or give "id" if there is only one'
  throw invalid(headerOf(table), `there is no column "location"; ${advice}`)
}

export function findColumns(table: Table, keys: PathListKeys) {
  const named = withProgramColumns(table, keys.columns ?? {})
  const paths = findPathColumns(table, named)
  const pathColumns = [...paths.values()].flat()
  const place = findPlaceColumns(table, keys, named, new Set(pathColumns))
  const used = new Set([...pathColumns, ...Object.values(place).flat()])
  const free = [...PLACE_COLUMNS, ...Object.keys(PATH_UNITS)].filter(
    (key) => !paths.has(key) && !place[key]?.length && !(key in keys),
  )
  // All other columns of our own file follow from those that are read.
  const allKnown = table.source.program || place.polarized_angle.length > 0
  return { paths, place, warnings: allKnown ? [] : unusedColumns(table, used, free) }
}
