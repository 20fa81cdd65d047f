import type { Path, Polarization } from '@polarstream/schemas'
import { pathXprBoundDb, pathXprDb, VIEWS, viewPower } from './views.ts'

/** Within this of the XPD, the antennas' leakage is at least half of the cross-polar power. */
export const NEAR_XPD_DB = 3

/** What the censored likelihood needs of some path XPRs, in dB. */
export interface CensoredSample {
  /** Of those that are finite and not bounded. */
  count: number
  sum: number
  sumSquares: number
  /** Each of the bounded ones is at least this. */
  boundsDb: Float64Array
}

/** The path XPRs of one Tx polarization. */
export interface PathXprSample extends CensoredSample {
  /** Every XPR that is defined, infinite ones too. */
  valuesDb: Float64Array
  /** Paths for which both powers were measured. */
  paths: number
  bounded: number
  /** Infinite, and without a bound: no normal law holds these. */
  unfit: number
  /** Paths of sounders whose XPD is known, and those of them that are near it or above. */
  withXpd: number
  nearXpd: number
}

export function pathXprSample(paths: readonly Path[], txPol: Polarization, xpdDb: number | null): PathXprSample {
  const view = VIEWS[txPol === 'V' ? 0 : 1]
  const valuesDb: number[] = []
  const boundsDb: number[] = []
  const tally = { count: 0, sum: 0, sumSquares: 0, paths: 0, bounded: 0, unfit: 0, nearXpd: 0 }
  for (let i = 0; i < paths.length; i++) {
    if (viewPower(paths[i], view) === null) continue
    tally.paths++
    const xprDb = pathXprDb(paths[i], txPol)
    const boundDb = pathXprBoundDb(paths[i], txPol)
    if (xprDb !== null) valuesDb.push(xprDb)
    if (xprDb !== null && xpdDb !== null && xprDb > xpdDb - NEAR_XPD_DB) tally.nearXpd++
    if (boundDb !== null) tally.bounded++
    if (boundDb !== null && boundDb < Infinity) {
      // A bound of minus infinity, from a co-polar power of zero, says nothing.
      if (boundDb > -Infinity) boundsDb.push(boundDb)
    } else if (xprDb !== null && Number.isFinite(xprDb)) {
      tally.count++
      tally.sum += xprDb
      tally.sumSquares += xprDb * xprDb
    } else if (xprDb !== null) tally.unfit++
  }
  const withXpd = xpdDb === null ? 0 : tally.paths
  return { ...tally, withXpd, valuesDb: new Float64Array(valuesDb), boundsDb: new Float64Array(boundsDb) }
}

function concatenated(parts: Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0))
  let offset = 0
  for (const part of parts) {
    all.set(part, offset)
    offset += part.length
  }
  return all
}

const total = <Key extends string>(samples: readonly Record<Key, number>[], key: Key) =>
  samples.reduce((sum, sample) => sum + sample[key], 0)

export function mergedCensored(samples: readonly CensoredSample[]): CensoredSample {
  return {
    count: total(samples, 'count'),
    sum: total(samples, 'sum'),
    sumSquares: total(samples, 'sumSquares'),
    boundsDb: concatenated(samples.map(({ boundsDb }) => boundsDb)),
  }
}

export function mergedXprs(samples: readonly PathXprSample[]): PathXprSample {
  return {
    ...mergedCensored(samples),
    valuesDb: concatenated(samples.map(({ valuesDb }) => valuesDb)),
    paths: total(samples, 'paths'),
    bounded: total(samples, 'bounded'),
    unfit: total(samples, 'unfit'),
    withXpd: total(samples, 'withXpd'),
    nearXpd: total(samples, 'nearXpd'),
  }
}
