import { counted } from '@polarstream/core'
import { type Content, fixed, type Html, headlineOf, html, type Verdict, verdictFor } from '@polarstream/report'
import { naturallySorted, pathCountOf, type StandingLocation } from '@polarstream/results'
import type { AnalysisState, Stop } from './analysis-state.ts'
import { progressBars } from './progress-bars.ts'
import { linkTo, type View } from './view.ts'

interface Van {
  vehicle: string
  /** Those with a result, the latest first. */
  finished: Stop[]
  /** Those that wait for sweeps or for their result, the latest first. */
  open: Stop[]
}

export function vansOf(state: AnalysisState): Van[] {
  const vans = new Map<string, Van>()
  for (const stop of state.stops.values()) {
    const open = state.isOpen(stop)
    const vehicle = open ? stop.progress?.vehicle : state.standing(stop.location)?.result.take.vehicle
    if (vehicle === undefined) continue
    const van = vans.get(vehicle) ?? { vehicle, finished: [], open: [] }
    vans.set(vehicle, van)
    van[open ? 'open' : 'finished'].push(stop)
  }
  for (const { finished, open } of vans.values()) {
    finished.sort((a, b) => b.resultAt - a.resultAt)
    open.sort((a, b) => b.progressAt - a.progressAt)
  }
  return naturallySorted(vans.values(), ({ vehicle }) => [vehicle])
}

/** The word to read at a glance, and why. An open stop never shows an earlier result's verdict as its own. */
export function stopVerdict(
  state: AnalysisState,
  stop: Stop,
): { headline: string; tone: Verdict['tone']; take: number; reasons: string[] } {
  if (stop.progress && state.isOpen(stop)) {
    const whole = stop.progress.passes.every(({ received }) => received.every(Boolean))
    const reasons = [
      whole
        ? 'All sweeps have arrived. The verdict will appear soon.'
        : 'The verdict will appear after the last sweep.',
    ]
    return { headline: whole ? 'Analysing…' : 'Measuring…', tone: 'idle', take: stop.progress.take, reasons }
  }
  const standing = state.standing(stop.location) as StandingLocation
  const verdict = verdictFor(standing)
  const { word, tone, reasons } = verdict
  const { dynamicRangeDb, take } = standing.result
  const range = dynamicRangeDb === null ? '' : `, ${fixed(dynamicRangeDb, 0)} dB of dynamic range`
  return {
    headline: headlineOf(verdict),
    tone,
    take: take.take,
    reasons: word === 'Good' ? [`${counted(pathCountOf(standing.result), 'path')}${range}.`] : reasons,
  }
}

/** The sweeps of the take that is shown; none if only those of an earlier take are known. */
export function barsOf({ progress }: Stop, take: number): Content {
  return progress?.take === take && progressBars(progress)
}

function card(state: AnalysisState, view: View, { vehicle, finished, open }: Van): Html {
  // A stop that has waited for its H pass since the morning is open too, but the van is not there.
  const atOpen =
    open.length > 0 && (finished.length === 0 || open[0].progressAt > (finished[0].progressAt || finished[0].resultAt))
  const [current, before] = atOpen ? [open[0], finished[0]] : finished
  const { headline, tone, take, reasons } = stopVerdict(state, current)
  const link = ({ location }: Stop) => linkTo(view, { location })
  const earlier = before && verdictFor(state.standing(before.location) as StandingLocation)
  const waiting = open.filter((stop) => stop !== current)
  const named = waiting.slice(0, 3).map((stop) => html`<a href="${link(stop)}">${stop.location}</a> `)
  return html`<article class="van" id="van:${vehicle}">
<h3><a href="${linkTo(view, { vehicle })}">${vehicle}</a><small>${counted(finished.length, 'stop')}</small></h3>
<a class="verdict ${tone}" href="${link(current)}"><strong>${headline}</strong><b>${current.location}${take > 1 && `, take ${take}`}</b> <span class="why">${reasons.join(' ')}</span></a>
${barsOf(current, take)}
<p>${earlier ? html`Before: <span class="badge ${earlier.tone}">${earlier.word}</span> <a href="${link(before)}">${before.location}</a>` : 'No earlier stop'}</p>
${waiting.length > 0 && html`<p>Unfinished: ${named}${waiting.length > 3 && `and ${waiting.length - 3} more`}</p>`}</article>`
}

export function vanCards(state: AnalysisState, view: View, vans: Van[]): Html {
  return html`<div class="vans${view.vehicle && ' single'}">${vans.map((van) => card(state, view, van))}</div>`
}
