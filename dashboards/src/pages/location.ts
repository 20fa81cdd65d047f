import { VIEWS } from '@polarstream/statistics'
import { ALL_FIGURES, INFINITE, METHOD, PATH_XPRS, VERDICT } from '../columns.ts'
import type { Page } from '../dashboard.ts'
import { chart, origin, table } from '../panels.ts'
import { OF } from '../query.ts'
import { analysisVariable, areasVariable, campaignVariable, locationVariable, vehiclesVariable } from '../variables.ts'

const PATH = {
  delay_ns: 'Delay (ns)',
  azimuth_deg: 'Azimuth (°)',
  elevation_deg: 'Elevation (°)',
  bearing_deg: 'Bearing (°)',
  relative_power_db: 'Share of power (dB)',
  ...Object.fromEntries(['p_vv', 'p_vh', 'p_hv', 'p_hh'].map((power) => [power, power])),
  ...Object.fromEntries(VIEWS.map(({ name, label }) => [`theta_${name}_deg`, `θ ${label} (°)`])),
  ...PATH_XPRS,
  path_xpr_tx_v_min_db: 'XPR Tx V at least (dB)',
  path_xpr_tx_h_min_db: 'XPR Tx H at least (dB)',
  ...INFINITE,
}

function profileChart() {
  const names = {
    power_db: 'profile',
    noise_db: 'noise level',
    noise_threshold_db: 'noise margin',
    range_threshold_db: 'delay range',
  }
  const curves = Object.entries(names).map(([field, name]) => ({
    measurement: 'delay_profile',
    conditions: OF.location,
    y: { [field]: `Power (dB) ${name}` },
  }))
  return chart('Delay profile', ['delay_ns', PATH.delay_ns], curves).description(
    'Summed over azimuths and polarizations. A profile of over 1,024 taps shows the peak of each bin.',
  )
}

function pathChart(title: string, x: keyof typeof PATH, y: keyof typeof PATH) {
  const points = { measurement: 'path', conditions: OF.location, y: { [y]: PATH[y] } }
  return chart(title, [x, PATH[x]], [points], ['relative_power_db', PATH.relative_power_db]).description(
    'Red paths are the strongest, blue ones the weakest.',
  )
}

export function locationPage(): Page {
  const verdict = table('Verdict', { ...VERDICT, notes: 'Notes' }, 'location', OF.location)
    .graded()
    .wrapped()
  const figures = { sweeps: 'Sweeps', ...ALL_FIGURES }
  return {
    name: 'location',
    title: 'Location',
    description: 'The verdict, delay profile and paths of one stop.',
    variables: [campaignVariable(), analysisVariable(), areasVariable(), vehiclesVariable(), locationVariable()],
    bands: [
      { height: 6, widths: [4, 20], panels: [origin(OF.location), verdict] },
      { height: 5, panels: [table('Figures', { ...figures, ...METHOD }, 'location', OF.location)] },
      { height: 9, panels: [profileChart()] },
      {
        height: 10,
        panels: [
          pathChart('Azimuth and delay', 'delay_ns', 'azimuth_deg'),
          pathChart('Elevation and azimuth', 'azimuth_deg', 'elevation_deg'),
        ],
      },
      { height: 14, panels: [table('Paths', PATH, 'path', OF.location)] },
    ],
  }
}
