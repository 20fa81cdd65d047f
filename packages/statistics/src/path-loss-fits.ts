// The log-distance law of path loss, PL = intercept + 10·exponent·log10(d / 1 m) + X, in dB. The shadowing X is normal
// with mean 0. The close-in model takes the loss of free space at 1 m as its intercept; the other model fits it.
import { sumOf } from '@polarstream/core'
import type { Interval, LocationResult, PathLossFit, PathLossFits } from '@polarstream/schemas'
import { studentT975 } from './bootstrap.ts'

const SPEED_OF_LIGHT_M_PER_S = 299_792_458
/** With fewer degrees of freedom an interval says nothing. */
const LEAST_FREEDOM = 2
/** Distances must span this factor, or they fix no slope. */
const LEAST_DISTANCE_RATIO = 1.1

export interface PathLossPoint {
  distanceM: number
  lossDb: number
  carrierHz: number | null
  lineOfSight: boolean | null
}

export function pathLossPoints({ take, figures }: Pick<LocationResult, 'take' | 'figures'>): PathLossPoint[] {
  const { distanceM, lineOfSight } = take
  const carrierHz = (take.recording?.sounder ?? take.pathList)?.carrierHz ?? null
  return distanceM && figures.pathLossDb !== null
    ? [{ distanceM, lossDb: figures.pathLossDb, carrierHz, lineOfSight }]
    : []
}

/** Friis's formula for isotropic antennas: 20·log10(4π·d·f/c). */
export const freeSpaceLossDb = (distanceM: number, carrierHz: number): number =>
  20 * Math.log10((4 * Math.PI * distanceM * carrierHz) / SPEED_OF_LIGHT_M_PER_S)

const dot = (a: number[], b: number[]) => sumOf(a.map((value, at) => value * b[at]))

/** A quantile of χ² at the normal deviate z (Wilson and Hilferty 1931). It is exact for two degrees of freedom. */
function chiSquare(freedom: number, z: number): number {
  if (freedom === 2) return -2 * Math.log(z < 0 ? 0.975 : 0.025)
  return freedom * (1 - 2 / (9 * freedom) + z * Math.sqrt(2 / (9 * freedom))) ** 3
}

/** Least squares for y = slope·x, after `fitted` parameters in all. The intervals are the 95% ones of normal theory. */
function regression(x: number[], y: number[], fitted: number) {
  const slope = dot(x, y) / dot(x, x)
  const squares = sumOf(y.map((value, at) => (value - slope * x[at]) ** 2))
  const freedom = x.length - fitted
  const enough = freedom >= LEAST_FREEDOM
  /** `leverage` is the estimate's variance over that of the shadowing. */
  const interval = (estimate: number, leverage: number): Interval | null => {
    const half = studentT975(freedom) * Math.sqrt((squares / freedom) * leverage)
    return enough ? { low: estimate - half, high: estimate + half } : null
  }
  const [low, high] = [1.96, -1.96].map((z) => Math.sqrt(squares / chiSquare(freedom, z)))
  const fit = {
    exponent: slope,
    shadowingDb: Math.sqrt(squares / x.length),
    exponentInterval: interval(slope, 1 / dot(x, x)),
    shadowingInterval: enough ? { low, high } : null,
  }
  return { fit, interval }
}

const abscissas = (points: PathLossPoint[]) => points.map(({ distanceM }) => 10 * Math.log10(distanceM))

function closeInFit(points: PathLossPoint[]): PathLossFit | null {
  const x = abscissas(points)
  if (points.length < 2 || points.some(({ carrierHz }) => carrierHz === null) || dot(x, x) === 0) return null
  const anchorsDb = points.map(({ carrierHz }) => freeSpaceLossDb(1, carrierHz ?? Number.NaN))
  const { fit } = regression(
    x,
    points.map(({ lossDb }, at) => lossDb - anchorsDb[at]),
    1,
  )
  return { interceptDb: sumOf(anchorsDb) / points.length, interceptInterval: null, ...fit }
}

function floatingInterceptFit(points: PathLossPoint[], distanceRatio: number): PathLossFit | null {
  const oneCarrier = points.every(({ carrierHz }) => carrierHz === points[0].carrierHz)
  if (points.length < 3 || distanceRatio < LEAST_DISTANCE_RATIO || !oneCarrier) return null
  const [x, y] = [abscissas(points), points.map(({ lossDb }) => lossDb)]
  const [meanX, meanY] = [x, y].map((values) => sumOf(values) / points.length)
  const centred = x.map((value) => value - meanX)
  const { fit, interval } = regression(
    centred,
    y.map((value) => value - meanY),
    2,
  )
  const interceptDb = meanY - fit.exponent * meanX
  return {
    interceptDb,
    interceptInterval: interval(interceptDb, 1 / points.length + meanX ** 2 / dot(centred, centred)),
    ...fit,
  }
}

/** The fits of the locations with a line of sight, of those without, and of those for which the campaign does not say. */
export function pathLossFits(all: readonly PathLossPoint[]): PathLossFits[] {
  return [true, false, null].flatMap((lineOfSight) => {
    const points = all.filter((point) => point.lineOfSight === lineOfSight)
    if (points.length === 0) return []
    const distancesM = Float64Array.from(points, ({ distanceM }) => distanceM).sort()
    const [nearestM, farthestM] = [distancesM[0], distancesM[distancesM.length - 1]]
    const fits = { closeIn: closeInFit(points), floatingIntercept: floatingInterceptFit(points, farthestM / nearestM) }
    return [{ lineOfSight, locations: points.length, nearestM, farthestM, ...fits }]
  })
}

export function pathLossNotes(fits: PathLossFits[]): string[] {
  return [
    ...(fits.some(({ closeIn }) => !closeIn)
      ? ['A close-in fit of path loss is empty: it needs two locations, and their carrier (sounder.carrierHz).']
      : []),
    ...(fits.some(({ floatingIntercept }) => !floatingIntercept)
      ? [
          'A floating-intercept fit of path loss is empty: it needs three locations at different distances, on one carrier.',
        ]
      : []),
  ]
}
