import { fromDb } from '@polarstream/core'

/** `circular`: the ends are neighbours. `open`: an end needs only to beat its one neighbour. `closed`: no end is a peak. */
export type Ends = 'circular' | 'open' | 'closed'

/** Indices that are higher than the one before and no lower than the one after, so a plateau counts once. */
export function peaksOf(values: Float64Array, ends: Ends): number[] {
  const last = values.length - 1
  if (last === 0) return [0]
  const beyond = ends === 'open' ? -Infinity : Infinity
  const peaks: number[] = []
  for (let at = 0; at <= last; at++) {
    const before = at > 0 ? values[at - 1] : ends === 'circular' ? values[last] : beyond
    const after = at < last ? values[at + 1] : ends === 'circular' ? values[0] : beyond
    if (values[at] > before && values[at] >= after) peaks.push(at)
  }
  return peaks
}

/** The peaks that are at most `rangeDb` under the highest of them. */
export function withinRange(values: Float64Array, peaks: number[], rangeDb: number): number[] {
  const floor = peaks.reduce((highest, peak) => Math.max(highest, values[peak]), 0) * fromDb(-rangeDb)
  return peaks.filter((peak) => values[peak] >= floor)
}
