// A location's path loss, K factor and spreads of departure.
import { toDb } from '@polarstream/core'
import type { LocationFigures, Path, Take } from '@polarstream/schemas'
import { circularMoments } from './spreads.ts'
import { type Powers, pathPower, powerOf, ratioDb } from './views.ts'

/** The strongest path over all else: the other paths and the diffuse part. Infinite for one path alone. */
function kFactorDb(paths: readonly Path[], diffuse: Powers | null): number | null {
  const [strongest = 0, ...others] = paths.map(pathPower).sort((a, b) => b - a)
  return ratioDb(
    strongest,
    others.reduce((sum, power) => sum + power, diffuse ? pathPower(diffuse) : 0),
  )
}

function departureSpreadDeg(
  paths: readonly Path[],
  key: 'departureAzimuthDeg' | 'departureElevationDeg',
): number | null {
  if (paths.some((path) => path[key] === null) || !paths.some((path) => pathPower(path) > 0)) return null
  return circularMoments(paths.map((path) => ({ power: pathPower(path), mean: path[key] ?? 0, spread: 0 }))).spread
}

type LinkFigures = Pick<LocationFigures, 'kFactorDb' | 'departureAzimuthSpreadDeg' | 'departureElevationSpreadDeg'>

export function linkFigures(paths: readonly Path[], diffuse: Powers | null): LinkFigures {
  return {
    kFactorDb: kFactorDb(paths, diffuse),
    departureAzimuthSpreadDeg: departureSpreadDeg(paths, 'departureAzimuthDeg'),
    departureElevationSpreadDeg: departureSpreadDeg(paths, 'departureElevationDeg'),
  }
}

/**
 * The system gain less the co-polar power that an omnidirectional antenna would receive: the mean of VV and HH, or the
 * one that was measured. `parts` are the paths and the diffuse part, or anything else that adds up to the channel.
 */
export function pathLossDb({ systemGainDb }: Take, parts: readonly Powers[]): number | null {
  if (systemGainDb === null) return null
  const measured = (['pVv', 'pHh'] as const).filter((key) => parts.every((part) => powerOf(part, key) !== null))
  let power = 0
  for (const key of measured) for (const part of parts) power += (powerOf(part, key) ?? 0) / measured.length
  return power > 0 ? systemGainDb - toDb(power) : null
}
