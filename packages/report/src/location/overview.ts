// The upper part of a location's page: its verdict, key facts, figures and notes.
import { settingsOf } from '@polarstream/core'
import { FIGURES, type Figure, figureValue, notesOf, type StandingLocation } from '@polarstream/results'
import { facts, list } from '../blocks.ts'
import { fixed } from '../format.ts'
import { type Content, html } from '../html.ts'
import { type Verdict, verdictFor } from '../verdict.ts'
import { locationFigures } from './figures.ts'

/** Plain data, so that the report can hold it for every location. */
export interface LocationOverview {
  location: string
  area: string
  vehicle: string
  take: number
  simulated: boolean
  verdict: Verdict
  facts: [name: string, value: string][]
  /** In the order of `FIGURES`, rounded as they are shown. */
  figures: (number | null)[]
  notes: string[]
}

function shownValue({ unit, decimals }: Figure, value: number | null): number | null {
  if (value === null) return null
  return Number(
    unit === 'linear' ? value.toExponential(decimals) : value.toFixed(decimals + (unit === 'share' ? 2 : 0)),
  )
}

function keyFacts({ result: { take, sweeps }, counted }: StandingLocation): LocationOverview['facts'] {
  const { layout, sounder } = take.recording ?? {}
  const { latDeg, lonDeg, headingDeg } = take
  const all: [string, string | false | undefined][] = [
    ['Sweeps', layout && `${sweeps} of ${layout.passes.length * layout.azimuthsDeg.length}`],
    ['Take', `${take.take}`],
    ["In the area's figures", counted ? 'yes' : 'no'],
    ["Antennas' XPD", typeof sounder?.xpdDb === 'number' && `${fixed(sounder.xpdDb, 1)} dB`],
    ['Position', latDeg !== null && lonDeg !== null && `${fixed(latDeg, 5)}°, ${fixed(lonDeg, 5)}°`],
    ['Heading', headingDeg !== null && `${fixed(headingDeg, 0)}°`],
  ]
  return all.filter((fact): fact is [string, string] => Boolean(fact[1]))
}

export function overviewOf(standing: StandingLocation): LocationOverview {
  const { location, area, vehicle, take, simulated, recording } = standing.result.take
  // Only the refined estimator tests for bounds, so from any other source 0% would look like a finding.
  const tested = recording && settingsOf(standing.result.analysis).estimator === 'refined'
  return {
    ...{ location, area, vehicle, take, simulated },
    verdict: verdictFor(standing),
    facts: keyFacts(standing),
    figures: FIGURES.map((figure) => {
      const value = figureValue(figure, standing.result)
      return value === 0 && figure.column.startsWith('bounded_share') && !tested ? null : shownValue(figure, value)
    }),
    notes: notesOf(standing),
  }
}

export const overviewValue = ({ figures }: LocationOverview, figure: Figure): number | null =>
  figures[FIGURES.indexOf(figure)]

export function verdictBox(headline: string, { tone, reasons }: Pick<Verdict, 'tone' | 'reasons'>): Content {
  return html`<div class="verdict ${tone}" id="verdict"><strong>${headline}</strong>${reasons.length > 1 ? list(reasons) : reasons}</div>`
}

export function overviewBody(overview: LocationOverview): Content {
  return [facts(overview.facts), locationFigures((figure) => overviewValue(overview, figure)), list(overview.notes)]
}
