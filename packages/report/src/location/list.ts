// The report's table of locations. The file holds its first page, and the script draws any other.
import { absent } from '../blocks.ts'
import { type Content, html } from '../html.ts'
import { sortedTable, type TableView } from '../sorted-table.ts'
import { locationColumns, type RowReader } from './columns.ts'
import { type LocationOverview, overviewValue } from './overview.ts'

export const LOCATIONS_PER_PAGE = 200

const READER: RowReader<LocationOverview> = {
  place: (overview) => overview,
  verdict: ({ verdict }) => verdict,
  figure: overviewValue,
}

export const locationLink = (location: string): Content =>
  html`<a href="#${new URLSearchParams({ location }).toString()}">${location}</a>`

export function overviewTable(rows: LocationOverview[], view: TableView): Content {
  if (rows.length === 0) return absent('No location matches.')
  const columns = locationColumns(rows, READER, locationLink)
  return sortedTable(view, { id: 'location-table', columns, rows, rowsPerPage: LOCATIONS_PER_PAGE })
}
