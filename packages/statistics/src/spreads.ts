// Spreads in delay and angle, over parts of a channel that may have a spread of their own.
import { RAD_PER_DEG, wrap } from '@polarstream/core'

/** A path, whose own spread is 0, or the diffuse part. The mean and the spread have the same unit. */
export interface Part {
  power: number
  mean: number
  spread: number
}

/** Counts from the end of the longest stretch without a part, so that a cluster across the end of the axis stays whole. */
export function unwrapped(parts: readonly Part[], period: number): Part[] {
  const sorted = Float64Array.from(parts, ({ mean }) => wrap(mean, period)).sort()
  let start = sorted[0]
  let longest = sorted[0] + period - sorted[sorted.length - 1]
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] - sorted[i - 1] <= longest) continue
    longest = sorted[i] - sorted[i - 1]
    start = sorted[i]
  }
  return parts.map(({ power, mean, spread }) => {
    const wrapped = wrap(mean, period)
    return { power, mean: wrapped < start ? wrapped + period : wrapped, spread }
  })
}

const originOf = (parts: readonly Part[]): number => parts.find(({ power }) => power > 0)?.mean ?? Number.NaN

function weightedMean(parts: readonly Part[], term: (offset: number, spread: number) => number): number {
  // Offsets from a value that has power, so that equal values have a spread of exactly 0.
  const origin = originOf(parts)
  let sum = 0
  let total = 0
  for (const { power, mean, spread } of parts) {
    sum += power * term(mean - origin, spread)
    total += power
  }
  return sum / total
}

/** The power-weighted mean and the RMS spread about it. */
export function linearMoments(parts: readonly Part[]): { mean: number; spread: number } {
  const mean = weightedMean(parts, (offset) => offset)
  const variance = weightedMean(parts, (offset, spread) => (offset - mean) ** 2 + spread ** 2)
  return { mean: originOf(parts) + mean, spread: Math.sqrt(Math.max(0, variance)) }
}

/** The same for a power profile on a circular axis, in taps. Taps of 0 hold no signal. Null if it has no power. */
export function delayMoments(profile: Float64Array): { mean: number; spread: number } | null {
  const parts: Part[] = []
  let total = 0
  for (let tap = 0; tap < profile.length; tap++) {
    if (profile[tap] !== 0) parts.push({ power: profile[tap], mean: tap, spread: 0 })
    total += profile[tap]
  }
  return total > 0 ? linearMoments(unwrapped(parts, profile.length)) : null
}

/**
 * The direction of Σ P e^jφ, and the spread √(-2 ln |Σ P e^jφ / Σ P|) of 3GPP TR 38.901, Annex A, in degrees.
 * That is not the RMS of the wrapped angles.
 */
export function circularMoments(parts: readonly Part[]): { mean: number; spread: number } {
  const [x, y] = [Math.cos, Math.sin].map((project) =>
    weightedMean(
      parts,
      (offset, spread) => project(offset * RAD_PER_DEG) * Math.exp(-((spread * RAD_PER_DEG) ** 2) / 2),
    ),
  )
  const length = Math.hypot(x, y)
  return {
    mean: originOf(parts) + Math.atan2(y, x) / RAD_PER_DEG,
    spread: length >= 1 ? 0 : Math.sqrt(-2 * Math.log(length)) / RAD_PER_DEG,
  }
}
