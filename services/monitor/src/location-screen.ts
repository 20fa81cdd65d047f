import { type Settings, settingsOf } from '@polarstream/core'
import {
  absent,
  type Column,
  type Content,
  caption,
  facts,
  figures,
  fixed,
  html,
  labelsOf,
  list,
  percent,
  section,
  table,
} from '@polarstream/report'
import { notesOf, type StandingLocation } from '@polarstream/results'
import type { LocationResult } from '@polarstream/schemas'
import { VIEWS } from '@polarstream/statistics'
import type { AnalysisBoard, Stop } from './analysis-board.ts'
import { locationCharts } from './location-charts.ts'
import { numberedPaths, pathTable } from './path-table.ts'
import { heading, type Screen } from './screen.ts'
import { barsOf, standingOf } from './vans.ts'
import { linkTo, type View } from './view.ts'

const REFINED =
  "Thresholds and clusters are those of the paper's method. The refined estimator can find paths outside the delays shown."

function top(board: AnalysisBoard, view: View, location: string, stop: Stop | undefined): Content {
  const trail: [string, string][] = [[board.campaign, linkTo(view)]]
  const standing = board.standing(location)
  const place = stop && board.isOpen(stop) ? stop.progress : standing?.result.take
  if (!stop || !place)
    return [
      heading(board, location, trail),
      absent('Nothing of this location has arrived yet. It appears here as soon as it does.'),
    ]
  const { area, vehicle, simulated } = place
  const { headline, tone, take, reasons } = standingOf(board, stop)
  const why = reasons.length > 1 ? list(reasons) : reasons
  const unfinished = board.isOpen(stop) || standing?.result.status === 'partial'
  return [
    heading(
      board,
      location,
      [...trail, [area, linkTo(view, { area })], [vehicle, linkTo(view, { vehicle })]],
      simulated,
    ),
    html`<div class="verdict ${tone}" id="verdict"><strong>${headline}</strong>${why}</div>`,
    unfinished && barsOf(stop, take),
    standing &&
      board.isOpen(stop) &&
      absent(`Below is the earlier result, from take ${standing.result.take.take}, until this one is in.`),
  ]
}

const unit = (value: number | null, decimals: number, name: string) =>
  value !== null && `${fixed(value, decimals)}${name}`

function figureTable({ figures }: LocationResult, { polarizedAngle }: Settings): Content {
  const cells = (group: string, values: [heading: string, value: number | null][]) =>
    values.map(([heading, value]): Column<null> => ({ group, heading, cell: () => fixed(value, 2) }))
  const columns = [
    ...cells(
      'Polarization spread (°)',
      VIEWS.map(({ key, label }) => [label, figures.spreadDeg[key]]),
    ),
    ...cells('Narrowband XPR (dB)', [
      ['Tx V', figures.xprTxVDb],
      ['Tx H', figures.xprTxHDb],
    ]),
    ...cells(
      `Mean ${polarizedAngle === 'tilt' ? 'tilt' : 'polarized'} angle (°)`,
      VIEWS.map(({ key, label }) => [label, figures.meanAngleDeg[key]]),
    ),
    ...cells('Spread of arrival', [
      ['Delay (ns)', figures.delaySpreadNs],
      ['Azimuth (°)', figures.azimuthSpreadDeg],
      ['Elevation (°)', figures.elevationSpreadDeg],
    ]),
  ]
  return table('figure-table', columns, [null])
}

function keyFacts({ result, counted }: StandingLocation): Content {
  const { take, paths, sweeps, dynamicRangeDb, unexplainedPowerShare } = result
  const layout = take.recording?.layout
  const bounded = paths.filter(({ pVhBound, pHvBound }) => pVhBound !== null || pHvBound !== null).length
  return facts([
    ['Paths', result.status !== 'failed' && paths.length],
    ['With a bound', bounded > 0 && bounded],
    ['Dynamic range', unit(dynamicRangeDb, 1, ' dB')],
    ['Unexplained power', unexplainedPowerShare !== null && percent(unexplainedPowerShare)],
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

function rest(view: View, standing: StandingLocation, { location, pictures }: Stop): Content {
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
    paths.length > 0 && figureTable(result, settings),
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

export function locationScreen(board: AnalysisBoard, view: View, location: string): Screen {
  const stop = board.stops.get(location)
  const standing = board.standing(location)
  const changedAt = stop?.changedAt ?? 0
  return {
    title: location,
    top: { changedAt, render: () => top(board, view, location, stop) },
    rest: { changedAt, render: () => stop && standing && rest(view, standing, stop) },
  }
}
