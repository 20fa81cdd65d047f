// 95% intervals by resampling an area's locations. Paths of one location are not independent, so they move together.
import { Random, type Settings } from '@polarstream/core'
import type { Interval } from '@polarstream/schemas'

export type Resampling = Pick<Settings, 'bootstrapResamples' | 'bootstrapSeed'>

export const MIN_INTERVAL_LOCATIONS = 3
/** With fewer, no resample lies beyond the 95% point. */
export const MIN_RESAMPLES = 19

export function canResample(locations: number, resampling: Resampling | null): resampling is Resampling {
  return resampling !== null && resampling.bootstrapResamples >= MIN_RESAMPLES && locations >= MIN_INTERVAL_LOCATIONS
}

/** Calls `use` with how often each location was drawn, once for each resample. */
export function resample(locations: number, resampling: Resampling, use: (times: Int32Array, round: number) => void) {
  const random = new Random(resampling.bootstrapSeed, locations)
  const times = new Int32Array(locations)
  for (let round = 0; round < resampling.bootstrapResamples; round++) {
    times.fill(0)
    for (let draw = 0; draw < locations; draw++) times[random.index(locations)]++
    use(times, round)
  }
}

/** The 97.5% point of Student's t (Abramowitz and Stegun 26.7.5), within 0.8% from 2 degrees of freedom. */
export function studentT975(freedom: number): number {
  return 1.959964 + (2.372271 + (2.822499 + (2.55585 + 1.589534 / freedom) / freedom) / freedom) / freedom
}

/**
 * The symmetric bootstrap-t interval of a mean over locations. The plain percentile interval is too narrow for the
 * 10 to 40 locations of an area. It is never narrower than Student's, as a handful of values has few resamples.
 */
export function meanInterval(values: Float64Array, resampling: Resampling | null): Interval | null {
  const count = values.length
  if (!canResample(count, resampling)) return null
  const mean = values.reduce((sum, value) => sum + value, 0) / count
  const offsets = values.map((value) => value - mean)
  const variation = offsets.reduce((sum, offset) => sum + offset * offset, 0)
  const pivots = new Float64Array(resampling.bootstrapResamples)
  resample(count, resampling, (times, round) => {
    let sum = 0
    let squares = 0
    for (let i = 0; i < count; i++) {
      sum += times[i] * offsets[i]
      squares += times[i] * offsets[i] * offsets[i]
    }
    const rest = squares - (sum * sum) / count
    // A resample of one value alone has no t.
    if (rest > 1e-12 * variation) pivots[round] = Math.abs(sum) * Math.sqrt((count - 1) / (count * rest))
  })
  const critical = Math.max(studentT975(count - 1), pivots.sort()[Math.ceil(0.95 * (pivots.length + 1)) - 1])
  const half = critical * Math.sqrt(variation / (count * (count - 1)))
  return { low: mean - half, high: mean + half }
}

export function clipped(interval: Interval | null, least: number, greatest: number): Interval | null {
  return interval && { low: Math.max(least, interval.low), high: Math.min(greatest, interval.high) }
}
