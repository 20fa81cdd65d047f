import { settingsOf } from '@polarstream/core'
import type { AreaResult, AreaView, AreaXpr, LocationResult, Polarization } from '@polarstream/schemas'
import { distributionOf, pathXprDb, relativePowerDb, tr38901Rows, tr38901Values, VIEWS } from '@polarstream/statistics'
import { jsonText } from './json-text.ts'
import type { ResultSet } from './result-set.ts'

const POWER_BAND_DB = 5

/** Fig. 5 in bands of relative power. Its single points are in paths.csv. */
function xprByPower(results: LocationResult[], txPol: Polarization) {
  const bands = new Map<number, number[]>()
  for (const { paths, figures } of results) {
    for (const path of paths) {
      const powerDb = relativePowerDb(path, txPol, figures.totalPower)
      const xprDb = pathXprDb(path, txPol)
      if (powerDb === null || xprDb === null) continue
      const band = Math.max(0, Math.floor(-powerDb / POWER_BAND_DB))
      if (!bands.get(band)?.push(xprDb)) bands.set(band, [xprDb])
    }
  }
  return [...bands]
    .sort(([a], [b]) => a - b)
    .map(([band, xprsDb]) => {
      const xpr = distributionOf(new Float64Array(xprsDb))
      return {
        powerFromDb: -(band + 1) * POWER_BAND_DB,
        powerToDb: -band * POWER_BAND_DB,
        paths: xprsDb.length,
        infinite: xpr?.infinite ?? xprsDb.length,
        medianXprDb: xpr?.median ?? null,
        meanXprDb: xpr?.mean ?? null,
        sdXprDb: xpr?.sd ?? null,
      }
    })
}

function viewJson(view: AreaView | null) {
  if (!view) return null
  const { spreadDeg, fit, model, ppp } = view
  return {
    spreadMeanDeg: spreadDeg.mean,
    spreadSdDeg: spreadDeg.sd,
    spreadMeanInterval: spreadDeg.meanInterval,
    fit: { ...fit, bDeg: fit.a > 0 ? fit.bDeg : null },
    leakageXpdDb: view.leakageXpdDb ?? null,
    model,
    spreadDeg,
    ppp,
  }
}

function areaJson(area: AreaResult, counted: LocationResult[]) {
  const xprJson = (xpr: AreaXpr | null, txPol: Polarization) => xpr && { ...xpr, byPower: xprByPower(counted, txPol) }
  const { estimator, polarizedAngle } = settingsOf(area.analysis)
  return {
    locations: area.locations,
    leftOut: area.leftOut,
    simulated: area.simulated,
    estimator,
    polarizedAngle,
    carrierHz: area.carrierHz,
    notes: area.notes,
    views: Object.fromEntries(VIEWS.map(({ key, name }) => [name, viewJson(area.views[key])])),
    xpr: {
      xpdLimitDb: area.xpdDb,
      tx_v: xprJson(area.xprTxV, 'V'),
      tx_h: xprJson(area.xprTxH, 'H'),
      pooledPaths: area.pooledPathXpr,
    },
    pathCount: area.pathCount,
    lgDelaySpread: area.lgDelaySpread,
    lgAzimuthSpread: area.lgAzimuthSpread,
    lgElevationSpread: area.lgElevationSpread,
    lgDepartureAzimuthSpread: area.lgDepartureAzimuthSpread,
    lgDepartureElevationSpread: area.lgDepartureElevationSpread,
    kFactorDb: area.kFactorDb,
    pathLoss: area.pathLoss,
    tr38901: { area: tr38901Values(area), scenarios: tr38901Rows(area.carrierHz) },
  }
}

export function areasJson({ areas, locations }: ResultSet): string {
  const counted = new Map(areas.map(({ area }): [string, LocationResult[]] => [area, []]))
  for (const location of locations) if (location.counted) counted.get(location.result.take.area)?.push(location.result)
  return jsonText(new Map(areas.map((area) => [area.area, areaJson(area, counted.get(area.area) ?? [])])))
}
