// Fits of resampled areas. A fit needs only sums that are linear in the locations, so each location's are worked out
// once, on a grid of b, and a resample is fitted without making its profile.
import { addShare, mergedShares, PPP_POINTS, type ProfileShare, WINDOW_BINS } from './ppp.ts'
import { type Decay, decayAt, explained, freeFloor } from './ppp-fit.ts'
import { PPP_BINS } from './views.ts'

const STEPS = 30
/** Σye for each b of the grid, then Σy. */
const SUMS = STEPS + 2
const TOTAL = SUMS - 1
const DECAYS: readonly Decay[] = Array.from({ length: STEPS + 1 }, (_, step) => decayAt(step / STEPS))

/** Fills one column of [bin][sum] with what unit power in a bin adds, through the points whose windows hold it. */
function fillBinSums(table: Float64Array, column: number, ratio: number): void {
  let window = 0
  let entering = 1
  let leaving = 1
  for (let bin = -WINDOW_BINS; bin < PPP_BINS && entering > 1e-12; bin++) {
    if (bin + WINDOW_BINS < PPP_POINTS) window += entering
    entering *= ratio
    if (bin >= WINDOW_BINS) {
      window -= leaving
      leaving *= ratio
    }
    if (bin >= 0) table[bin * SUMS + column] = window
  }
}

/** Adds `times` one row of `from` to one of `into`. */
function addRow(into: Float64Array, intoRow: number, from: Float64Array, fromRow: number, times: number): void {
  for (let k = 0; k < SUMS; k++) into[intoRow * SUMS + k] += times * from[fromRow * SUMS + k]
}

function highestWindow(histogram: Float64Array): number {
  let window = 0
  for (let bin = 0; bin < 2 * WINDOW_BINS; bin++) window += histogram[bin]
  let highest = window
  for (let bin = 2 * WINDOW_BINS; bin < PPP_BINS; bin++) {
    window += histogram[bin] - histogram[bin - 2 * WINDOW_BINS]
    if (window > highest) highest = window
  }
  return highest
}

export interface Refit {
  /** The natural logarithm of b in degrees. */
  logDecay: number
  /** Before the profile is divided by its maximum, and below 0 where the fit holds c at 0. */
  floor: number
  /** That maximum. */
  highest: number
}

function gridFit(sums: Float64Array, highest: number): Refit {
  const total = sums[TOTAL]
  let best = 0
  for (let k = 0, most = -Infinity; k <= STEPS; k++) {
    const quality = explained(DECAYS[k], total, sums[k])
    if (quality > most) best = k
    most = Math.max(most, quality)
  }
  // Between the nodes, by a parabola through the nearest three.
  const k = Math.max(1, Math.min(STEPS - 1, best))
  const before = explained(DECAYS[k - 1], total, sums[k - 1])
  const after = explained(DECAYS[k + 1], total, sums[k + 1])
  const curvature = before - 2 * explained(DECAYS[k], total, sums[k]) + after
  const x = curvature < 0 ? Math.max(-1, Math.min(1, (before - after) / (2 * curvature))) : best - k
  const floor =
    ((x * (x - 1)) / 2) * freeFloor(DECAYS[k - 1], total, sums[k - 1]) +
    (1 - x * x) * freeFloor(DECAYS[k], total, sums[k]) +
    ((x * (x + 1)) / 2) * freeFloor(DECAYS[k + 1], total, sums[k + 1])
  return { logDecay: Math.log(DECAYS[k].bDeg) + x * Math.log(DECAYS[1].bDeg / DECAYS[0].bDeg), floor, highest }
}

/** Returns the fit of the area in which each location counts the given number of times. */
export function refitter(given: readonly ProfileShare[]): (times: Uint8Array) => Refit {
  const shares = given.map((share) => (share.diffuse && mergedShares([share])) ?? share)
  const binSums = new Float64Array(PPP_BINS * SUMS)
  for (let k = 0; k < SUMS; k++) fillBinSums(binSums, k, k === TOTAL ? 1 : DECAYS[k].ratio)
  const locationSums = new Float64Array(shares.length * SUMS)
  shares.forEach(({ bins, powers }, location) => {
    for (let i = 0; i < bins.length; i++) addRow(locationSums, location, binSums, bins[i], powers[i])
  })
  const sums = new Float64Array(SUMS)
  const histogram = new Float64Array(PPP_BINS)
  return (times) => {
    sums.fill(0)
    histogram.fill(0)
    for (let location = 0; location < shares.length; location++) {
      if (times[location] === 0) continue
      addShare(histogram, shares[location], times[location])
      addRow(sums, 0, locationSums, location, times[location])
    }
    return gridFit(sums, highestWindow(histogram))
  }
}
