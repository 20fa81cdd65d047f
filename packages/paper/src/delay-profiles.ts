// Steps 1 to 3 of the method (Imai and Kitao 2013, §3.3): delay profiles, noise level, clusters.
import { addInto, floatsOf, fromDb, largestOf, type Settings, type SweepGrid, toDb } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'
import { type Noise, noiseOf } from './noise.ts'
import { noiseLimit } from './noise-law.ts'
import { peaksOf, withinRange } from './peaks.ts'

/** Powers are linear, in squared sample units. */
export interface DelayProfiles extends Noise {
  /** [tap]: the sum over all sweeps and their Rx polarizations. */
  total: Float64Array
  peak: number
  /** The highest peak over the noise level: of the total profile, or for a gimbal of its best pointing. */
  rangeDb: number
  clusterTaps: number[]
}

function addRow(profile: Float64Array, from: number, to: number, lags: Float32Array, offset: number, weight: number) {
  for (let at = from; at < to; at++) profile[at] += lags[offset + at] * weight
}

/**
 * Adds the mean |h|² over snapshots and elements, which is r(0) over the number of elements, to `profile`.
 * That starts at `firstTap`, and may wrap around the end of the delay axis.
 */
export function addProfile(sweep: Sweep, profile: Float64Array, firstTap = 0): Float64Array {
  const lags = floatsOf(sweep.lagSums)
  const weight = sweep.scale ** 2 / sweep.elements
  const unwrapped = Math.min(profile.length, sweep.taps - firstTap)
  for (let start = 0; start < lags.length; start += lags.length / sweep.rxPols.length) {
    addRow(profile, 0, unwrapped, lags, start + firstTap, weight)
    addRow(profile, unwrapped, profile.length, lags, start - unwrapped, weight)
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

/**
 * A gimbal has hundreds of pointings, of which a few see any one path, so their sum would bury weak paths in the noise
 * of all the others. Its clusters are the peaks of the highest pointing at each tap.
 */
function gimbalClusters(noise: Noise, grid: SweepGrid, settings: Settings) {
  const { taps, azimuthsDeg } = grid.layout
  const highest = new Float64Array(taps)
  const powers = new Float64Array(taps)
  for (const pointing of azimuthsDeg.keys()) {
    powers.fill(0)
    for (const pass of grid.sweeps) if (pass[pointing]) addProfile(pass[pointing], powers)
    for (let tap = 0; tap < taps; tap++) highest[tap] = Math.max(highest[tap], powers[tap])
  }
  const pointings = grid.sweeps.flat().filter(Boolean).length / grid.sweeps.filter((pass) => pass.some(Boolean)).length
  const level = noise.noiseMean / pointings
  const byChance = noiseLimit(noise.looks / pointings, settings.falseAlarmRate / (taps * pointings))
  const threshold = level * Math.max(fromDb(settings.noiseMarginDb), byChance)
  const rangeDb = toDb(highest.reduce((most, power) => Math.max(most, power)) / level)
  return { rangeDb, clusterTaps: clusterTapsOf(highest, threshold, grid, settings) }
}

export function delayProfiles(grid: SweepGrid, settings: Settings): DelayProfiles {
  const total = new Float64Array(grid.layout.taps)
  const ofSweep = new Float64Array(total.length)
  for (const sweep of grid.sweeps.flat()) if (sweep) addInto(total, addProfile(sweep, ofSweep.fill(0)))
  const peak = largestOf(total)
  const noise = noiseOf(total, peak, grid, settings)
  const clusters = grid.layout.elevationsDeg
    ? gimbalClusters(noise, grid, settings)
    : { rangeDb: toDb(peak / noise.noise), clusterTaps: clusterTapsOf(total, noise.threshold, grid, settings) }
  return { total, peak, ...noise, ...clusters }
}
