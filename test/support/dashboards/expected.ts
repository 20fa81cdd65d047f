// What each panel and variable must show, going by its title and the result files alone.
import { type Export, VIEW_NAMES } from './exported.ts'
import type { Row, Selection } from './grafana.ts'

/** The part of one analysis's results that a dashboard's variables select. */
function selected(all: Export[], selection: Selection, analysisVariable = 'analysis') {
  const fits = (row: Row, ...variables: string[]) =>
    variables.every((variable) => selection[variable]?.includes(String(row[variable])) ?? true)
  const found = all.find(({ campaign, analysis }) =>
    fits({ campaign, [analysisVariable]: analysis }, 'campaign', analysisVariable),
  )
  const { locations = [], paths = [], areas = [], settings } = found ?? {}
  return {
    settings,
    ofCampaign: locations,
    ofArea: locations.filter((row) => fits(row, 'area')),
    ofVehicle: locations.filter((row) => fits(row, 'area', 'vehicle')),
    location: locations.filter((row) => fits(row, 'location')),
    paths: paths.filter((row) => fits(row, 'location')),
    areas: areas.filter(({ row }) => fits(row, 'area')),
  }
}
type Selected = ReturnType<typeof selected>

export function expectedOptions(all: Export[], selection: Selection, variable: string): string[] {
  const { ofCampaign, ofArea, ofVehicle } = selected(all, selection)
  const rows = { area: ofCampaign, vehicle: ofArea, location: ofVehicle }[variable]
  if (rows) return [...new Set(rows.map((row) => String(row[variable])))]
  if (variable === 'campaign') return [...new Set(all.map(({ campaign }) => campaign))]
  return all.filter(({ campaign }) => selection.campaign?.includes(campaign)).map(({ analysis }) => analysis)
}

const counted = (rows: Row[]): Row[] => (rows.length > 0 ? [{ locations: rows.length }] : [])
const graded = (grade: string) => (from: Selected) => [counted(from.ofVehicle.filter((row) => row.grade === grade))]
const withFinite = (rows: Row[], ...fields: string[]) =>
  rows.filter((row) => fields.every((field) => Number.isFinite(row[field])))

const ppp = (view: string) => (from: Selected) => [
  from.areas.flatMap(({ json }) => {
    const { ppp = [], fit } = json.views[view] ?? {}
    return ppp.map((power: number, step: number) => {
      const offDeg = Math.abs(step / 10 - (view.endsWith('v') ? 0 : 90))
      const fitted = fit.c + (fit.a > 0 ? fit.a * Math.exp(-offDeg / fit.bDeg) : 0)
      return { angle_deg: step / 10, [`ppp_${view}`]: power, [`fit_${view}`]: fitted }
    })
  }),
]

const cumulative =
  (...quantities: string[]) =>
  (from: Selected) =>
    quantities.map((quantity) =>
      from.areas.flatMap(({ distributions }) => {
        const { quantiles = [], count = 0, infinite = 0, minusInfinite = 0 } = distributions[quantity] ?? {}
        const below = (at: number) => minusInfinite + ((at + 0.5) / quantiles.length) * count
        return quantiles.map((value, at) => ({ value, probability: below(at) / (count + infinite) }))
      }),
    )

/** By title: the rows of each of a panel's queries. */
const PANELS: Record<string, (from: Selected) => Row[][]> = {
  'All locations': (from) => [counted(from.ofVehicle)],
  'In the area figures': (from) => [counted(from.ofVehicle.filter((row) => row.counted))],
  'In doubt': graded('in doubt'),
  Failed: graded('failed'),
  Excluded: graded('excluded'),
  'Map of verdicts': (from) => [withFinite(from.ofVehicle, 'lat_deg', 'lon_deg')],
  'Map of spread, Tx V': (from) => [
    withFinite(from.ofVehicle, 'lat_deg', 'lon_deg', 'spread_tx_v_deg').filter((row) => row.counted),
  ],
  'Being measured': () => [[]],
  'Dead letters of the campaign': () => [[]],
  Verdicts: (from) => [from.ofVehicle],
  Locations: (from) => [from.ofVehicle],
  ...Object.fromEntries(
    ['Areas', 'Area', 'Notes and settings'].map((title) => [
      title,
      (from: Selected) => [from.areas.map(({ row }) => row)],
    ]),
  ),
  'Polarization spread (Table 2)': (from) => [from.areas.flatMap(({ views }) => views)],
  'Fit of the profile (Table 3)': (from) => [from.areas.flatMap(({ views }) => views)],
  Statistics: (from) => [from.areas.flatMap(({ statistics }) => statistics)],
  'Path XPR with its bounds': (from) => [
    from.areas.flatMap(({ statistics }) =>
      statistics.filter(({ quantity }) => String(quantity).startsWith('path_xpr')),
    ),
  ],
  'Power polarization profile, Tx V': ppp('tx_v'),
  'Power polarization profile, Tx H': ppp('tx_h'),
  'Power polarization profile, Rx V': ppp('rx_v'),
  'Power polarization profile, Rx H': ppp('rx_h'),
  'Polarization spread (Fig. 7)': cumulative(...VIEW_NAMES.map((view) => `spread_${view}_deg`)),
  'Narrowband XPR (Fig. 3)': cumulative('xpr_tx_v_db', 'xpr_tx_h_db'),
  'Path XPR (Fig. 4)': cumulative('path_xpr_tx_v_db', 'path_xpr_tx_h_db'),
  'Paths of a location': cumulative('paths'),
  Verdict: (from) => [from.location],
  Figures: (from) => [from.location],
  Paths: (from) => [from.paths],
  'Azimuth and delay': (from) => [withFinite(from.paths, 'delay_ns', 'azimuth_deg', 'relative_power_db')],
  'Elevation and azimuth': (from) => [withFinite(from.paths, 'elevation_deg', 'azimuth_deg', 'relative_power_db')],
}

export function expectedRows(all: Export[], selection: Selection, uid: string, title: string): Row[][] {
  const [, plain, side] = /^(.*?)(?: \([AB]: \$(\w+)\))?$/.exec(title) as string[]
  const from = selected(all, selection, side)
  if (title === 'Data') {
    const shown = /(campaign|maps)$/.test(uid) ? from.ofVehicle : uid.endsWith('location') ? from.location : from.ofArea
    return [[...new Set(shown.map((row) => row.simulated))].map((simulated) => ({ simulated }))]
  }
  if (!PANELS[plain]) throw new Error(`no values are expected of the panel "${title}"`)
  const overlaid = 'analysis_b' in selection && !side
  return [from, ...(overlaid ? [selected(all, selection, 'analysis_b')] : [])].flatMap(PANELS[plain])
}

/** The result files hold no delay profile, but figures that follow from it. */
export function profileFacts(all: Export[], selection: Selection) {
  const { location, settings } = selected(all, selection)
  return { location: location[0], settings }
}
