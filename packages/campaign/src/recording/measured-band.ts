// Which bins of a frequency response were measured, and in which order they are stored.
import { median } from '@polarstream/core'
import { powerAt } from '../signal/bin-interpolator.ts'
import { gcd } from '../signal/spurious-bins.ts'

export type FrequencyOrder = 'rising' | 'falling' | 'fft'

/** Guard bins that hold noise lie this far under the bins beside them. A fade falls more gently. */
const GUARD_STEP = 100
/** A band must keep this many bins. */
const LEAST_BINS = 4

/** The stored index of each bin, from the lowest frequency. */
export function binsInOrder(count: number, order: FrequencyOrder): number[] {
  const first = order === 'fft' ? Math.ceil(count / 2) : 0
  return Array.from({ length: count }, (_, k) => (order === 'falling' ? count - 1 - k : (first + k) % count))
}

/** [stored bin]: the mean power over the rows, in which NaN counts as 0. */
export function binPowers(rows: Float64Array[]): Float64Array {
  const powers = new Float64Array(rows[0].length / 2)
  for (const row of rows) for (let k = 0; k < powers.length; k++) powers[k] += powerAt(row, k) / rows.length || 0
  return powers
}

/** How many of the first `powers` are guard bins: empty, or far under a sharp edge. */
export function guardBins(powers: number[]): number {
  const empty = powers.findIndex((power) => power > 0)
  if (empty !== 0) return empty < 0 ? powers.length : empty
  const limit = median(powers) / GUARD_STEP
  const weak = powers.findIndex((power) => power > limit)
  const sharp = weak > 1 && powers[weak] > (GUARD_STEP * Math.max(...powers.slice(0, weak))) / 4
  return sharp && weak < powers.length / 3 ? weak : 0
}

/**
 * The places, among all bins from the lowest frequency, that the impulse response is made of: those between the guard
 * bins, and of a comb of pilots only its teeth. `powers` is in that order too.
 */
export function measuredBand(powers: number[]): number[] {
  const all = [...powers.keys()]
  const [low, high] = [guardBins(powers), guardBins(powers.toReversed())]
  const inner = all.slice(low, all.length - high)
  const stride = inner.reduce((common, place, at) => (powers[place] > 0 ? gcd(common, at) : common), 0)
  // A response that was stored behind a window of its own is 0 at both ends, and is left as it is.
  if (Math.max(low, high, stride) <= 1) return all
  const band = inner.filter((_, at) => at % stride === 0)
  return band.length >= LEAST_BINS ? band : all
}
