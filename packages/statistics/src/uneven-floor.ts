// The side lobes of a sounder's code give a noise floor that rises and falls with the delay. Averaging does not smooth
// it, so its higher parts would pass for a weak tail. It is measured in the quietest third of the profile.
import { upperMedian } from '@polarstream/core'

/** The standard deviation of a normal variable over the median of its magnitude. */
export const SD_PER_MEDIAN = 1.4826
/** This share of the differences of two normal variables is under this many standard deviations of one. */
const RISE = { share: 0.9, deviations: 1.812 }
/** To save time, only this many windows start within one window's length. */
const OVERLAP = 2
/** With fewer windows the floor counts as flat. */
const LEAST_WINDOWS = 6
/** A deviation that is measured on so few windows can be wrong by this factor. */
const UNCERTAINTY = 1.5

/** The third of a circular axis that has the least sum. */
function quietestThird(values: Float64Array): Float64Array {
  const taps = values.length
  const logs = new Float64Array(2 * taps)
  logs.set(values)
  logs.set(values, taps)
  const span = Math.floor(taps / 3)
  let start = 0
  for (let at = 0, change = 0, least = 0; at < taps - 1; at++) {
    change += logs[at + span] - logs[at]
    if (change >= least) continue
    least = change
    start = at + 1
  }
  return logs.subarray(start, start + span)
}

/** The standard deviation of the windows' levels. Medians leave out single paths, and rises leave out a tail. */
function windowDeviation(logs: Float64Array, windowTaps: number): number {
  const step = Math.ceil(windowTaps / OVERLAP)
  const levels = new Float64Array(Math.floor((logs.length - windowTaps) / step) + 1)
  for (let at = 0; at < levels.length; at++) levels[at] = upperMedian(logs.subarray(at * step, at * step + windowTaps))
  const rises = levels.subarray(OVERLAP).map((level, at) => level - levels[at])
  return rises.sort()[Math.floor(RISE.share * rises.length)] / RISE.deviations
}

function tapDeviation(logs: Float64Array): number {
  const median = upperMedian(logs)
  return SD_PER_MEDIAN * upperMedian(logs.map((log) => Math.abs(log - median)))
}

/**
 * The standard deviation of the floor's natural logarithm; 0 if noise explains it. `counts` says how many independent
 * powers a tap and a window hold.
 */
export function floorDeviation(
  profile: Float64Array,
  windowTaps: number,
  counts: { tap: number; window: number },
): number {
  const all = new Float64Array(profile.length)
  let taps = 0
  for (let tap = 0; tap < profile.length; tap++) if (profile[tap] > 0) all[taps++] = Math.log(profile[tap])
  const logs = all.subarray(0, taps)
  const quiet = quietestThird(logs)
  if (quiet.length < LEAST_WINDOWS * windowTaps) return 0
  const byWindows = windowDeviation(quiet, windowTaps)
  if (byWindows <= UNCERTAINTY / Math.sqrt(counts.window)) return 0
  // The whole profile gives a better value, unless signal fills much of it.
  const byTaps = Math.min(tapDeviation(logs), UNCERTAINTY * tapDeviation(quiet))
  return Math.sqrt(Math.max(byWindows ** 2, byTaps ** 2 - 1 / counts.tap))
}
