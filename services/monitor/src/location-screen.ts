import { absent, type Content, detailsBody, detailsOf, overviewBody, overviewOf, verdictBox } from '@polarstream/report'
import type { AnalysisState, Stop } from './analysis-state.ts'
import { heading, type Screen } from './screen.ts'
import { barsOf, stopVerdict } from './vans.ts'
import { linkTo, tableView, type View } from './view.ts'

function top(state: AnalysisState, view: View, location: string, stop: Stop | undefined): Content {
  const trail: [string, string][] = [[state.campaign, linkTo(view)]]
  const standing = state.standing(location)
  const place = stop && state.isOpen(stop) ? stop.progress : standing?.result.take
  if (!stop || !place)
    return [
      heading(state, location, trail),
      absent('No data of this location has arrived yet. It appears here as soon as it does.'),
    ]
  const { area, vehicle, simulated } = place
  const { headline, tone, take, reasons } = stopVerdict(state, stop)
  const unfinished = state.isOpen(stop) || standing?.result.status === 'partial'
  return [
    heading(
      state,
      location,
      [...trail, [area, linkTo(view, { area })], [vehicle, linkTo(view, { vehicle })]],
      simulated,
    ),
    verdictBox(headline, { tone, reasons }),
    unfinished && barsOf(stop, take),
    standing &&
      state.isOpen(stop) &&
      absent(`Below is the earlier result, from take ${standing.result.take.take}, until the new result arrives.`),
  ]
}

export function locationScreen(state: AnalysisState, view: View, location: string): Screen {
  const stop = state.stops.get(location)
  const standing = state.standing(location)
  const changedAt = stop?.changedAt ?? 0
  return {
    title: location,
    top: { changedAt, render: () => top(state, view, location, stop) },
    body: {
      changedAt,
      render: () =>
        standing && [overviewBody(overviewOf(standing)), detailsBody(detailsOf(standing.result), tableView(view))],
    },
  }
}
