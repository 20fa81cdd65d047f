// The few sentences with which the report opens.
import { counted } from '@polarstream/core'
import { mayBeLeakage } from '@polarstream/results'
import type { AreaResult, LocationResult } from '@polarstream/schemas'
import { PUBLISHED_AREAS, VIEWS, type View } from '@polarstream/statistics'
import { fixed } from './format.ts'
import { type Content, html } from './html.ts'
import { areaName, type Subject, TX_SIDES } from './subject.ts'

type Reading = (area: AreaResult) => number | null | undefined

const strong = (value: number, decimals: number, unit: string) => html`<b>${fixed(value, decimals)}${unit}</b>`

/** "is 3°" where the areas have one value, and "ranges from 3° (north) to 5° (south)" where they differ. */
function across(areas: AreaResult[], read: Reading, decimals: number, unit: string): Content {
  const known = areas
    .flatMap((area) => (typeof read(area) === 'number' ? { area, value: read(area) as number } : []))
    .sort((a, b) => (a.value < b.value ? -1 : Number(a.value > b.value)))
  if (known.length === 0) return null
  const [low, high] = [known[0], known[known.length - 1]]
  const named = ({ area, value }: typeof low) =>
    html`${strong(value, decimals, unit)} <span class="name">(${areaName(area, areas)})</span>`
  if (fixed(low.value, decimals) !== fixed(high.value, decimals))
    return html`ranges from ${named(low)} to ${named(high)}`
  return html`is ${known.length === 1 && areas.length > 1 ? named(low) : strong(low.value, decimals, unit)}`
}

/** The two Tx views, or the Rx views where a sounder has no Tx view. */
export function leadingViews(areas: AreaResult[]): View[] {
  const measured = VIEWS.filter(({ key }) => areas.some(({ views }) => views[key]))
  const ofTx = measured.filter(({ name }) => name.startsWith('tx'))
  return ofTx.length > 0 ? ofTx : measured
}

/** Such as "The XPR for Tx V is 8 dB; for Tx H it is 7 dB." */
function byView(subject: string, clauses: [view: string, clause: Content][]): Content {
  const [first, ...others] = clauses.filter(([, clause]) => clause)
  return (
    first &&
    html`${subject} for ${first[0]} ${first[1]}${others.map(([view, clause]) => html`; for ${view} it ${clause}`)}.`
  )
}

function polarizationFindings({ areas, settings }: Subject, single: boolean): Content[] {
  const views = leadingViews(areas)
  if (views.length === 0) return []
  const [{ key, label }] = views
  const spread = byView(
    `The ${single ? '' : 'mean '}polarization spread`,
    views.map((view) => [view.label, across(areas, (area) => area.views[view.key]?.spreadDeg.mean, 1, '°')]),
  )
  const published = PUBLISHED_AREAS.map(({ spreadDeg }) => spreadDeg[key].mean)
  const reference =
    settings.polarizedAngle === 'power' &&
    ` The paper's urban areas have ${fixed(Math.min(...published), 1)}° to ${fixed(Math.max(...published), 1)}° for ${label}.`
  const xpr = byView(
    `The ${single ? '' : 'median '}narrowband XPR`,
    TX_SIDES.map(({ view, xprOf }) => [
      view.label,
      across(areas, (area) => xprOf(area)?.narrowbandDb?.median, 1, ' dB'),
    ]),
  )
  const decay = across(areas, ({ views }) => (views[key]?.fit.a ? views[key].fit.bDeg : null), 1, '°')
  const leaky = areas.filter(({ views }) => mayBeLeakage(views[key])).length
  const leakage =
    leaky > 0 &&
    ` ${areas.length > 1 ? `In ${counted(leaky, 'area')}, the` : 'The'} antennas' leakage could explain that b.`
  return [
    [spread, reference],
    xpr,
    decay &&
      html`The decay b of the polarization profile for ${label} ${decay}.${single && ' From one location, that is only a rough value.'}${leakage}`,
  ]
}

function stopFindings({ take, paths, figures, dynamicRangeDb }: LocationResult): Content {
  const spreads = [
    figures.delaySpreadNs !== null && html`an RMS delay spread of ${strong(figures.delaySpreadNs, 1, ' ns')}`,
    figures.azimuthSpreadDeg !== null && html`an azimuth spread of ${strong(figures.azimuthSpreadDeg, 1, '°')}`,
  ].filter(Boolean)
  const range = dynamicRangeDb !== null && html` Its peak is ${strong(dynamicRangeDb, 0, ' dB')} above the noise.`
  return html`Location ${take.location} has <b>${counted(paths.length, 'path')}</b>${spreads.map((one, at) => html`${at === 0 ? ', with' : ' and'} ${one}`)}.${range}`
}

function pathFindings(areas: AreaResult[]): Content {
  const count = across(areas, ({ pathCount }) => pathCount?.median, 0, '')
  const delay = across(areas, ({ lgDelaySpread: lg }) => lg && 10 ** (lg.median + 9), 1, ' ns')
  return [delay && html`The median RMS delay spread ${delay}. `, count && html`The median number of paths ${count}.`]
}

/** Of the locations that count. */
export function findings(subject: Subject): Content[] {
  const counting = subject.locations.filter((location) => location.counted)
  if (counting.length === 0) return ['No location counts, so there are no figures. The verdicts say why.']
  const areas = subject.areas.filter(({ locations }) => locations > 0)
  const single = counting.length === 1
  return [
    ...polarizationFindings({ ...subject, areas }, single),
    single ? stopFindings(counting[0].result) : pathFindings(areas),
  ].filter(Boolean)
}
