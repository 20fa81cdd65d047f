// Everything that arrives at a location: its paths or their clusters, and the diffuse power.
import { EMPTY_PATH, fromDb, POWER_KEYS, Random, wrap } from '@polarstream/core'
import type { SimulatedLocation } from './campaign.ts'
import { drawDiffuse, exponential, type TruePath, totalPower } from './scene.ts'

/** The RMS spreads within a cluster, after 3GPP TR 38.901, Table 7.5-6, for an urban macrocell with no line of sight. */
const CLUSTER_SPREAD = { delayNs: 11, azimuthDeg: 15, elevationDeg: 7 }
const RAY_XPR_SD_DB = 3
/** Enough that the tail's first resolution cells hold several rays each. */
const TAIL_RAYS = 2000

const laplace = (spread: number, random: Random) => (spread / Math.SQRT2) * (exponential(random) - exponential(random))
const clipped = (deg: number) => Math.max(-85, Math.min(85, deg))

/** Rays of equal power that share a path's power, each with an XPR of its own around the path's. */
function clusterOf(path: TruePath, count: number, random: Random): TruePath[] {
  const split = (coPolar: number, crossPolar: number) => {
    const cross = crossPolar * fromDb(random.normal(0, RAY_XPR_SD_DB))
    const factor = (coPolar + crossPolar) / (coPolar + cross || 1) / count
    return [coPolar * factor, cross * factor]
  }
  return Array.from({ length: count }, () => {
    const [[pVv, pVh], [pHh, pHv]] = [split(path.pVv, path.pVh), split(path.pHh, path.pHv)]
    return {
      ...path,
      delayNs: path.delayNs + CLUSTER_SPREAD.delayNs * (exponential(random) - 1),
      azimuthDeg: wrap(path.azimuthDeg + laplace(CLUSTER_SPREAD.azimuthDeg, random), 360),
      elevationDeg: clipped(path.elevationDeg + laplace(CLUSTER_SPREAD.elevationDeg, random)),
      ...{ pVv, pVh, pHv, pHh },
    }
  })
}

/** Rays from all azimuths whose mean power decays exponentially after the first path, and whose four powers fade apart. */
function tailOf({ errors, law }: SimulatedLocation, paths: TruePath[], random: Random): TruePath[] {
  const { tailShare, tailDecayNs, tailXprDb } = errors
  if (tailShare === 0 || paths.length === 0) return []
  const firstNs = Math.min(...paths.map(({ delayNs }) => delayNs))
  const rays = Array.from({ length: TAIL_RAYS }, () => {
    const [pVv, pVh, pHv, pHh] = [0, -tailXprDb, -tailXprDb, 0].map((db) => fromDb(db) * exponential(random))
    return {
      ...EMPTY_PATH,
      delayNs: firstNs - tailDecayNs * Math.log(random.uniform(Math.exp(-law.maxExcessDelayNs / tailDecayNs), 1)),
      azimuthDeg: random.uniform(0, 360),
      elevationDeg: clipped(random.normal(8, 12)),
      ...{ pVv, pVh, pHv, pHh },
    }
  })
  const sumOf = (some: TruePath[]) => some.reduce((sum, path) => sum + totalPower(path), 0)
  const factor = ((tailShare / (1 - tailShare)) * sumOf(paths)) / sumOf(rays)
  for (const ray of rays) for (const key of POWER_KEYS) ray[key] *= factor
  return rays
}

/** The truth of the whole channel. With no tail, clusters or diffuse power, these are the true paths. */
export function raysOf(location: SimulatedLocation): TruePath[] {
  const { truePaths, seeds, law, errors } = location
  // The streams 2 to 4 are those of the sounder's response.
  const [diffuse, clusters, tail] = [1, 21, 22].map((stream) => new Random(...seeds, -stream))
  const { raysPerPath, diffuseShare } = errors
  const paths = raysPerPath > 1 ? truePaths.flatMap((path) => clusterOf(path, raysPerPath, clusters)) : truePaths
  const rays = [...paths, ...drawDiffuse(law, truePaths, diffuseShare, diffuse)]
  return [...rays, ...tailOf(location, rays, tail)]
}
