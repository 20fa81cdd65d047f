// Bootstrap intervals of b and c. A fit needs only sums that are linear in the locations, so each location's are
// worked out once, on a grid of b, and a resample is fitted without making its profile.
import type { PppFit } from '@polarstream/schemas'
import { type Resampling, resample } from './bootstrap.ts'
import { addShare, PPP_BINS, type ProfileShare, WINDOW_BINS } from './ppp.ts'
import { bestFloor, type Decay, decayAt, explained } from './ppp-fit.ts'

const STEPS = 24
/** A product for each b of the grid, then the total. */
const SUMS = STEPS + 2
const DECAYS: readonly Decay[] = Array.from({ length: STEPS + 1 }, (_, step) => decayAt(step / STEPS))

/** [bin][sum]: what unit power in a bin adds, through the points whose windows hold it. */
function binSums(): Float64Array {
  const table = new Float64Array(PPP_BINS * SUMS)
  for (let k = 0; k < SUMS; k++) {
    const ratio = k <= STEPS ? DECAYS[k].ratio : 1
    for (let bin = 0; bin < PPP_BINS; bin++) {
      const [first, last] = [Math.max(0, bin - WINDOW_BINS + 1), Math.min(PPP_BINS, bin + WINDOW_BINS)]
      for (let point = first; point <= last; point++) table[bin * SUMS + k] += ratio ** point
    }
  }
  return table
}

function highestWindow(histogram: Float64Array): number {
  let window = 0
  let highest = 0
  for (let bin = 0; bin < PPP_BINS; bin++) {
    window += histogram[bin] - (bin >= 2 * WINDOW_BINS ? histogram[bin - 2 * WINDOW_BINS] : 0)
    if (window > highest) highest = window
  }
  return highest
}

export function fitIntervals(
  shares: readonly ProfileShare[],
  resampling: Resampling,
): Pick<PppFit, 'bInterval' | 'cInterval'> {
  const table = binSums()
  const own = new Float64Array(shares.length * SUMS)
  shares.forEach(({ bins, powers }, location) => {
    for (let i = 0; i < bins.length; i++) {
      for (let k = 0; k < SUMS; k++) own[location * SUMS + k] += powers[i] * table[bins[i] * SUMS + k]
    }
  })
  const sums = new Float64Array(SUMS)
  const histogram = new Float64Array(PPP_BINS)
  const decaysDeg = new Float64Array(resampling.bootstrapResamples)
  const floors = new Float64Array(resampling.bootstrapResamples)
  resample(shares.length, resampling, (times, round) => {
    sums.fill(0)
    histogram.fill(0)
    for (let location = 0; location < shares.length; location++) {
      if (times[location] === 0) continue
      addShare(histogram, shares[location], times[location])
      for (let k = 0; k < SUMS; k++) sums[k] += times[location] * own[location * SUMS + k]
    }
    const quality = DECAYS.map((decay, k) => explained(decay, sums[SUMS - 1], sums[k]))
    const best = quality.indexOf(Math.max(...quality))
    decaysDeg[round] = DECAYS[best].bDeg
    floors[round] = bestFloor(DECAYS[best], sums[SUMS - 1], sums[best]) / highestWindow(histogram)
  })
  const ends = (values: Float64Array) => {
    const outside = Math.max(0, Math.floor(0.025 * (values.length + 1)) - 1)
    return { low: values.sort()[outside], high: values[values.length - 1 - outside] }
  }
  return { bInterval: ends(decaysDeg), cInterval: ends(floors) }
}
