import { settingsOf } from '@polarstream/core'
import {
  absent,
  type Content,
  caption,
  facts,
  figures,
  fixed,
  html,
  labelsOf,
  list,
  locationFigures,
  section,
} from '@polarstream/report'
import { notesOf, type StandingLocation } from '@polarstream/results'
import type { AnalysisState, Stop } from './analysis-state.ts'
import { locationCharts } from './location-charts.ts'
import { numberedPaths, pathTable } from './path-table.ts'
import { heading, type Screen } from './screen.ts'
import { barsOf, stopVerdict } from './vans.ts'
import { linkTo, type View } from './view.ts'

const REFINED =
  "Thresholds and clusters are those of the paper's method. The refined estimator can find paths outside the delays shown."

function top(state: AnalysisState, view: View, location: string, stop: Stop | undefined): Content {
  const trail: [string, string][] = [[state.campaign, linkTo(view)]]
  const standing = state.standing(location)
  const place = stop && state.isOpen(stop) ? stop.progress : standing?.result.take
  if (!stop || !place)
    return [
      heading(state, location, trail),
      absent('Nothing of this location has arrived yet. It appears here as soon as it does.'),
    ]
  const { area, vehicle, simulated } = place
  const { headline, tone, take, reasons } = stopVerdict(state, stop)
  const why = reasons.length > 1 ? list(reasons) : reasons
  const unfinished = state.isOpen(stop) || standing?.result.status === 'partial'
  return [
    heading(
      state,
      location,
      [...trail, [area, linkTo(view, { area })], [vehicle, linkTo(view, { vehicle })]],
      simulated,
    ),
    html`<div class="verdict ${tone}" id="verdict"><strong>${headline}</strong>${why}</div>`,
    unfinished && barsOf(stop, take),
    standing &&
      state.isOpen(stop) &&
      absent(`Below is the earlier result, from take ${standing.result.take.take}, until this one is in.`),
  ]
}

const unit = (value: number | null, decimals: number, name: string) =>
  value !== null && `${fixed(value, decimals)}${name}`

function keyFacts({ result, counted }: StandingLocation): Content {
  const { take, sweeps } = result
  const layout = take.recording?.layout
  return facts([
    ["Antennas' XPD", unit(take.recording?.sounder.xpdDb ?? null, 1, ' dB')],
    ['Sweeps', layout && `${sweeps} of ${layout.passes.length * layout.azimuthsDeg.length}`],
    ['Take', take.take],
    ["In the area's figures", counted ? 'yes' : 'no'],
    [
      'Position',
      take.latDeg !== null && take.lonDeg !== null && `${fixed(take.latDeg, 5)}°, ${fixed(take.lonDeg, 5)}°`,
    ],
    ['Heading', unit(take.headingDeg, 0, '°')],
  ])
}

function body(view: View, standing: StandingLocation, { location, pictures }: Stop): Content {
  const { result } = standing
  const settings = settingsOf(result.analysis)
  const labels = labelsOf([result.take], settings)
  const paths = numberedPaths(result)
  const charts = locationCharts(pictures, paths).map((chart) => ({
    ...chart,
    file: `${chart.title} ${location}`,
    title: `${chart.title}, ${location}`,
    labels,
  }))
  const notes = notesOf(standing)
  return [
    keyFacts(standing),
    locationFigures(result),
    list(notes),
    charts.length > 0 &&
      section(
        'pictures',
        'Pictures',
        pictures && settings.estimator === 'refined' && caption(REFINED),
        figures(charts, charts.length > 1 ? 2 : 1),
      ),
    paths.length > 0 && pathTable(view, result, paths, settings),
  ]
}

export function locationScreen(state: AnalysisState, view: View, location: string): Screen {
  const stop = state.stops.get(location)
  const standing = state.standing(location)
  const changedAt = stop?.changedAt ?? 0
  return {
    title: location,
    top: { changedAt, render: () => top(state, view, location, stop) },
    body: { changedAt, render: () => stop && standing && body(view, standing, stop) },
  }
}
