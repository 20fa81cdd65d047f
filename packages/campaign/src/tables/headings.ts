// What logbooks and path lists share: the headings for the keys of a location, and the warning about other columns.
import { columnKey, isMissing, NOT_CALCULATED, type Table, type TableRow } from '@polarstream/formats'
import { distance } from 'fastest-levenshtein'
import { invalid } from '../failures.ts'

const OTHER_HEADINGS: Partial<Record<string, string[]>> = {
  id: ['location_id', 'location'],
  location: ['location_id'],
  lat: ['latitude', 'lat_deg', 'latitude_deg'],
  lon: ['longitude', 'lon_deg', 'longitude_deg', 'lng', 'long'],
  heading: ['heading_deg'],
  exclude: ['excluded'],
  file: ['file_name'],
  lineOfSight: ['los', 'los_nlos', 'los/nlos'],
}

export const headingsOf = (key: string): string[] => [key, ...(OTHER_HEADINGS[key] ?? [])]

/** The first column that is headed as this key is, and is not `taken`. */
export function columnFor(table: Table, key: string, taken: Set<number>): number | undefined {
  const found = headingsOf(key).map((heading) => table.column(heading))
  return found.find((column) => column !== undefined && !taken.has(column))
}

/** The keys of a place that hold numbers, with the largest that makes sense: it tells 35,670 from thirty-five thousand. */
export const LARGEST_OF_PLACE: Readonly<Record<string, number>> = {
  lat: 90,
  lon: 180,
  heading: 360,
  take: Infinity,
  distanceM: Infinity,
  heightM: 1e5,
}

/** A table may hold anything else too, but a misspelt key must not pass for that. */
export function unusedColumns(table: Table, used: Set<number>, freeKeys: readonly string[]): string[] {
  const unused = table.columns.filter((heading, column) => heading && !used.has(column))
  const described = unused.map((heading) => {
    const near = (key: string) =>
      headingsOf(key).some((one) => distance(columnKey(one), columnKey(heading)) <= one.length / 4)
    const meant = freeKeys.find(near)
    return meant ? `"${heading}" (did you mean "${meant}"?)` : `"${heading}"`
  })
  return unused.length > 0 ? [`${table.path}: these columns are not used: ${described.join(', ')}`] : []
}

/** What a spreadsheet shows in place of a formula's result. */
const FORMULA_ERROR = /^#(?:REF!|VALUE!|DIV\/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|WERT!|BEZUG!)$/

/**
 * What a cell says about a key of its location. Undefined, so that the campaign's value holds, if it says nothing.
 * `largest` is given for a key that holds a number.
 */
export function placeCell(table: Table, row: TableRow, column: number, key: string, largest?: number) {
  const cell = row.cells[column]
  if (cell === NOT_CALCULATED)
    throw invalid(
      table.where(row, column),
      'this formula has no stored result; open the workbook in a spreadsheet program, and save it',
    )
  if (FORMULA_ERROR.test(cell))
    throw invalid(table.where(row, column), `its formula gave the error ${cell}; correct it, or empty the cell`)
  if (largest !== undefined) return table.number(row, column, largest) ?? undefined
  // A location or an area may well be called NA.
  const isName = ['id', 'area', 'vehicle'].includes(key)
  return cell === '' || (isMissing(cell) && !isName) ? undefined : cell
}
