import {
  absent,
  type Column,
  type Content,
  caption,
  fixed,
  html,
  INTERVALS,
  section,
  settingsTable,
  table,
  withInterval,
} from '@polarstream/report'
import type { StandingLocation } from '@polarstream/results'
import type { AreaResult, Distribution } from '@polarstream/schemas'
import { VIEWS } from '@polarstream/statistics'
import type { AnalysisState } from './analysis-state.ts'
import { locationList } from './location-list.ts'
import { plans } from './plan.ts'
import { heading, type Screen } from './screen.ts'
import { vanCards, vansOf } from './vans.ts'
import { linkTo, type View } from './view.ts'

function areaTable(areas: AreaResult[], view: View): Content {
  const mean = (sample: Distribution | null | undefined) => withInterval(sample?.mean, sample?.meanInterval, 2)
  const columns: Column<AreaResult>[] = [
    { heading: 'Area', text: true, cell: ({ area }) => html`<a href="${linkTo(view, { area })}">${area}</a>` },
    { group: 'Locations', heading: 'Counted', cell: ({ locations }) => locations },
    { group: 'Locations', heading: 'Left out', cell: ({ leftOut }) => leftOut },
    {
      heading: 'Median paths',
      cell: ({ pathCount }) => fixed(pathCount?.median, Number.isInteger(pathCount?.median) ? 0 : 1),
    },
    ...VIEWS.map(
      ({ key, label }): Column<AreaResult> => ({
        group: 'Mean polarization spread (°)',
        heading: label,
        cell: ({ views }) => mean(views[key]?.spreadDeg),
      }),
    ),
    { group: 'Mean narrowband XPR (dB)', heading: 'Tx V', cell: ({ xprTxV }) => mean(xprTxV?.narrowbandDb) },
    { group: 'Mean narrowband XPR (dB)', heading: 'Tx H', cell: ({ xprTxH }) => mean(xprTxH?.narrowbandDb) },
  ]
  return (
    areas.length > 0 &&
    section(
      'areas',
      'Areas',
      table('area-table', columns, areas, ({ area }) => html` id="area:${area}"`),
      caption(INTERVALS),
    )
  )
}

const NONE_FINISHED = 'No location has finished yet. Each appears here as soon as it does.'

export function campaignScreen(state: AnalysisState, view: View): Screen {
  const body = (locations: StandingLocation[]) => [
    areaTable(state.areas(), view),
    plans(state, view, locations),
    locationList(state, view, locations),
    section('settings', 'Settings', settingsTable(state.settings)),
  ]
  return {
    title: state.campaign,
    top: {
      changedAt: state.changedAt,
      render: () => [heading(state, state.campaign, []), vanCards(state, view, vansOf(state))],
    },
    body: {
      changedAt: state.resultsAt,
      render: () => (state.locations().length > 0 ? body(state.locations()) : absent(NONE_FINISHED)),
    },
  }
}

/** For the crew: their own van, large. */
export function vanScreen(state: AnalysisState, view: View, vehicle: string): Screen {
  const top = () => {
    const vans = vansOf(state).filter((van) => van.vehicle === vehicle)
    return [heading(state, vehicle, [[state.campaign, linkTo(view)]]), vanCards(state, view, vans)]
  }
  const body = () => {
    const locations = state.locations().filter(({ result }) => result.take.vehicle === vehicle)
    return locations.length > 0
      ? [locationList(state, view, locations), plans(state, view, locations)]
      : absent(NONE_FINISHED)
  }
  return {
    title: vehicle,
    top: { changedAt: state.changedAt, render: top },
    body: { changedAt: state.resultsAt, render: body },
  }
}
