// Eq. 8 by least squares. For a given b the best a and c have a closed form, so the search is over b alone.
import type { PppFit } from '@polarstream/schemas'
import { PPP_POINTS } from './ppp.ts'
import { PPP_STEP_DEG } from './views.ts'

export const MIN_DECAY_DEG = 0.1
export const MAX_DECAY_DEG = 90

/** The sums over the profile's points of e = exp(-θ / b) and of its square. */
export interface Decay {
  bDeg: number
  /** From one point to the next. */
  ratio: number
  sum: number
  sumSquares: number
}

/** At `position` 0 to 1 on a logarithmic scale over the allowed b. */
export function decayAt(position: number): Decay {
  const bDeg = MIN_DECAY_DEG * (MAX_DECAY_DEG / MIN_DECAY_DEG) ** position
  const series = (exponent: number) => Math.expm1(exponent * PPP_POINTS) / Math.expm1(exponent)
  const exponent = -PPP_STEP_DEG / bDeg
  return { bDeg, ratio: Math.exp(exponent), sum: series(exponent), sumSquares: series(2 * exponent) }
}

/** The best c of either sign, for a profile y with `total` Σy and `product` Σye. */
export function freeFloor({ sum, sumSquares }: Decay, total: number, product: number): number {
  return (sumSquares * total - sum * product) / (PPP_POINTS * sumSquares - sum * sum)
}

/** The best c ≥ 0. Above the profile's mean, a would be negative. */
function bestFloor(decay: Decay, total: number, product: number): number {
  return Math.max(0, Math.min(freeFloor(decay, total, product), total / PPP_POINTS))
}

function bestHeight(decay: Decay, total: number, product: number, c: number): number {
  return c === total / PPP_POINTS ? 0 : (product - c * decay.sum) / decay.sumSquares
}

/** Σy² less the least sum of squared residuals at this b. */
export function explained(decay: Decay, total: number, product: number): number {
  const c = bestFloor(decay, total, product)
  return bestHeight(decay, total, product, c) * product + c * total
}

function productWith(profile: Float64Array, { ratio }: Decay): number {
  let product = 0
  for (let point = PPP_POINTS - 1; point >= 0; point--) product = product * ratio + profile[point]
  return product
}

/** Golden-section search. */
function peakBetween(low: number, high: number, value: (x: number) => number): number {
  const part = (Math.sqrt(5) - 1) / 2
  let [left, right] = [high - part * (high - low), low + part * (high - low)]
  let [atLeft, atRight] = [value(left), value(right)]
  while (high - low > 1e-8) {
    if (atLeft > atRight) {
      high = right
      right = left
      atRight = atLeft
      left = high - part * (high - low)
      atLeft = value(left)
    } else {
      low = left
      left = right
      atLeft = atRight
      right = low + part * (high - low)
      atRight = value(right)
    }
  }
  return (low + high) / 2
}

/** Pearson's r of the profile with e, which is that with any a·e + c where a > 0. */
function correlation(profile: Float64Array, decay: Decay, total: number, product: number): number {
  let variation = 0
  for (const value of profile) variation += (value - total / PPP_POINTS) ** 2
  const covariation = product - (total * decay.sum) / PPP_POINTS
  return Math.min(1, covariation / Math.sqrt(variation * (decay.sumSquares - decay.sum ** 2 / PPP_POINTS)))
}

/** Steps of 11% in b. Exponentials so alike leave no room for an optimum between two of them to go unseen. */
const SCAN_STEPS = 64

/** The global optimum with a, c ≥ 0 and b in 0.1 to 90 degrees, for a profile that starts at its centre. */
export function fitCentredProfile(profile: Float64Array): PppFit {
  const total = profile.reduce((sum, value) => sum + value, 0)
  const quality = (position: number) => {
    const decay = decayAt(position)
    return explained(decay, total, productWith(profile, decay))
  }
  const scan = Array.from({ length: SCAN_STEPS + 1 }, (_, step) => quality(step / SCAN_STEPS))
  // A sparse profile has several local optima: every one is refined.
  let best = scan[0] > scan[SCAN_STEPS] ? 0 : 1
  for (let step = 0; step <= SCAN_STEPS; step++) {
    const [before, after] = [Math.max(0, step - 1), Math.min(SCAN_STEPS, step + 1)]
    if (scan[step] < scan[before] || scan[step] < scan[after]) continue
    if (scan[before] === scan[step] && scan[step] === scan[after]) continue
    const peak = peakBetween(before / SCAN_STEPS, after / SCAN_STEPS, quality)
    if (quality(peak) > quality(best)) best = peak
  }
  const decay = decayAt(best)
  const product = productWith(profile, decay)
  const c = bestFloor(decay, total, product)
  const height = bestHeight(decay, total, product, c)
  // Rounding leaves a trace of a peak on a flat profile.
  const a = height > 1e-12 ? height : 0
  const r = a > 0 ? correlation(profile, decay, total, product) : null
  return { a, bDeg: decay.bDeg, c, r, bInterval: null, cInterval: null }
}

/** Eq. 8 at an angle in degrees. */
export function fittedPower(
  { a, bDeg, c }: Pick<PppFit, 'a' | 'bDeg' | 'c'>,
  centreDeg: number,
  angleDeg: number,
): number {
  return a * Math.exp(-Math.abs(angleDeg - centreDeg) / bDeg) + c
}
