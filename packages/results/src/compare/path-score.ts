import { POWER_KEYS, toDb } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import { distributionOf, locationFigures, matchPaths, pathPower, pathXprDb, VIEWS } from '@polarstream/statistics'
import type { StoredLocation } from './read-results.ts'

/** One location's estimates, and the paths that they are compared with. */
export interface Trial {
  location: StoredLocation
  reference: Path[]
  chipNs: number
}

/** Shares are 0 to 1. Errors are RMS values of the estimate less the reference. Null where there is nothing to compare. */
export interface PathScore {
  locations: number
  referencePaths: number
  estimatedPaths: number
  pairs: number
  foundShare: number | null
  falseShare: number | null
  /** Of each location's reference power, averaged over locations. */
  foundPowerShare: number | null
  delayErrorNs: number | null
  azimuthErrorDeg: number | null
  elevationErrorDeg: number | null
  powerErrorDb: number | null
  /** Over the four views of all locations. */
  spreadErrorDeg: number | null
  /** Over both Tx polarizations of all paths, paired or not. */
  medianPathXprDb: number | null
  referenceMedianPathXprDb: number | null
}

function mean(values: (number | null)[]): number | null {
  const finite = values.filter((value): value is number => Number.isFinite(value))
  return finite.length > 0 ? finite.reduce((sum, value) => sum + value) / finite.length : null
}

function rms(errors: (number | null)[]): number | null {
  const meanSquare = mean(errors.map((error) => error && error * error))
  return meanSquare && Math.sqrt(meanSquare)
}

function medianXprDb(paths: Path[]): number | null {
  const xprsDb = paths.flatMap((path) => [pathXprDb(path, 'V'), pathXprDb(path, 'H')]).filter((xprDb) => xprDb !== null)
  return distributionOf(new Float64Array(xprsDb))?.median ?? null
}

/** Over the polarization pairs that both have. */
function powerErrorDb(estimate: Path, reference: Path): number {
  const shared = (own: Path, other: Path) =>
    POWER_KEYS.reduce((sum, key) => sum + (other[key] === null ? 0 : (own[key] ?? 0)), 0)
  return toDb(shared(estimate, reference) / shared(reference, estimate))
}

const totalPower = (paths: Path[]) => paths.reduce((sum, path) => sum + pathPower(path), 0)

export function scorePaths(trials: Trial[]): PathScore {
  const matched = trials.map(({ location: { paths, delayPeriodNs }, reference, chipNs }) =>
    matchPaths(paths, reference, { delayNs: chipNs, delayPeriodNs }).map((pair) => ({
      ...pair,
      powerErrorDb: powerErrorDb(paths[pair.estimate], reference[pair.truth]),
    })),
  )
  const spreadErrorsDeg = trials.flatMap(({ location, reference }) => {
    const { spreadDeg } = locationFigures(reference, location, null)
    return VIEWS.map(({ key }) => (location.spreadDeg[key] ?? NaN) - (spreadDeg[key] ?? NaN))
  })
  const pairs = matched.flat()
  const estimates = trials.flatMap(({ location }) => location.paths)
  const references = trials.flatMap(({ reference }) => reference)
  return {
    locations: trials.length,
    referencePaths: references.length,
    estimatedPaths: estimates.length,
    pairs: pairs.length,
    foundShare: references.length > 0 ? pairs.length / references.length : null,
    falseShare: estimates.length > 0 ? 1 - pairs.length / estimates.length : null,
    foundPowerShare: mean(
      trials.map(
        ({ reference }, i) => totalPower(matched[i].map(({ truth }) => reference[truth])) / totalPower(reference),
      ),
    ),
    delayErrorNs: rms(pairs.map((pair) => pair.delayErrorNs)),
    azimuthErrorDeg: rms(pairs.map((pair) => pair.azimuthErrorDeg)),
    elevationErrorDeg: rms(pairs.map((pair) => pair.elevationErrorDeg)),
    powerErrorDb: rms(pairs.map((pair) => pair.powerErrorDb)),
    spreadErrorDeg: rms(spreadErrorsDeg),
    medianPathXprDb: medianXprDb(estimates),
    referenceMedianPathXprDb: medianXprDb(references),
  }
}
