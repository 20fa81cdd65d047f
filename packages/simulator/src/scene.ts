// Made-up urban scenes. No figure here comes from, or is fitted to, the paper's tables.
import { EMPTY_PATH, fromDb, POWER_KEYS, type Random } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'

/** A path of which everything is known. */
export interface TruePath extends Path {
  delayNs: number
  azimuthDeg: number
  elevationDeg: number
  pVv: number
  pVh: number
  pHv: number
  pHh: number
}

export interface SceneLaw {
  /** Delay of the first cluster. */
  firstDelayNs: number
  /** Mean excess delay of the other clusters. */
  delayScaleNs: number
  /** No excess delay is longer, so that a short delay axis keeps room for noise. */
  maxExcessDelayNs: number
  /** A path lies within this of its cluster's delay. */
  clusterHalfWidthNs: number
  xprMeanDb: number
}

const XPR_SD_DB = 7
const CLUSTER_SHADOWING_DB = 4
const PATH_SHADOWING_DB = 4
/** Between the power that a path carries from the V and from the H antenna. */
const TX_IMBALANCE_DB = 2
const MAX_PATHS_PER_CLUSTER = 6
const DIFFUSE_SCATTERERS_PER_NS = 3

export const totalPower = (path: TruePath): number => path.pVv + path.pVh + path.pHv + path.pHh

export const exponential = (random: Random): number => -Math.log(random.uniform())

const decay = (law: SceneLaw, excessNs: number): number => Math.exp((-1.3 * excessNs) / law.delayScaleNs)

function excessDelayNs({ delayScaleNs, maxExcessDelayNs }: SceneLaw, random: Random): number {
  return -delayScaleNs * Math.log(random.uniform(Math.exp(-maxExcessDelayNs / delayScaleNs), 1))
}

/** Azimuth uniform; elevation Laplacian about 10°; XPR normal in dB, drawn apart for each Tx polarization. */
function drawPath(law: SceneLaw, delayNs: number, power: number, random: Random): TruePath {
  const split = (txPower: number) => {
    const xpr = fromDb(random.normal(law.xprMeanDb, XPR_SD_DB))
    return [(txPower * xpr) / (1 + xpr), txPower / (1 + xpr)]
  }
  const [pVv, pVh] = split(power)
  const [pHh, pHv] = split(power * fromDb(random.normal(0, TX_IMBALANCE_DB)))
  const elevationDeg = Math.min(65, Math.max(-30, 10 + 10 * (exponential(random) - exponential(random))))
  return { ...EMPTY_PATH, delayNs, azimuthDeg: random.uniform(0, 360), elevationDeg, pVv, pVh, pHv, pHh }
}

/** The paths of one location, by delay. */
export function drawScene(law: SceneLaw, clusters: number, random: Random): TruePath[] {
  const paths: TruePath[] = []
  for (let cluster = 0; cluster < clusters; cluster++) {
    const excessNs = cluster === 0 ? 0 : excessDelayNs(law, random)
    const power = decay(law, excessNs) * fromDb(random.normal(0, CLUSTER_SHADOWING_DB))
    for (let left = 1 + random.index(MAX_PATHS_PER_CLUSTER); left > 0; left--) {
      const delayNs = law.firstDelayNs + excessNs + random.uniform(-1, 1) * law.clusterHalfWidthNs
      paths.push(drawPath(law, delayNs, power * fromDb(random.normal(0, PATH_SHADOWING_DB)), random))
    }
  }
  return paths.sort((a, b) => a.delayNs - b.delayNs)
}

/** Scatterers far too dense to resolve, evenly spread in delay, whose mean power falls off as the clusters' does. */
export function drawDiffuse(law: SceneLaw, paths: TruePath[], share: number, random: Random): TruePath[] {
  if (share === 0) return []
  const spanNs = Math.min(law.maxExcessDelayNs, 4 * law.delayScaleNs)
  const scatterers = Array.from({ length: Math.ceil(spanNs * DIFFUSE_SCATTERERS_PER_NS) }, () => {
    const excessNs = random.uniform(0, spanNs)
    return drawPath(law, law.firstDelayNs + excessNs, decay(law, excessNs), random)
  })
  const sumOf = (some: TruePath[]) => some.reduce((sum, path) => sum + totalPower(path), 0)
  const factor = ((share / (1 - share)) * sumOf(paths)) / sumOf(scatterers)
  for (const scatterer of scatterers) for (const key of POWER_KEYS) scatterer[key] *= factor
  return scatterers
}
