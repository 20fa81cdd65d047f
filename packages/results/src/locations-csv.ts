import { settingsOf } from '@polarstream/core'
import type { LocationResult } from '@polarstream/schemas'
import { VIEWS } from '@polarstream/statistics'
import { type Column, tableCsv } from './csv-table.ts'
import type { ResultSet, StandingLocation } from './result-set.ts'
import { notesOf, verdictOf } from './verdict.ts'

type OfLocation = Column<StandingLocation>

function boundedShare({ paths }: LocationResult, power: 'pVh' | 'pHv'): number | null {
  const measured = paths.filter((path) => path[power] !== null)
  return measured.length > 0 ? measured.filter((path) => path[`${power}Bound`] !== null).length / measured.length : null
}

const COLUMNS: OfLocation[] = [
  ['area', ({ result }) => result.take.area],
  ['location', ({ result }) => result.take.location],
  ['vehicle', ({ result }) => result.take.vehicle],
  ['status', ({ status }) => status],
  ['paths', ({ result }) => (result.status === 'failed' ? null : result.paths.length)],
  ...VIEWS.map(({ key, name }): OfLocation => [`spread_${name}_deg`, ({ result }) => result.figures.spreadDeg[key]]),
  ['xpr_tx_v_db', ({ result }) => result.figures.xprTxVDb],
  ['xpr_tx_h_db', ({ result }) => result.figures.xprTxHDb],
  ['delay_spread_ns', ({ result }) => result.figures.delaySpreadNs],
  ['azimuth_spread_deg', ({ result }) => result.figures.azimuthSpreadDeg],
  ['elevation_spread_deg', ({ result }) => result.figures.elevationSpreadDeg],
  ...VIEWS.map(
    ({ key, name }): OfLocation => [`mean_theta_${name}_deg`, ({ result }) => result.figures.meanAngleDeg[key]],
  ),
  ['total_power', ({ result }) => result.figures.totalPower],
  ['dynamic_range_db', ({ result }) => result.dynamicRangeDb],
  ['unexplained_power_share', ({ result }) => result.unexplainedPowerShare],
  ['bounded_share_tx_v', ({ result }) => boundedShare(result, 'pVh')],
  ['bounded_share_tx_h', ({ result }) => boundedShare(result, 'pHv')],
  ['take', ({ result }) => result.take.take],
  ['sweeps', ({ result }) => result.sweeps],
  ['snapshots', ({ result }) => result.snapshots],
  ['lat_deg', ({ result }) => result.take.latDeg],
  ['lon_deg', ({ result }) => result.take.lonDeg],
  ['heading_deg', ({ result }) => result.take.headingDeg],
  ['chip_ns', ({ result: { take } }) => take.recording && 1e9 / take.recording.sounder.chipRateHz],
  [
    'delay_period_ns',
    ({ result: { take } }) =>
      take.recording && (take.recording.layout.taps / take.recording.sounder.sampleRateHz) * 1e9,
  ],
  ['counted', ({ counted }) => counted],
  ['simulated', ({ result }) => result.take.simulated],
  ['polarized_angle', ({ result }) => settingsOf(result.analysis).polarizedAngle],
  ['verdict', verdictOf],
  ['problem', ({ result }) => result.problem],
  ['excluded_reason', ({ excludedReason }) => excludedReason],
  ['notes', (location) => notesOf(location).join(' ')],
]

export const locationsCsv = ({ locations }: ResultSet): string => tableCsv(COLUMNS, locations)
