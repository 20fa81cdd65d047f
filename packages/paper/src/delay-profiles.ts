// Steps 1 to 3 of the method (Imai and Kitao 2013, §3.3): delay profiles, noise level, clusters.
import { floatsOf, type Settings, type SweepGrid } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'
import { type Noise, noiseOf } from './noise.ts'
import { peaksOf, withinRange } from './peaks.ts'

/** Powers are linear, in squared sample units. */
export interface DelayProfiles extends Noise {
  /** [pass][azimuth][tap], summed over Rx polarizations; null where a sweep is missing. */
  bySweep: (Float64Array | null)[][]
  /** [tap]: the sum of all of them. */
  total: Float64Array
  peak: number
  clusterTaps: number[]
}

/** Adds the mean |h|² over snapshots and elements, which is r(0) over the number of elements, to `profile`. */
export function addProfile(sweep: Sweep, profile: Float64Array): Float64Array {
  const lags = floatsOf(sweep.lagSums)
  const weight = sweep.scale ** 2 / sweep.elements
  for (let start = 0; start < lags.length; start += lags.length / sweep.rxPols.length) {
    for (let tap = 0; tap < profile.length; tap++) profile[tap] += lags[start + tap] * weight
  }
  return profile
}

function clusterTapsOf(total: Float64Array, threshold: number, grid: SweepGrid, settings: Settings): number[] {
  const { sampleRateHz, chipRateHz } = grid.sounder
  // The limit is inclusive, and a ratio of rates can fall a rounding short of a whole number.
  const guardTaps = Math.floor((settings.clusterGuardChips * sampleRateHz) / chipRateHz + 1e-9)
  const peaks = peaksOf(total, 'circular')
  const isPeak = new Set(peaks)
  const overshadowed = (tap: number) => {
    for (let gap = 1; gap <= Math.min(guardTaps, total.length - 1); gap++) {
      for (const other of [(tap + gap) % total.length, (tap - gap + total.length) % total.length]) {
        if (isPeak.has(other) && total[other] > total[tap]) return true
      }
    }
    return false
  }
  return withinRange(total, peaks, settings.delayRangeDb).filter((tap) => total[tap] > threshold && !overshadowed(tap))
}

export function delayProfiles(grid: SweepGrid, settings: Settings): DelayProfiles {
  const bySweep = grid.sweeps.map((pass) =>
    pass.map((sweep) => sweep && addProfile(sweep, new Float64Array(sweep.taps))),
  )
  const total = new Float64Array(grid.layout.taps)
  for (const profile of bySweep.flat()) {
    if (profile) for (let tap = 0; tap < total.length; tap++) total[tap] += profile[tap]
  }
  const peak = total.reduce((highest, power) => Math.max(highest, power))
  const noise = noiseOf(total, peak, grid, settings)
  return { bySweep, total, peak, ...noise, clusterTaps: clusterTapsOf(total, noise.threshold, grid, settings) }
}
