// Estimates the carrier frequency offset of raw I/Q. Offsets here are in cycles per period of the code.
//
// The code is correlated at trial offsets until a path stands out. With that path's code taken off the record, what
// remains is a tone at the offset. Its step of phase from period to period then gives the last digits.
import { wrapSigned } from '@polarstream/core'
import { powerAt } from './bin-interpolator.ts'
import { createCorrelator } from './correlator.ts'
import { createFft, multiply, phasors } from './fft.ts'

/** Periods that are correlated at each trial offset, and that the tone is taken from. */
const PERIODS = { search: 4, tone: 32 }
/** The search goes up to this many cycles either way; for a long code less far, to bound its cost. */
const REACH_CYCLES = { most: 64, least: 8, timesSamples: 2 ** 19 }
/** A path is at least this far above the mean tap, whereas the floor from a wrong offset is not. */
const CLEAR_PEAK = 20

/** Cycles per period, or null if no path stands out at any offset. */
export type OffsetEstimator = (record: Float64Array) => number | null

function withoutMean(record: Float64Array): Float64Array {
  const mean = [0, 0]
  for (let at = 0; at < record.length; at++) mean[at & 1] += (2 * record[at]) / record.length
  return record.map((part, at) => part - mean[at & 1])
}

function turned(samples: Float64Array, cyclesPerSample: number): Float64Array {
  const result = phasors(samples.length / 2, (n) => -2 * Math.PI * cyclesPerSample * n)
  multiply(samples, result, result)
  return result
}

/** The frequency of the strongest tone, in cycles per period, from the spectra of the single periods. */
function roughCycles(tone: Float64Array, period: number): number {
  const size = 2 ** Math.ceil(Math.log2(4 * period))
  const fft = createFft(size)
  const padded = new Float64Array(2 * size)
  const powers = new Float64Array(size)
  for (let from = 0; from < Math.min(tone.length, 4 * PERIODS.search * period); from += 2 * period) {
    padded.fill(0).set(tone.subarray(from, from + 2 * period))
    fft.forward(padded, padded)
    for (let k = 0; k < size; k++) powers[k] += powerAt(padded, k)
  }
  const top = powers.reduce((best, power, k) => (power > powers[best] ? k : best), 0)
  const [before, at, after] = [size - 1, 0, 1].map((step) => Math.sqrt(powers[(top + step) % size]))
  return (wrapSigned(top + (after - before) / (2 * (2 * at - before - after)), size) * period) / size
}

/** What the steps of phase between periods add to `cycles`; 0 unless they are steady and agree with it. */
function fineCycles(tone: Float64Array, period: number, cycles: number): number {
  const rest = turned(tone, cycles / period)
  const sums = new Float64Array(tone.length / period)
  for (let at = 0; at < rest.length; at++) sums[2 * Math.floor(at / 2 / period) + (at & 1)] += rest[at]
  let [re, im, size] = [0, 0, 0]
  for (let at = 2; at < sums.length; at += 2) {
    re += sums[at] * sums[at - 2] + sums[at + 1] * sums[at - 1]
    im += sums[at + 1] * sums[at - 2] - sums[at] * sums[at - 1]
    size += Math.sqrt(powerAt(sums, at / 2) * powerAt(sums, at / 2 - 1))
  }
  const step = Math.atan2(im, re) / (2 * Math.PI)
  return Math.hypot(re, im) > 0.7 * size && Math.abs(step) < 0.25 ? step : 0
}

/** For records of whole periods of `reference`. */
export function offsetEstimator(reference: Float64Array): OffsetEstimator {
  const period = reference.length / 2
  const correlate = createCorrelator(reference)
  const { most, least, timesSamples } = REACH_CYCLES
  const reach = Math.min(period / 2, most, Math.max(least, timesSamples / period))
  // A short code cannot lift a path far above the mean.
  const clearPeak = Math.min(CLEAR_PEAK, Math.max(8, period / 4))

  const pathTapAt = (head: Float64Array, cycles: number) => {
    const responses = turned(head, cycles / period)
    correlate(responses, responses)
    const powers = new Float64Array(period)
    for (let n = 0; 2 * n < responses.length; n++) powers[n % period] += powerAt(responses, n)
    const tap = powers.reduce((best, power, at) => (power > powers[best] ? at : best), 0)
    return powers[tap] * period > clearPeak * powers.reduce((sum, power) => sum + power) ? tap : null
  }

  return (record) => {
    const samples = withoutMean(record.subarray(0, 2 * PERIODS.tone * period))
    const head = samples.subarray(0, 2 * PERIODS.search * period)
    // 0, ½, −½, 1, −1 and so on: where a code confuses offset with delay, as a chirp does, the smallest offset wins.
    for (let trial = 0; trial <= 4 * reach; trial++) {
      const tap = pathTapAt(head, (Math.ceil(trial / 2) / 2) * (trial % 2 === 1 ? 1 : -1))
      if (tap === null) continue
      const tone = samples.map((_, at) => (at & 1 ? -1 : 1) * reference[(at + 2 * (period - tap)) % (2 * period)])
      multiply(samples, tone, tone)
      const cycles = roughCycles(tone, period)
      return cycles + fineCycles(tone, period, cycles)
    }
    return null
  }
}
