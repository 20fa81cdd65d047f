// What area figures need of a location, worked out once, in a form that adds up over locations.
import type { LocationResult, Polarization } from '@polarstream/schemas'
import { fadingPowers } from './diffuse.ts'
import { figureNotes } from './location-figures.ts'
import { type PathLossPoint, pathLossPoints } from './path-loss-fits.ts'
import { mergedXprs, type PathXprSample, pathXprSample } from './path-xpr-sample.ts'
import { mergedShares, type ProfileShare, profileShare } from './ppp.ts'
import { type AngleKind, byView, type ViewKey } from './views.ts'

/** The figures that have one value a location. The views stand for their spreads. */
export type LocationFigure =
  | ViewKey
  | 'xprV'
  | 'xprH'
  | 'paths'
  | 'lgDelay'
  | 'lgAzimuth'
  | 'lgElevation'
  | 'kFactor'
  | 'lgDepartureAzimuth'
  | 'lgDepartureElevation'

/** Of one location, or of a group of them. */
export interface Sample {
  locations: number
  /** Of the locations that have the figure. */
  values: Record<LocationFigure, number[]>
  /** Once for each location that has the note. */
  notes: string[]
  /** Null if unknown or mixed. */
  carrierHz: number | null
  /** The lowest; null if none is known. */
  xpdDb: number | null
  /** Whether any location was recorded through antennas, and is no path list. */
  recorded: boolean
  shares: Record<ViewKey, ProfileShare | null>
  pathXpr: Record<Polarization, PathXprSample>
  pathLoss: PathLossPoint[]
}

export function locationSample(
  { take, paths, figures, diffuse }: Pick<LocationResult, 'take' | 'paths' | 'figures' | 'diffuse'>,
  kind: AngleKind,
): Sample {
  const xpdDb = take.recording?.sounder.xpdDb ?? null
  const { spreadDeg, totalPower } = figures
  const listed = (value: number | null) => (value === null || Number.isNaN(value) ? [] : [value])
  return {
    locations: 1,
    values: {
      ...byView(({ key }) => listed(spreadDeg[key])),
      xprV: listed(figures.xprTxVDb),
      xprH: listed(figures.xprTxHDb),
      paths: [paths.length],
      lgDelay: listed(figures.delaySpreadNs).map((spreadNs) => Math.log10(spreadNs) - 9),
      lgAzimuth: listed(figures.azimuthSpreadDeg).map(Math.log10),
      lgElevation: listed(figures.elevationSpreadDeg).map(Math.log10),
      // The standard has a K factor only with a line of sight.
      kFactor: take.lineOfSight === false ? [] : listed(figures.kFactorDb),
      lgDepartureAzimuth: listed(figures.departureAzimuthSpreadDeg).map(Math.log10),
      lgDepartureElevation: listed(figures.departureElevationSpreadDeg).map(Math.log10),
    },
    pathLoss: pathLossPoints({ take, figures }),
    notes: paths.length > 0 ? figureNotes(take, paths) : ['There are no paths, so every figure is empty.'],
    carrierHz: (take.recording?.sounder ?? take.pathList)?.carrierHz ?? null,
    xpdDb,
    recorded: take.recording !== null,
    shares: byView((view) => {
      if (spreadDeg[view.key] === null || !totalPower) return null
      const share = profileShare(paths, view, kind, totalPower)
      return diffuse ? { ...share, diffuse: fadingPowers(diffuse, view, kind, totalPower) } : share
    }),
    pathXpr: { V: pathXprSample(paths, 'V', xpdDb), H: pathXprSample(paths, 'H', xpdDb) },
  }
}

export const sharesOf = (samples: readonly Sample[], view: ViewKey): ProfileShare[] =>
  samples.map(({ shares }) => shares[view]).filter((share) => share !== null)

export function mergedSamples(samples: readonly Sample[]): Sample {
  // Array.prototype.flatMap is many times slower.
  const joined = <T>(listOf: (sample: Sample) => T[]) => ([] as T[]).concat(...samples.map(listOf))
  const figure = (key: LocationFigure) => joined(({ values }) => values[key])
  const xpdsDb = samples.map(({ xpdDb }) => xpdDb).filter((xpdDb) => xpdDb !== null)
  return {
    locations: samples.reduce((sum, { locations }) => sum + locations, 0),
    values: {
      ...byView(({ key }) => figure(key)),
      xprV: figure('xprV'),
      xprH: figure('xprH'),
      paths: figure('paths'),
      lgDelay: figure('lgDelay'),
      lgAzimuth: figure('lgAzimuth'),
      lgElevation: figure('lgElevation'),
      kFactor: figure('kFactor'),
      lgDepartureAzimuth: figure('lgDepartureAzimuth'),
      lgDepartureElevation: figure('lgDepartureElevation'),
    },
    pathLoss: joined(({ pathLoss }) => pathLoss),
    notes: joined(({ notes }) => notes),
    carrierHz: new Set(samples.map(({ carrierHz }) => carrierHz)).size === 1 ? samples[0].carrierHz : null,
    xpdDb: xpdsDb.length > 0 ? Math.min(...xpdsDb) : null,
    recorded: samples.some(({ recorded }) => recorded),
    shares: byView(({ key }) => mergedShares(sharesOf(samples, key))),
    pathXpr: {
      V: mergedXprs(samples.map(({ pathXpr }) => pathXpr.V)),
      H: mergedXprs(samples.map(({ pathXpr }) => pathXpr.H)),
    },
  }
}
