import type { LocationFigures, LocationResult, Path, Polarization } from '@polarstream/schemas'
import type { CensoredSample } from './censored-xpr.ts'
import { figureNotes } from './location-figures.ts'
import { type ProfileShare, profileShare } from './ppp.ts'
import { type AngleKind, byView, pathXprBoundDb, pathXprDb, VIEWS, type ViewKey, viewPower } from './views.ts'

/** Within this of the XPD, the antennas' leakage is at least half of the cross-polar power. */
export const NEAR_XPD_DB = 3

export interface PathXprSample extends CensoredSample {
  /** Every XPR that is defined, infinite ones too. */
  valuesDb: Float64Array
  /** Paths for which both powers were measured. */
  paths: number
  bounded: number
  /** Infinite, and without a bound: no normal law holds these. */
  unfit: number
  /** Null if the XPD is unknown. */
  nearXpd: number | null
}

/** What area figures need of one location, worked out once so that updating a large area is a matter of sums. */
export interface LocationSample {
  figures: LocationFigures
  paths: number
  notes: string[]
  carrierHz: number | null
  xpdDb: number | null
  shares: Record<ViewKey, ProfileShare | null>
  pathXpr: Record<Polarization, PathXprSample>
  pooledXpr: CensoredSample
}

function pathXprSample(paths: readonly Path[], txPol: Polarization, xpdDb: number | null): PathXprSample {
  const valuesDb: number[] = []
  const boundsDb: number[] = []
  const tally = { count: 0, sum: 0, sumSquares: 0, paths: 0, bounded: 0, unfit: 0 }
  for (const path of paths) {
    if (viewPower(path, VIEWS[txPol === 'V' ? 0 : 1]) === null) continue
    tally.paths++
    const xprDb = pathXprDb(path, txPol)
    const boundDb = pathXprBoundDb(path, txPol)
    if (xprDb !== null) valuesDb.push(xprDb)
    if (boundDb !== null) tally.bounded++
    // A bound of minus infinity, from a co-polar power of zero, says nothing.
    if (boundDb !== null && boundDb < Infinity) {
      if (boundDb > -Infinity) boundsDb.push(boundDb)
    } else if (xprDb !== null && Number.isFinite(xprDb)) {
      tally.count++
      tally.sum += xprDb
      tally.sumSquares += xprDb * xprDb
    } else if (xprDb !== null) tally.unfit++
  }
  const nearXpd = xpdDb === null ? null : valuesDb.filter((xprDb) => xprDb > xpdDb - NEAR_XPD_DB).length
  return { ...tally, nearXpd, valuesDb: new Float64Array(valuesDb), boundsDb: new Float64Array(boundsDb) }
}

export function locationSample(
  { take, paths, figures }: Pick<LocationResult, 'take' | 'paths' | 'figures'>,
  kind: AngleKind,
): LocationSample {
  const xpdDb = take.recording?.sounder.xpdDb ?? null
  const { spreadDeg, totalPower } = figures
  const [V, H] = [pathXprSample(paths, 'V', xpdDb), pathXprSample(paths, 'H', xpdDb)]
  return {
    figures,
    paths: paths.length,
    notes: paths.length > 0 ? figureNotes(take, paths) : ['There are no paths, so every figure is empty.'],
    carrierHz: (take.recording?.sounder ?? take.pathList)?.carrierHz ?? null,
    xpdDb,
    shares: byView((view) =>
      spreadDeg[view.key] !== null && totalPower ? profileShare(paths, view, kind, totalPower) : null,
    ),
    pathXpr: { V, H },
    pooledXpr: {
      count: V.count + H.count,
      sum: V.sum + H.sum,
      sumSquares: V.sumSquares + H.sumSquares,
      boundsDb: new Float64Array([...V.boundsDb, ...H.boundsDb]),
    },
  }
}
