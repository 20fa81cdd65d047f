// The titles of the stored fields.
import { MappingType, type ValueMapping } from '@grafana/grafana-foundation-sdk/dashboard'
import { FIGURES, type Figure, figureTitle } from '@polarstream/results'

/** Titles by field, in the order shown. */
export type Columns = Record<string, string>

export function labelled(labels: Record<string, { text?: string; color?: string }>): ValueMapping[] {
  return [{ type: MappingType.ValueToText, options: labels }]
}

export const GRADE_COLOURS = labelled({
  good: { color: 'green' },
  'use with care': { color: 'blue' },
  'in doubt': { color: 'orange' },
  failed: { color: 'red' },
  excluded: { color: '#8e8e8e' },
})

export const interval = (name: string, unit: string, title: string): Columns => ({
  [`${name}_low${unit}`]: `${title} 95% from`,
  [`${name}_high${unit}`]: `${title} 95% to`,
})

export const INFINITE = { infinite: 'Infinite figures' }
export const METHOD = { estimator: 'Estimator', polarized_angle: 'Polarized angle' }
const PLACE = { location_name: 'Location', area_name: 'Area', vehicle_name: 'Vehicle', take: 'Take' }
export const PROGRESS = { ...PLACE, sweeps: 'Sweeps received', planned_sweeps: 'Sweeps planned' }
export const VERDICT = { ...PLACE, grade: 'Grade', verdict: 'Verdict' }
export const DEAD_LETTER = {
  location_name: 'Location',
  stage: 'Stage',
  code: 'Code',
  reason: 'Reason',
  topic: 'Topic',
  partition: 'Partition',
  offset: 'Offset',
}

const titlesOf = (wanted: (figure: Figure) => unknown): Columns =>
  Object.fromEntries(FIGURES.filter(wanted).map((figure) => [figure.column, figureTitle(figure)]))

export const SPREADS = titlesOf(({ column }) => column.startsWith('spread_'))
export const NARROWBAND_XPRS = titlesOf(({ column }) => column.startsWith('xpr_'))
export const PATH_XPRS = { path_xpr_tx_v_db: 'Path XPR, Tx V (dB)', path_xpr_tx_h_db: 'Path XPR, Tx H (dB)' }

export const LISTED_FIGURES = { ...titlesOf(({ listed }) => listed), ...INFINITE }
export const ALL_FIGURES = { ...titlesOf(() => true), ...INFINITE }
