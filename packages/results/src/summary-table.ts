import { counted, settingsOf } from '@polarstream/core'
import type { AreaResult, Distribution } from '@polarstream/schemas'
import { VIEWS } from '@polarstream/statistics'
import { estimatorOf } from './estimator.ts'
import { figureValue } from './figure.ts'
import { FIGURES } from './figure-table.ts'
import { naturallySorted } from './natural-order.ts'
import type { ResultSet, StandingLocation } from './result-set.ts'
import {
  aligned,
  decimal,
  EMPTY,
  figureCell,
  paragraphs,
  percent,
  shortened,
  someOf,
  withInterval,
  wrapped,
} from './terminal-text.ts'
import { concernsMeasurement, mayBeLeakage, verdictOf } from './verdict.ts'

/** Beyond these a list is cut short, and points to the file that has it all. */
const MAX_LOCATION_ROWS = 12
const MAX_AREAS = 6
const MAX_REMARKS = 8

function locationRows(locations: StandingLocation[]): string[] {
  const shown = FIGURES.filter(
    (figure) => figure.terminalHeading && locations.some(({ result }) => figureValue(figure, result) !== null),
  )
  const rows = naturallySorted(locations, ({ result }) => [result.take.location]).map(({ result, status }) => [
    shortened(result.take.location, 18),
    status,
    ...shown.map((figure) => figureCell(figure, result)),
  ])
  const heads = ['location', 'status', ...shown.map(({ terminalHeading = '' }) => terminalHeading)]
  const polarized = shown.some(({ view }) => view)
  return [
    polarized ? 'Polarization spreads, narrowband XPR and delay spread' : 'Locations',
    ...aligned([heads, ...rows], 2),
  ]
}

function viewRows({ views }: AreaResult): string[] {
  const rows = VIEWS.map(({ key, name }) => {
    const { spreadDeg, fit } = views[key] ?? {}
    return [
      name,
      withInterval(spreadDeg?.mean, spreadDeg?.meanInterval, 1),
      decimal(spreadDeg?.sd),
      decimal(fit?.a, 2),
      withInterval(fit?.a ? fit.bDeg : null, fit?.bInterval, 2) + (mayBeLeakage(views[key]) ? ' (leakage?)' : ''),
      withInterval(fit?.c, fit?.cInterval, 3),
      decimal(fit?.r, 2),
    ]
  })
  return Object.values(views).some(Boolean)
    ? aligned([['view', 'mean spread°', 'SD°', 'a', 'b°', 'c', 'R'], ...rows])
    : []
}

function xprRows({ xprTxV, xprTxH, analysis }: AreaResult): string[] {
  // The paper's estimator does not test for bounds, so "0.0%" would look like a finding.
  const tested = settingsOf(analysis).estimator === 'refined'
  const rows = [xprTxV, xprTxH].map((xpr, i) => [
    VIEWS[i].name,
    withInterval(xpr?.narrowbandDb?.mean, xpr?.narrowbandDb?.meanInterval, 1),
    decimal(xpr?.pathDb?.median),
    withInterval(xpr?.censored?.meanDb, xpr?.censored?.meanInterval, 1),
    decimal(xpr?.censored?.sigmaDb),
    tested || xpr?.boundedShare ? percent(xpr?.boundedShare) : EMPTY,
  ])
  const heads = ['XPR dB', 'narrowband mean', 'per-path median', 'per-path mean', 'σ', 'bounded']
  return xprTxV || xprTxH ? aligned([heads, ...rows]) : []
}

function medians(area: AreaResult): string[] {
  const spread = (lg: Distribution | null, name: string, unit: string, shift = 0) =>
    lg ? [`${name} spread ${decimal(10 ** (lg.median + shift))}${unit}`] : []
  const parts = [
    ...(area.pathCount ? [counted(area.pathCount.median, 'path')] : []),
    ...spread(area.lgDelaySpread, 'delay', ' ns', 9),
    ...spread(area.lgAzimuthSpread, 'azimuth', '°'),
    ...spread(area.lgElevationSpread, 'elevation', '°'),
  ]
  return parts.length > 0 ? wrapped(`Medians: ${parts.join(', ')}`, '  ') : []
}

function areaLines(area: AreaResult): string[] {
  const leftOut = area.leftOut > 0 ? `, ${area.leftOut} left out` : ''
  return [
    ...wrapped(
      `Area ${area.area}${area.simulated ? ' (simulated)' : ''}: ${counted(area.locations, 'location')}${leftOut}`,
    ),
    ...viewRows(area),
    ...xprRows(area),
    ...medians(area),
    ...area.notes.flatMap((note) => wrapped(note, '  * ')),
  ]
}

function listed(title: string, remarks: string[], file: string): string[] {
  const shown = remarks.slice(0, MAX_REMARKS).flatMap((remark) => wrapped(remark, '  * '))
  const more = remarks.length > MAX_REMARKS ? [`  and ${remarks.length - MAX_REMARKS} more: see ${file}`] : []
  return remarks.length > 0 ? [title, ...shown, ...more] : []
}

/** One line for each distinct remark, with the locations that it is about. */
function grouped(locations: StandingLocation[], remarksOf: (location: StandingLocation) => string[]): string[] {
  const places = new Map<string, string[]>()
  for (const location of locations) {
    const id = location.result.take.location
    for (const remark of new Set(remarksOf(location))) if (!places.get(remark)?.push(id)) places.set(remark, [id])
  }
  return [...places].map(([remark, ids]) => `${someOf(ids)}: ${remark}`)
}

/** One line for each kind of finding. Their messages differ only in their numbers, so the first stands for all. */
function figureRemarks(locations: StandingLocation[]): string[] {
  const kinds = new Map<string, { ids: Set<string>; messages: Set<string> }>()
  for (const { result } of locations) {
    for (const { code, message } of result.findings.filter((finding) => !concernsMeasurement(finding))) {
      const kind = kinds.get(code) ?? { ids: new Set(), messages: new Set() }
      kinds.set(code, { ids: kind.ids.add(result.take.location), messages: kind.messages.add(message) })
    }
  }
  return [...kinds.values()].map(({ ids: [...ids], messages: [...messages] }) =>
    ids.length > 1 && messages.length > 1
      ? `${someOf(ids)}. At ${ids[0]}, for example: ${messages[0]}`
      : `${someOf(ids)}: ${messages.join(' ')}`,
  )
}

/** What `analyze` and `export` print: at most 100 columns, and about a screen or two for any campaign. */
export function summaryTable({ campaign, analysis, locations, areas, warnings }: ResultSet): string {
  const estimator = estimatorOf({ analysis, locations })
  const simulated = locations.filter(({ result }) => result.take.simulated).length
  const label = simulated === 0 ? '' : simulated < locations.length ? ' (partly simulated data)' : ' (simulated data)'
  const leftOut = locations.filter((location) => !location.counted)
  const counting = locations.filter((location) => location.counted)
  const doubted = counting.filter((location) => verdictOf(location, concernsMeasurement) !== 'good')
  const needCare = counting.filter(({ result }) => !result.findings.every(concernsMeasurement))
  const said = new Set(areas.flatMap(({ notes }) => notes))
  const notes = grouped(locations, ({ result }) =>
    [...result.take.notes, ...result.notes].filter((note) => !said.has(note)),
  )
  const size = `${counted(locations.length, 'location')} in ${counted(areas.length, 'area')}`
  return paragraphs([
    wrapped(
      `Campaign ${campaign}${label}: ${size}; analysis ${analysis.name}, ${estimator ? `estimator ${estimator}` : 'paths from a list'}`,
    ),
    locations.length > 0 && locations.length <= MAX_LOCATION_ROWS ? locationRows(locations) : [],
    ...areas.slice(0, MAX_AREAS).map(areaLines),
    areas.length > MAX_AREAS ? [`${counted(areas.length - MAX_AREAS, 'more area')}: see areas.json`] : [],
    areas.some(({ views }) => Object.values(views).some((view) => view?.spreadDeg.meanInterval))
      ? ['[low, high] is a 95% interval over locations. The fit is a·exp(-|θ - m|/b) + c.']
      : [],
    listed(
      `Left out of the area figures: ${counted(leftOut.length, 'location')}`,
      grouped(leftOut, (one) => [verdictOf(one)]),
      'locations.csv',
    ),
    listed(
      `Counted, but in doubt: ${counted(doubted.length, 'location')} to correct or measure again`,
      grouped(doubted, (one) => [verdictOf(one, concernsMeasurement)]),
      'locations.csv',
    ),
    listed(
      `These figures need care, but no new measurement: ${counted(needCare.length, 'location')}`,
      figureRemarks(needCare),
      'locations.csv',
    ),
    listed('Notes', notes, 'locations.csv'),
    listed('Warnings', warnings, 'analysis.json'),
  ])
}
