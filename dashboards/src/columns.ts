// The titles of the stored fields.
import { MappingType, type ValueMapping } from '@grafana/grafana-foundation-sdk/dashboard'
import { VIEWS } from '@polarstream/statistics'

/** Titles by field, in the order shown. */
export type Columns = Record<string, string>

export function labelled(labels: Record<string, { text?: string; color?: string }>): ValueMapping[] {
  return [{ type: MappingType.ValueToText, options: labels }]
}

export const GRADE_COLOURS = labelled({
  good: { color: 'green' },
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
export const PROGRESS = { ...PLACE, sweeps: 'Sweeps in', planned_sweeps: 'Sweeps planned' }
export const VERDICT = { ...PLACE, grade: 'Grade', verdict: 'Verdict' }

export const SPREADS: Columns = Object.fromEntries(
  VIEWS.map(({ name, label }) => [`spread_${name}_deg`, `Spread ${label} (°)`]),
)

export const NARROWBAND_XPRS = { xpr_tx_v_db: 'Narrowband XPR Tx V (dB)', xpr_tx_h_db: 'Narrowband XPR Tx H (dB)' }
export const PATH_XPRS = { path_xpr_tx_v_db: 'Path XPR Tx V (dB)', path_xpr_tx_h_db: 'Path XPR Tx H (dB)' }

export const LOCATION_FIGURES = {
  paths: 'Paths',
  ...SPREADS,
  ...NARROWBAND_XPRS,
  delay_spread_ns: 'Delay spread (ns)',
  azimuth_spread_deg: 'Azimuth spread (°)',
  elevation_spread_deg: 'Elevation spread (°)',
  dynamic_range_db: 'Dynamic range (dB)',
  ...INFINITE,
}
