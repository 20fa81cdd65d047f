import type { Interval, PppFit } from '@polarstream/schemas'
import { type Bootstrap, clipped, studentT975 } from './bootstrap.ts'
import { type Refit, refitter } from './fit-resamples.ts'
import type { ProfileShare } from './ppp.ts'
import { MAX_DECAY_DEG, MIN_DECAY_DEG } from './ppp-fit.ts'

/**
 * The expanded percentile interval, as offsets from the estimate:
 * resamples of n locations vary by √((n - 1) / n) too little, and their spread is itself uncertain, as in Student's t.
 */
function expandedOffsets(resampled: number[], estimate: number, locations: number): Interval {
  const sorted = new Float64Array(resampled).sort()
  const outside = Math.max(0, Math.floor(0.025 * (sorted.length + 1)) - 1)
  const factor = (studentT975(locations - 1) / studentT975(Infinity)) * Math.sqrt(locations / (locations - 1))
  return { low: factor * (sorted[outside] - estimate), high: factor * (sorted[sorted.length - 1 - outside] - estimate) }
}

/**
 * The maximum of a noisy profile is too high, so c, which is relative to it, is too low. Resampling doubles the noise's
 * variance and so shows that excess: all of it for a sharp peak, and only √2 - 1 of it for a flat one.
 */
function floorInterval(c: number, own: Refit, refits: Refit[], locations: number): Interval {
  const excess = Math.max(1, refits.reduce((sum, { highest }) => sum + highest, 0) / refits.length / own.highest)
  const estimate = own.floor / own.highest
  const { low, high } = expandedOffsets(
    refits.map(({ floor, highest }) => (excess * floor) / highest),
    estimate,
    locations,
  )
  const centre = c > 0 ? c : Math.min(0, estimate)
  return {
    low: Math.max(0, Math.min(c, (centre + low) * excess)),
    high: Math.min(1, Math.max(c, (centre + high) * excess ** (1 / (Math.SQRT2 - 1)))),
  }
}

/** The fit with its intervals. The resamples give offsets only, so the coarseness of their fits cancels. */
export function withIntervals(fit: PppFit, shares: readonly ProfileShare[], bootstrap: Bootstrap): PppFit {
  const resamples = bootstrap.resamples(shares.length)
  if (!resamples || fit.a === 0) return fit
  const refit = refitter(shares)
  const own = refit(new Uint8Array(shares.length).fill(1))
  const refits = resamples.map(refit)
  const { low, high } = expandedOffsets(
    refits.map(({ logDecay }) => logDecay),
    own.logDecay,
    shares.length,
  )
  const bInterval = { low: fit.bDeg * Math.exp(Math.min(0, low)), high: fit.bDeg * Math.exp(Math.max(0, high)) }
  return {
    ...fit,
    bInterval: clipped(bInterval, MIN_DECAY_DEG, MAX_DECAY_DEG),
    cInterval: floorInterval(fit.c, own, refits, shares.length),
  }
}
