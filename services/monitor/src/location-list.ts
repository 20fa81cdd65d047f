import {
  absent,
  caption,
  type Html,
  html,
  locationColumns,
  section,
  verdictCounts,
  verdictFor,
} from '@polarstream/report'
import type { StandingLocation } from '@polarstream/results'
import type { AnalysisState } from './analysis-state.ts'
import { select } from './controls.ts'
import { sortedTable } from './sorted-table.ts'
import { linkTo, type View } from './view.ts'

const SHOWN = [
  { value: '', text: 'All' },
  { value: 'doubtful', text: 'All but the good' },
]

export function locationList(state: AnalysisState, view: View, locations: StandingLocation[]): Html {
  const sought = view.find?.toLowerCase() ?? ''
  const arrivalOf = ({ result }: StandingLocation) => state.stops.get(result.take.location)?.resultAt ?? 0
  const rows = locations
    .filter((location) => view.show !== 'doubtful' || verdictFor(location).word !== 'Good')
    .filter(({ result }) => result.take.location.toLowerCase().includes(sought))
    .sort((a, b) => arrivalOf(b) - arrivalOf(a))
  const columns = locationColumns((location) => html`<a href="${linkTo(view, { location })}">${location}</a>`).filter(
    ({ key }) => !(key === 'area' && view.area) && !(key === 'vehicle' && view.vehicle),
  )
  const attributesOf = ({ result }: StandingLocation) => html` id="location:${result.take.location}"`
  return section(
    'locations',
    'Locations',
    html`<div class="controls">${select('Show', SHOWN, view.show, 'show')}<label>Find <input type="search" name="find" value="${view.find}" placeholder="Location id" autocomplete="off"></label>${caption(verdictCounts(locations), view.sort ? '.' : '; newest first.')}</div>`,
    rows.length > 0
      ? sortedTable(view, { id: 'location-table', columns, rows, rowsPerPage: 50, attributesOf })
      : absent('No location matches.'),
  )
}
