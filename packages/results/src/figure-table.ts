// The figures of a location. locations.csv, the terminal, InfluxDB, Grafana, the report and the live page all read this
// table. Add new rows at its end, and never rename a released column.
import type { LocationResult } from '@polarstream/schemas'
import { ratioDb, VIEWS } from '@polarstream/statistics'
import type { Figure } from './figure.ts'
import { whyNoDistance, whyNoPathLoss } from './path-loss-reasons.ts'

function boundedShare({ paths }: LocationResult, power: 'pVh' | 'pHv'): number | null {
  const measured = paths.filter((path) => path[power] !== null)
  return measured.length > 0 ? measured.filter((path) => path[`${power}Bound`] !== null).length / measured.length : null
}

export const FIGURES: readonly Figure[] = [
  {
    key: ({ status, paths }) => (status === 'failed' ? null : paths.length),
    column: 'paths',
    label: 'Paths',
    unit: '',
    decimals: 0,
    listed: true,
    terminalHeading: 'paths',
  },
  ...VIEWS.map(
    ({ key, name, label }): Figure => ({
      key: ({ figures }) => figures.spreadDeg[key],
      column: `spread_${name}_deg`,
      label: 'Polarization spread',
      view: label,
      unit: '°',
      decimals: 2,
      listed: true,
      terminalHeading: `${name}°`,
    }),
  ),
  ...(['V', 'H'] as const).map(
    (txPol): Figure => ({
      key: `xprTx${txPol}Db`,
      column: `xpr_tx_${txPol.toLowerCase()}_db`,
      label: 'Narrowband XPR',
      view: `Tx ${txPol}`,
      unit: 'dB',
      decimals: 2,
      listed: true,
      terminalHeading: `XPR ${txPol} dB`,
    }),
  ),
  {
    key: 'delaySpreadNs',
    column: 'delay_spread_ns',
    label: 'Delay spread',
    unit: 'ns',
    decimals: 2,
    listed: true,
    terminalHeading: 'delay ns',
  },
  { key: 'azimuthSpreadDeg', column: 'azimuth_spread_deg', label: 'Azimuth spread', unit: '°', decimals: 2 },
  { key: 'elevationSpreadDeg', column: 'elevation_spread_deg', label: 'Elevation spread', unit: '°', decimals: 2 },
  ...VIEWS.map(
    ({ key, name, label }): Figure => ({
      key: ({ figures }) => figures.meanAngleDeg[key],
      column: `mean_theta_${name}_deg`,
      label: 'Mean angle θ',
      view: label,
      unit: '°',
      decimals: 2,
    }),
  ),
  { key: 'totalPower', column: 'total_power', label: 'Total power', unit: 'linear', decimals: 3 },
  { key: 'dynamicRangeDb', column: 'dynamic_range_db', label: 'Dynamic range', unit: 'dB', decimals: 1, listed: true },
  {
    key: 'unexplainedPowerShare',
    column: 'unexplained_power_share',
    label: 'Unexplained power',
    unit: 'share',
    decimals: 1,
  },
  ...(['V', 'H'] as const).map(
    (txPol): Figure => ({
      key: (result) => boundedShare(result, txPol === 'V' ? 'pVh' : 'pHv'),
      column: `bounded_share_tx_${txPol.toLowerCase()}`,
      label: 'Paths with a bounded XPR',
      view: `Tx ${txPol}`,
      unit: 'share',
      decimals: 0,
    }),
  ),
  { key: 'diffuseShare', column: 'diffuse_share', label: 'Power in no listed path', unit: 'share', decimals: 1 },
  {
    key: 'profileDelaySpreadNs',
    column: 'profile_delay_spread_ns',
    label: 'Delay spread of the profile',
    unit: 'ns',
    decimals: 2,
  },
  ...(['V', 'H'] as const).map(
    (txPol): Figure => ({
      key: `profileXprTx${txPol}Db`,
      column: `profile_xpr_tx_${txPol.toLowerCase()}_db`,
      label: 'XPR of the profiles',
      view: `Tx ${txPol}`,
      unit: 'dB',
      decimals: 2,
      whyEmpty: ({ take, figures }) =>
        take.recording && figures[`xprTx${txPol}Db`] !== null && typeof figures.diffuseShare === 'number'
          ? `One power of Tx ${txPol} is below the noise of the profiles, so they give no XPR.`
          : null,
    }),
  ),
  { key: 'kFactorDb', column: 'k_factor_db', label: 'K factor', unit: 'dB', decimals: 1 },
  { key: 'pathLossDb', column: 'path_loss_db', label: 'Path loss', unit: 'dB', decimals: 1, whyEmpty: whyNoPathLoss },
  {
    key: ({ take }) => take.distanceM,
    column: 'distance_m',
    label: 'Distance',
    unit: 'm',
    decimals: 1,
    whyEmpty: whyNoDistance,
  },
  ...(['Azimuth', 'Elevation'] as const).map(
    (angle): Figure => ({
      key: `departure${angle}SpreadDeg`,
      column: `departure_${angle.toLowerCase()}_spread_deg`,
      label: `${angle} spread of departure`,
      unit: '°',
      decimals: 2,
    }),
  ),
  ...(['V', 'H'] as const).map(
    (txPol): Figure => ({
      key: ({ diffuse }) =>
        diffuse && (txPol === 'V' ? ratioDb(diffuse.pVv, diffuse.pVh) : ratioDb(diffuse.pHh, diffuse.pHv)),
      column: `diffuse_xpr_tx_${txPol.toLowerCase()}_db`,
      label: 'XPR of the diffuse part',
      view: `Tx ${txPol}`,
      unit: 'dB',
      decimals: 1,
    }),
  ),
  {
    key: ({ diffuse }) => diffuse?.delaySpreadNs,
    column: 'diffuse_delay_spread_ns',
    label: 'Delay spread of the diffuse part',
    unit: 'ns',
    decimals: 1,
  },
  {
    key: ({ diffuse }) => diffuse?.azimuthSpreadDeg,
    column: 'diffuse_azimuth_spread_deg',
    label: 'Azimuth spread of the diffuse part',
    unit: '°',
    decimals: 1,
  },
]
