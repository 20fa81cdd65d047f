import {
  absent,
  caption,
  type Html,
  html,
  locationColumns,
  section,
  sortedTable,
  verdictCounts,
  verdictFor,
} from '@polarstream/report'
import { concernsMeasurement, type Figure, figureValue, type StandingLocation } from '@polarstream/results'
import type { AnalysisState } from './analysis-state.ts'
import { select } from './controls.ts'
import { linkTo, tableView, type View } from './view.ts'

const SHOWN = [
  { value: '', text: 'All' },
  { value: 'measurement', text: 'To correct or measure again' },
  { value: 'figures', text: 'Figures that need care' },
  { value: 'doubtful', text: 'All that are not good' },
]

function isShown(location: StandingLocation, choice: View['show']): boolean {
  if (choice === 'doubtful') return verdictFor(location).word !== 'Good'
  if (choice === 'measurement') return ['Failed', 'Partial', 'Check'].includes(verdictFor(location).word)
  return choice !== 'figures' || !location.result.findings.every(concernsMeasurement)
}

const READER = {
  place: ({ result }: StandingLocation) => result.take,
  verdict: verdictFor,
  figure: ({ result }: StandingLocation, figure: Figure) => figureValue(figure, result),
}

export function locationList(state: AnalysisState, view: View, locations: StandingLocation[]): Html {
  const sought = view.find?.toLowerCase() ?? ''
  const arrivalOf = ({ result }: StandingLocation) => state.stops.get(result.take.location)?.resultAt ?? 0
  const rows = locations
    .filter((location) => isShown(location, view.show))
    .filter(({ result }) => result.take.location.toLowerCase().includes(sought))
    .sort((a, b) => arrivalOf(b) - arrivalOf(a))
  const columns = locationColumns(
    locations,
    READER,
    (location) => html`<a href="${linkTo(view, { location })}">${location}</a>`,
  ).filter(({ key }) => !(key === 'area' && view.area) && !(key === 'vehicle' && view.vehicle))
  const attributesOf = ({ result }: StandingLocation) => html` id="location:${result.take.location}"`
  return section(
    'locations',
    'Locations',
    html`<div class="controls">${select('Show', SHOWN, view.show, 'show')}<label>Find <input type="search" name="find" value="${view.find}" placeholder="Location id" autocomplete="off"></label>${caption(verdictCounts(locations), view.sort ? '.' : '; newest first.')}</div>`,
    rows.length > 0
      ? sortedTable(tableView(view), { id: 'location-table', columns, rows, rowsPerPage: 50, attributesOf })
      : absent('No location matches.'),
  )
}
