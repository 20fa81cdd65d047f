// The five series of an area.
import { settingsOf } from '@polarstream/core'
import type { AreaResult, AreaXpr, Distribution, Interval } from '@polarstream/schemas'
import { cumulativePoints, fittedPower, PPP_STEP_DEG, VIEWS } from '@polarstream/statistics'
import type { Row, SeriesContent } from './series.ts'

const ends = (name: string, unit: string, interval: Interval | null | undefined): Row => ({
  [`${name}_low${unit}`]: interval?.low,
  [`${name}_high${unit}`]: interval?.high,
})

function measuredViews({ views }: AreaResult) {
  return VIEWS.flatMap((view) => {
    const figures = views[view.key]
    return figures ? [{ ...view, ...figures }] : []
  })
}

function areaRows(area: AreaResult): Row[] {
  // All of its locations have moved to other areas.
  if (area.locations + area.leftOut === 0) return []
  const settings = settingsOf(area.analysis)
  return [
    {
      area_name: area.area,
      locations: area.locations,
      left_out: area.leftOut,
      simulated: area.simulated,
      ...Object.fromEntries(measuredViews(area).map((view) => [`spread_${view.name}_deg`, view.spreadDeg.mean])),
      xpd_db: area.xpdDb,
      notes: area.notes.join(' '),
      estimator: settings.estimator,
      polarized_angle: settings.polarizedAngle,
      settings: Object.entries(settings)
        .map(([name, value]) => `${name}=${value}`)
        .join(' '),
      software_version: area.analysis.softwareVersion,
    },
  ]
}

function viewRows(area: AreaResult): Row[] {
  return measuredViews(area).map(({ name, spreadDeg, fit, model, leakageXpdDb }) => ({
    view: name,
    locations: spreadDeg.count,
    spread_mean_deg: spreadDeg.mean,
    ...ends('spread_mean', '_deg', spreadDeg.meanInterval),
    spread_sd_deg: spreadDeg.sd,
    a: fit.a,
    // Without a peak, any decay fits.
    b_deg: fit.a > 0 ? fit.bDeg : null,
    ...ends('b', '_deg', fit.bInterval),
    leakage_xpd_db: leakageXpdDb,
    c: fit.c,
    ...ends('c', '', fit.cInterval),
    r: fit.r,
    model_spread_deg: model?.spreadDeg,
    model_xpr_db: model?.xprDb,
    model_exact_xpr_db: model?.exactXprDb,
  }))
}

function pppRows(area: AreaResult): Row[] {
  const rows: Row[] = []
  for (const { name, ppp, fit, centreDeg } of measuredViews(area)) {
    ppp.forEach((power, step) => {
      const angleDeg = step / (1 / PPP_STEP_DEG)
      rows[step] ??= { angle_deg: angleDeg }
      rows[step][`ppp_${name}`] = power
      rows[step][`fit_${name}`] = fittedPower(fit, centreDeg, angleDeg)
    })
  }
  return rows
}

function quantitiesOf(area: AreaResult): { quantity: string; distribution: Distribution; perPath?: AreaXpr | null }[] {
  const all: [string, Distribution | null | undefined, (AreaXpr | null)?][] = [
    ...measuredViews(area).map((view): [string, Distribution] => [`spread_${view.name}_deg`, view.spreadDeg]),
    ['xpr_tx_v_db', area.xprTxV?.narrowbandDb],
    ['xpr_tx_h_db', area.xprTxH?.narrowbandDb],
    ['path_xpr_tx_v_db', area.xprTxV?.pathDb, area.xprTxV],
    ['path_xpr_tx_h_db', area.xprTxH?.pathDb, area.xprTxH],
    ['paths', area.pathCount],
    ['lg_delay_spread_s', area.lgDelaySpread],
    ['lg_azimuth_spread_deg', area.lgAzimuthSpread],
    ['lg_elevation_spread_deg', area.lgElevationSpread],
  ]
  return all.flatMap(([quantity, distribution, perPath]) => (distribution ? [{ quantity, distribution, perPath }] : []))
}

function statisticRows(area: AreaResult): Row[] {
  return quantitiesOf(area).map(({ quantity, distribution, perPath }) => ({
    quantity,
    finite_count: distribution.count,
    infinite_count: distribution.infinite,
    mean: distribution.mean,
    ...ends('mean', '', distribution.meanInterval),
    sd: distribution.sd,
    median: distribution.median,
    bounded_share: perPath?.boundedShare,
    near_xpd_share: perPath?.nearXpdShare,
    censored_mean: perPath?.censored?.meanDb,
    ...ends('censored_mean', '', perPath?.censored?.meanInterval),
    censored_sd: perPath?.censored?.sigmaDb,
    ...ends('censored_sd', '', perPath?.censored?.sigmaInterval),
  }))
}

function distributionRows(area: AreaResult): Row[] {
  return quantitiesOf(area).flatMap(({ quantity, distribution }) =>
    cumulativePoints(distribution).map(({ value, probability }) => ({ quantity, value, probability })),
  )
}

const ROWS_BY_MEASUREMENT = {
  area: areaRows,
  area_view: viewRows,
  area_ppp: pppRows,
  area_statistic: statisticRows,
  area_distribution: distributionRows,
}

export const AREA_MEASUREMENTS = Object.keys(ROWS_BY_MEASUREMENT)

export function areaSeries(area: AreaResult): SeriesContent[] {
  const tags = { campaign: area.campaign, analysis: area.analysis.name, area: area.area }
  return Object.entries(ROWS_BY_MEASUREMENT).map(([measurement, rowsOf]) => ({
    measurement,
    tags,
    rows: () => rowsOf(area),
  }))
}
