// Panels of one area, for its own dashboard and for the comparison.
import { VIEWS, type View } from '@polarstream/statistics'
import {
  type Columns,
  INFINITE,
  interval,
  LISTED_FIGURES,
  labelled,
  METHOD,
  NARROWBAND_XPRS,
  PATH_XPRS,
  SPREADS,
} from './columns.ts'
import { chart, table } from './panels.ts'

const QUANTITIES = {
  ...SPREADS,
  ...NARROWBAND_XPRS,
  ...PATH_XPRS,
  paths: 'Paths of a location',
  lg_delay_spread_s: 'log10 delay spread (s)',
  lg_azimuth_spread_deg: 'log10 azimuth spread (°)',
  lg_elevation_spread_deg: 'log10 elevation spread (°)',
}

const shownAs = (titles: Columns) =>
  labelled(Object.fromEntries(Object.entries(titles).map(([value, text]) => [value, { text }])))

const VIEW_LABELS = shownAs(Object.fromEntries(VIEWS.map(({ name, label }) => [name, label])))

export function summaryTable(title: string, conditions: string[]) {
  const columns = { locations: 'Locations', left_out: 'Left out', ...METHOD, xpd_db: 'XPD, the limit of XPR (dB)' }
  return table(title, { ...columns, software_version: 'Version' }, 'area', conditions)
}

export const settingsTable = (title: string, conditions: string[]) =>
  table(title, { notes: 'Notes', settings: 'Settings' }, 'area', conditions).wrapped()

export function spreadTable(title: string, conditions: string[]) {
  const columns = {
    view: 'View',
    locations: 'Locations',
    spread_mean_deg: 'Mean (°)',
    ...interval('spread_mean', '_deg', 'Mean'),
    spread_sd_deg: 'SD (°)',
  }
  return table(title, columns, 'area_view', conditions)
    .mappings(VIEW_LABELS)
    .description('Over the locations of the area. The interval is a bootstrap over locations.')
}

export function fitTable(title: string, conditions: string[]) {
  const columns = {
    view: 'View',
    a: 'a',
    b_deg: 'b (°)',
    ...interval('b', '_deg', 'b'),
    leakage_xpd_db: 'b may be leakage, at an XPD of (dB)',
    c: 'c',
    ...interval('c', '', 'c'),
    r: 'R',
    model_spread_deg: 'Spread by Eq. 10 (°)',
    model_xpr_db: 'XPR by Eq. 11 (dB)',
    model_exact_xpr_db: 'Exact XPR (dB)',
  }
  return table(title, columns, 'area_view', conditions)
    .mappings(VIEW_LABELS)
    .description('a exp(−|θ − m| / b) + c, fitted to the power polarization profile, and what that model implies.')
}

export function statisticsTable(title: string, conditions: string[]) {
  const columns = {
    quantity: 'Quantity',
    finite_count: 'Finite values',
    infinite_count: 'Infinite values',
    mean: 'Mean',
    ...interval('mean', '', 'Mean'),
    sd: 'SD',
    median: 'Median',
    ...INFINITE,
  }
  return table(title, columns, 'area_statistic', conditions)
    .mappings(shownAs(QUANTITIES))
    .wrapped()
    .description('Mean and SD are of the finite values; the median is of all.')
}

export function censoredTable(title: string, conditions: string[]) {
  const columns = {
    quantity: 'Quantity',
    bounded_share: 'Share known only as a bound',
    near_xpd_share: 'Share near the XPD limit',
    censored_mean: 'Mean',
    ...interval('censored_mean', '', 'Mean'),
    censored_sd: 'σ',
    ...interval('censored_sd', '', 'σ'),
  }
  return table(title, columns, 'area_statistic', [...conditions, '"quantity" =~ /^path_xpr/'])
    .mappings(shownAs(PATH_XPRS))
    .wrapped()
    .description('A normal law by censored maximum likelihood, which also uses the XPRs known only as a bound.')
}

export function locationsTable(title: string, conditions: string[]) {
  const columns = { location_name: 'Location', status: 'Status', ...LISTED_FIGURES }
  return table(title, columns, 'location', conditions).sorted('Location')
}

/** One analysis of the area, and what is put before the names of its curves. */
export interface Side {
  prefix: string
  conditions: string[]
}

export function pppChart({ name, label }: View, sides: Side[]) {
  const curves = sides.map(({ prefix, conditions }) => ({
    measurement: 'area_ppp',
    conditions,
    y: { [`ppp_${name}`]: `Relative power ${prefix}profile`, [`fit_${name}`]: `Relative power ${prefix}fit` },
  }))
  return chart(`Power polarization profile, ${label}`, ['angle_deg', 'Polarized angle θ (°)'], curves).axisSoftMin(0)
}

/** The names of the curves are single words, so that Grafana does not put "Tx" into the axis's title. */
const DISTRIBUTIONS: [title: string, axis: string, curves: Columns][] = [
  [
    'Polarization spread (Fig. 7)',
    'Spread (°)',
    Object.fromEntries(VIEWS.map(({ name, label }) => [`spread_${name}_deg`, label.replace(' ', '-')])),
  ],
  ['Narrowband XPR (Fig. 3)', 'XPR (dB)', { xpr_tx_v_db: 'Tx-V', xpr_tx_h_db: 'Tx-H' }],
  ['Path XPR (Fig. 4)', 'XPR (dB)', { path_xpr_tx_v_db: 'Tx-V', path_xpr_tx_h_db: 'Tx-H' }],
  ['Paths of a location', 'Paths', { paths: '' }],
]

export function distributionCharts(sides: Side[]) {
  return DISTRIBUTIONS.map(([title, axis, names]) => {
    const curves = sides.flatMap(({ prefix, conditions }) =>
      Object.entries(names).map(([quantity, name]) => ({
        measurement: 'area_distribution',
        conditions: [...conditions, `"quantity" = '${quantity}'`],
        y: { probability: `Cumulative probability ${prefix}${name}`.replace(/[ :]$/, '') },
      })),
    )
    return chart(title, ['value', axis], curves).description(
      'Infinite values keep their share of the probability, off the axis.',
    )
  })
}
