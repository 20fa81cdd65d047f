// A result folder, read into rows that carry the names of the fields in InfluxDB.
import { unguardCell } from '@polarstream/results'
import type { Distribution, Interval } from '@polarstream/schemas'
import { readCsv, readJson } from '../cli.ts'
import type { Row } from './grafana.ts'

export const VIEW_NAMES = ['tx_v', 'tx_h', 'rx_v', 'rx_h']
const TEXT_COLUMNS = /^(area|location|vehicle|status|verdict|grade|notes|problem|excluded_reason|polarized_angle)$/

/** The rule that docs/dashboards.md gives for ids in tags and variables. */
const tagOf = (id: unknown): string =>
  String(id).replace(/%(?=[\dA-F]{2})|[\\$\p{Cc}]/gu, (character) => encodeURIComponent(character))

function typed(cells: Record<string, string>): Row {
  const valueFrom = (cell: string) =>
    cell === '' ? null : /^(true|false)$/.test(cell) ? cell === 'true' : Number(cell)
  return Object.fromEntries(
    Object.entries(cells).map(([column, cell]) => [
      column,
      TEXT_COLUMNS.test(column) ? unguardCell(cell) : valueFrom(cell),
    ]),
  )
}

const ends = (name: string, unit: string, interval?: Interval | null): Row => ({
  [`${name}_low${unit}`]: interval?.low ?? null,
  [`${name}_high${unit}`]: interval?.high ?? null,
})

/** An entry of areas.json. */
type AreaJson = ReturnType<typeof readJson>

function viewRow(
  name: string,
  { spreadMeanDeg, spreadSdDeg, spreadMeanInterval, spreadDeg, fit, model, leakageXpdDb }: AreaJson,
): Row {
  return {
    view: name,
    locations: spreadDeg.count,
    spread_mean_deg: spreadMeanDeg,
    spread_sd_deg: spreadSdDeg,
    ...ends('spread_mean', '_deg', spreadMeanInterval),
    ...{ a: fit.a, b_deg: fit.bDeg, c: fit.c, r: fit.r },
    ...ends('b', '_deg', fit.bInterval),
    ...ends('c', '', fit.cInterval),
    leakage_xpd_db: leakageXpdDb,
    model_spread_deg: model?.spreadDeg ?? null,
    model_xpr_db: model?.xprDb ?? null,
    model_exact_xpr_db: model?.exactXprDb ?? null,
  }
}

function distributionsOf(area: AreaJson): Record<string, Distribution | null | undefined> {
  return {
    ...Object.fromEntries(VIEW_NAMES.map((name) => [`spread_${name}_deg`, area.views[name]?.spreadDeg])),
    xpr_tx_v_db: area.xpr.tx_v?.narrowbandDb,
    xpr_tx_h_db: area.xpr.tx_h?.narrowbandDb,
    path_xpr_tx_v_db: area.xpr.tx_v?.pathDb,
    path_xpr_tx_h_db: area.xpr.tx_h?.pathDb,
    paths: area.pathCount,
    lg_delay_spread_s: area.lgDelaySpread,
    lg_azimuth_spread_deg: area.lgAzimuthSpread,
    lg_elevation_spread_deg: area.lgElevationSpread,
  }
}

function statisticRow(area: AreaJson, quantity: string, distribution: Distribution): Row {
  const xpr = area.xpr[quantity.slice('path_xpr_'.length, -'_db'.length)]
  return {
    quantity,
    finite_count: distribution.count,
    infinite_count: distribution.infinite,
    ...{ mean: distribution.mean, sd: distribution.sd, median: Number(distribution.median) },
    ...ends('mean', '', distribution.meanInterval),
    bounded_share: xpr?.boundedShare ?? null,
    near_xpd_share: xpr?.nearXpdShare ?? null,
    censored_mean: xpr?.censored?.meanDb ?? null,
    censored_sd: xpr?.censored?.sigmaDb ?? null,
    ...ends('censored_mean', '', xpr?.censored?.meanInterval),
    ...ends('censored_sd', '', xpr?.censored?.sigmaInterval),
  }
}

function areaOf(name: string, area: AreaJson, analysis: AreaJson) {
  const distributions = distributionsOf(area)
  const row: Row = {
    area: tagOf(name),
    area_name: name,
    locations: area.locations,
    left_out: area.leftOut,
    estimator: area.estimator,
    polarized_angle: area.polarizedAngle,
    xpd_db: area.xpr.xpdLimitDb,
    notes: area.notes.join(' '),
    software_version: analysis.softwareVersion,
    settings: Object.entries(analysis.settings)
      .map((pair) => `${pair[0]}=${pair[1]}`)
      .join(' '),
    ...Object.fromEntries(VIEW_NAMES.map((view) => [`spread_${view}_deg`, area.views[view]?.spreadMeanDeg ?? null])),
  }
  const views = VIEW_NAMES.flatMap((view) => (area.views[view] ? [viewRow(view, area.views[view])] : []))
  const statistics = Object.entries(distributions).flatMap(([quantity, one]) =>
    one ? [statisticRow(area, quantity, one)] : [],
  )
  return { row, views, statistics, distributions, json: area }
}

function locationOf(cells: Row, estimator: string): Row {
  const doubted = cells.status === 'partial' || (cells.status === 'complete' && cells.verdict !== 'good')
  const ids = ['location', 'area', 'vehicle'].flatMap((id) => [
    [id, tagOf(cells[id])],
    [`${id}_name`, cells[id]],
  ])
  // The verdict's text does not tell a doubt about the figures from one about the measurement.
  const doubt = cells.status === 'complete' && cells.grade === 'use with care' ? cells.grade : 'in doubt'
  const grade = doubted ? doubt : cells.status === 'complete' ? 'good' : cells.status
  return { ...cells, ...Object.fromEntries(ids), estimator, grade }
}

export function readExport(folder: string) {
  const analysis = readJson(folder, 'analysis.json')
  const locations = readCsv(folder, 'locations.csv').map((cells) =>
    locationOf(typed(cells), analysis.settings.estimator),
  )
  const paths = readCsv(folder, 'paths.csv').map((cells): Row => {
    const path = typed(cells)
    const power = ['p_vv', 'p_vh', 'p_hv', 'p_hh'].reduce((sum, pair) => sum + Number(path[pair]), 0)
    const total = locations.find((location) => location.location_name === path.location)?.total_power
    return { ...path, location: tagOf(path.location), relative_power_db: 10 * Math.log10(power / Number(total)) }
  })
  const areas = Object.entries(readJson(folder, 'areas.json')).map(([name, area]) => areaOf(name, area, analysis))
  return {
    campaign: tagOf(analysis.campaign),
    analysis: tagOf(analysis.analysis),
    settings: analysis.settings,
    locations,
    paths,
    areas,
  }
}

export type Export = ReturnType<typeof readExport>
