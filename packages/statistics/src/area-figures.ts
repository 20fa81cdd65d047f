import type { Settings } from '@polarstream/core'
import type { AreaResult, AreaView, AreaXpr, Distribution, Polarization } from '@polarstream/schemas'
import { areaNotes } from './area-notes.ts'
import { Bootstrap, clipped, meanInterval } from './bootstrap.ts'
import { censoredXpr } from './censored-xpr.ts'
import { distributionOf } from './distribution.ts'
import { withIntervals } from './fit-intervals.ts'
import { leakageXpdDb } from './leakage.ts'
import { modelFigures } from './model.ts'
import { pathLossFits, pathLossNotes } from './path-loss-fits.ts'
import { mergedCensored } from './path-xpr-sample.ts'
import { centredProfile } from './ppp.ts'
import { fitCentredProfile } from './ppp-fit.ts'
import { type LocationFigure, mergedSamples, type Sample, sharesOf } from './sample.ts'
import { type AngleKind, byView, type View } from './views.ts'

/** The part of an area's result that follows from the locations which count. */
export type AreaFigures = Omit<AreaResult, 'analysis' | 'campaign' | 'area' | 'simulated' | 'leftOut'>

interface Area {
  whole: Sample
  units: readonly Sample[]
  /** Null for no intervals. */
  bootstrap: Bootstrap | null
}

function overLocations({ whole, units, bootstrap }: Area, figure: LocationFigure): Distribution | null {
  const distribution = distributionOf(new Float64Array(whole.values[figure]))
  if (!distribution || !bootstrap) return distribution
  const { mean, count } = distribution
  const influences = units
    .map(({ values }) => values[figure].filter(Number.isFinite))
    .filter((values) => values.length > 0)
    .map((values) => values.reduce((sum, value) => sum + (value - mean), 0) / count)
  return { ...distribution, meanInterval: meanInterval(mean, influences, bootstrap) }
}

function areaView(area: Area, view: View, kind: AngleKind): AreaView | null {
  const spreadDeg = overLocations(area, view.key)
  const share = area.whole.shares[view.key]
  if (!spreadDeg || !share) return null
  const profile = centredProfile(share.powers)
  const fit = fitCentredProfile(profile)
  return {
    spreadDeg: { ...spreadDeg, meanInterval: clipped(spreadDeg.meanInterval, 0, 90) },
    ppp: Array.from(view.centreDeg === 0 ? profile : profile.reverse()),
    fit: area.bootstrap ? withIntervals(fit, sharesOf(area.units, view.key), area.bootstrap) : fit,
    model: modelFigures(fit, kind),
    leakageXpdDb: leakageXpdDb(fit, kind, area.whole),
  }
}

function areaXpr(area: Area, txPol: Polarization): AreaXpr | null {
  const xprs = area.whole.pathXpr[txPol]
  if (xprs.paths === 0) return null
  return {
    narrowbandDb: overLocations(area, `xpr${txPol}`),
    pathDb: distributionOf(xprs.valuesDb),
    boundedShare: xprs.bounded / xprs.paths,
    nearXpdShare: xprs.withXpd > 0 ? xprs.nearXpd / xprs.withXpd : null,
    censored: censoredXpr(
      area.units.map(({ pathXpr }) => pathXpr[txPol]),
      area.bootstrap,
    ),
  }
}

/** The figures of an area. Rounding and resamples depend on the order of `units`: `AreaSamples` gives a fixed one. */
export function areaFigures(
  units: readonly Sample[],
  settings: Settings,
  { intervals }: { intervals: boolean },
): AreaFigures {
  const whole = mergedSamples(units)
  const area: Area = { whole, units, bootstrap: intervals ? new Bootstrap(settings) : null }
  const figures = {
    locations: whole.locations,
    carrierHz: whole.carrierHz,
    xpdDb: whole.xpdDb,
    views: byView((view) => areaView(area, view, settings.polarizedAngle)),
    xprTxV: areaXpr(area, 'V'),
    xprTxH: areaXpr(area, 'H'),
    pooledPathXpr: censoredXpr(
      units.map(({ pathXpr }) => mergedCensored([pathXpr.V, pathXpr.H])),
      area.bootstrap,
    ),
    pathCount: distributionOf(new Float64Array(whole.values.paths)),
    lgDelaySpread: overLocations(area, 'lgDelay'),
    lgAzimuthSpread: overLocations(area, 'lgAzimuth'),
    lgElevationSpread: overLocations(area, 'lgElevation'),
    pathLoss: pathLossFits(whole.pathLoss),
    kFactorDb: overLocations(area, 'kFactor'),
    lgDepartureAzimuthSpread: overLocations(area, 'lgDepartureAzimuth'),
    lgDepartureElevationSpread: overLocations(area, 'lgDepartureElevation'),
  }
  return { ...figures, notes: [...areaNotes(whole, figures, settings), ...pathLossNotes(figures.pathLoss)] }
}
