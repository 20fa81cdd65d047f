import type { Settings } from '@polarstream/core'
import type { AreaResult, AreaView, AreaXpr, Distribution, LocationFigures, Polarization } from '@polarstream/schemas'
import { areaNotes } from './area-notes.ts'
import { canResample, clipped, meanInterval, type Resampling } from './bootstrap.ts'
import { censoredXpr } from './censored-xpr.ts'
import { distributionOf } from './distribution.ts'
import { fitIntervals } from './fit-intervals.ts'
import type { LocationSample } from './location-sample.ts'
import { modelFigures } from './model.ts'
import { centredProfile } from './ppp.ts'
import { fitCentredProfile } from './ppp-fit.ts'
import { type AngleKind, byView, type View } from './views.ts'

/** The part of an area's result that follows from the locations which count. */
export type AreaFigures = Omit<AreaResult, 'analysis' | 'campaign' | 'area' | 'simulated' | 'leftOut'>

type Samples = readonly LocationSample[]

function overLocations(values: (number | null)[], resampling: Resampling | null): Distribution | null {
  const known = new Float64Array(values.filter((value) => value !== null))
  const distribution = distributionOf([known])
  if (!distribution || !resampling) return distribution
  return { ...distribution, meanInterval: meanInterval(known.filter(Number.isFinite), resampling) }
}

function areaView(samples: Samples, view: View, kind: AngleKind, resampling: Resampling | null): AreaView | null {
  const shares = samples.map((sample) => sample.shares[view.key]).filter((share) => share !== null)
  const spreadDeg = overLocations(
    samples.map(({ figures }) => figures.spreadDeg[view.key]),
    resampling,
  )
  if (!spreadDeg || shares.length === 0) return null
  const profile = centredProfile(shares)
  const fit = fitCentredProfile(profile)
  return {
    spreadDeg: { ...spreadDeg, meanInterval: clipped(spreadDeg.meanInterval, 0, 90) },
    ppp: Array.from(view.centreDeg === 0 ? profile : profile.reverse()),
    fit: fit.a > 0 && canResample(shares.length, resampling) ? { ...fit, ...fitIntervals(shares, resampling) } : fit,
    model: modelFigures(fit, kind),
  }
}

function areaXpr(samples: Samples, txPol: Polarization, resampling: Resampling | null): AreaXpr | null {
  const parts = samples.map((sample) => sample.pathXpr[txPol]).filter((part) => part.paths > 0)
  if (parts.length === 0) return null
  const share = (among: typeof parts, key: 'bounded' | 'nearXpd') =>
    among.reduce((sum, part) => sum + (part[key] ?? 0), 0) / among.reduce((sum, part) => sum + part.paths, 0)
  const withXpd = parts.filter((part) => part.nearXpd !== null)
  const narrowbandDb = samples.map(({ figures }) => (txPol === 'V' ? figures.xprTxVDb : figures.xprTxHDb))
  return {
    narrowbandDb: overLocations(narrowbandDb, resampling),
    pathDb: distributionOf(parts.map((part) => part.valuesDb)),
    boundedShare: share(parts, 'bounded'),
    nearXpdShare: withXpd.length > 0 ? share(withXpd, 'nearXpd') : null,
    censored: censoredXpr(parts, resampling),
  }
}

/** The figures of an area. Rounding and resamples depend on the order of `samples`, so give them in a fixed one. */
export function areaFigures(samples: Samples, settings: Settings, { intervals }: { intervals: boolean }): AreaFigures {
  const resampling = intervals ? settings : null
  const logarithms = (key: keyof LocationFigures & `${string}Spread${string}`, shift: number) =>
    overLocations(
      samples.map(({ figures }) => (figures[key] === null ? null : Math.log10(figures[key]) + shift)),
      resampling,
    )
  const carriersHz = new Set(samples.map((sample) => sample.carrierHz))
  const xpdDb = samples.reduce((least, sample) => Math.min(least, sample.xpdDb ?? Infinity), Infinity)
  const figures = {
    locations: samples.length,
    carrierHz: carriersHz.size === 1 ? samples[0].carrierHz : null,
    xpdDb: xpdDb < Infinity ? xpdDb : null,
    views: byView((view) => areaView(samples, view, settings.polarizedAngle, resampling)),
    xprTxV: areaXpr(samples, 'V', resampling),
    xprTxH: areaXpr(samples, 'H', resampling),
    pooledPathXpr: censoredXpr(
      samples.map((sample) => sample.pooledXpr),
      resampling,
    ),
    pathCount: overLocations(
      samples.map((sample) => sample.paths),
      null,
    ),
    lgDelaySpread: logarithms('delaySpreadNs', -9),
    lgAzimuthSpread: logarithms('azimuthSpreadDeg', 0),
    lgElevationSpread: logarithms('elevationSpreadDeg', 0),
  }
  return { ...figures, notes: areaNotes(samples, figures, settings) }
}
