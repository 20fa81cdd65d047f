// Signs that a frequency response is stored in another order, or with the other sign, than the campaign file says.
import { median, toDb, wrapSigned } from '@polarstream/core'
import type { FileFinding } from '@polarstream/schemas'
import { BinInterpolator } from '../signal/bin-interpolator.ts'
import { guardBins } from './measured-band.ts'
import { IN_DATA } from './rows.ts'

/** The empty bins round DC are fewer than this, and a guard band has at least as many. */
const LEAST_GUARD_BINS = 4
/** The other order must make the delay profile this much more compact, beyond what chance can do. */
const MORE_COMPACT_DB = 1.5
/** A profile runs backwards if it has this many times more power before its peak than after it. */
const BACKWARDS_RATIO = 4
const LEAST_SHARE_BEFORE = 0.01

/** The mean of the profile in dB, over that of its power. A step in the band spreads power, and so raises it. */
function flatnessDb(interpolator: BinInterpolator, responses: Float64Array[]): number {
  const ofOne = (response: Float64Array) => {
    const profile = interpolator.profile(response)
    const mean = profile.reduce((sum, power) => sum + power) / profile.length
    // Under 60 dB a step of the band does no harm.
    return profile.reduce((sum, power) => sum + toDb(power / mean + 1e-6), 0) / profile.length
  }
  return median(responses.map(ofOne))
}

/**
 * Whether the two halves of the band seem to be swapped. `powers` has all bins in the order that was assumed, and
 * `responses` are null unless they span them all.
 */
export function halvesSwapped(powers: number[], responses: Float64Array[] | null): boolean {
  const half = powers.length >> 1
  const [lower, upper] = [powers.slice(0, half), powers.slice(half)]
  const inMiddle = guardBins(lower.toReversed()) + guardBins(upper)
  const atEnds = guardBins(lower) + guardBins(upper.toReversed())
  if (Math.max(inMiddle, atEnds) >= LEAST_GUARD_BINS) return inMiddle > atEnds
  if (!responses) return false
  const interpolator = new BinInterpolator(powers.length)
  const swapped = responses.map((response) => response.map((_, at) => response[(at + 2 * half) % response.length]))
  // The level of a tap of noise varies by 5.6 dB, and behind the window every second tap is independent.
  const byChanceDb = (3 * 5.6 * 2) / Math.sqrt(powers.length * responses.length)
  return flatnessDb(interpolator, swapped) + MORE_COMPACT_DB + byChanceDb < flatnessDb(interpolator, responses)
}

export function orderFinding(): FileFinding {
  const message =
    'The frequency response seems to be stored in FFT order, with DC first: the edges of its band lie in the middle of ' +
    `the array. Delays and powers are then wrong. Set frequencyOrder: fft ${IN_DATA}, or frequencyOrder: rising if it does rise.`
  return { code: 'frequency-order', message }
}

/**
 * A conjugated or reversed spectrum mirrors the delay axis. The response then lies in the axis's second half and builds
 * up to its peak. A real one may do the first, after a late start, or the second, behind an obstacle, but seldom both.
 */
export function mirrorFindings(responses: Float64Array[]): FileFinding[] {
  const interpolator = new BinInterpolator(responses[0].length / 2)
  const sums = { all: 0, before: 0, after: 0, early: 0 }
  for (const response of responses) {
    const profile = interpolator.profile(response)
    const size = profile.length
    const peak = profile.reduce((best, power, tap) => (power > profile[best] ? tap : best), 0)
    const floor = Math.max(15 * median(profile), 1e-3 * profile[peak])
    const lobeTaps = (2 * size) / interpolator.bins
    for (const [tap, power] of profile.entries()) {
      if (power <= floor) continue
      const offset = wrapSigned(tap - peak, size)
      sums.all += power
      if (offset < -lobeTaps) sums.before += power
      if (offset > lobeTaps) sums.after += power
      if (tap > lobeTaps && tap < size / 2) sums.early += power
    }
  }
  const { all, before, after, early } = sums
  if (!(before > BACKWARDS_RATIO * (after + early) && before > LEAST_SHARE_BEFORE * all)) return []
  const message =
    'The delay profile runs backwards from the end of its axis, so the delays seem mirrored. The imaginary parts may ' +
    `come first or have the other sign, or the frequencies may fall. Set conjugate: true or frequencyOrder: falling ${IN_DATA}, ` +
    'or conjugate: false if the delays are right.'
  return [{ code: 'mirrored-delays', message }]
}
