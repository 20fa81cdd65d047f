// 95% intervals by resampling an area's locations. Paths of one location are not independent, so they move together.
import { Random, type Settings } from '@polarstream/core'
import type { Interval } from '@polarstream/schemas'

export const MIN_INTERVAL_LOCATIONS = 3
/** With fewer, no resample lies beyond the 95% point. */
export const MIN_RESAMPLES = 19

/** The resamples of one area, drawn once for all its figures. */
export class Bootstrap {
  readonly #settings: Pick<Settings, 'bootstrapResamples' | 'bootstrapSeed'>
  readonly #drawn = new Map<number, Uint8Array[]>()

  constructor(settings: Pick<Settings, 'bootstrapResamples' | 'bootstrapSeed'>) {
    this.#settings = settings
  }

  /** For each resample, how often each unit was drawn. Null if there is too little for an interval. */
  resamples(units: number): Uint8Array[] | null {
    const { bootstrapResamples, bootstrapSeed } = this.#settings
    if (bootstrapResamples < MIN_RESAMPLES || units < MIN_INTERVAL_LOCATIONS) return null
    const known = this.#drawn.get(units)
    if (known) return known
    const random = new Random(bootstrapSeed, units)
    const drawn = Array.from({ length: bootstrapResamples }, () => {
      const times = new Uint8Array(units)
      for (let draw = 0; draw < units; draw++) times[random.index(units)]++
      return times
    })
    this.#drawn.set(units, drawn)
    return drawn
  }
}

/** The 97.5% point of Student's t, by its series in 1 / freedom, within 0.8% from 2 degrees of freedom. */
export function studentT975(freedom: number): number {
  return 1.959964 + (2.372271 + (2.822499 + (2.55585 + 1.589534 / freedom) / freedom) / freedom) / freedom
}

/** |t| of one resample, about the sample's mean. */
function pivot(influences: Float64Array, times: Uint8Array): number {
  const count = influences.length
  let sum = 0
  let squares = 0
  for (let i = 0; i < count; i++) {
    sum += times[i] * influences[i]
    squares += times[i] * influences[i] * influences[i]
  }
  const variation = squares - (sum * sum) / count
  // A resample of one value alone has no t.
  return variation > 1e-12 * squares ? Math.abs(sum) * Math.sqrt((count - 1) / (count * variation)) : 0
}

/** With fewer, resamples of a few near values give a huge t, and an interval that says nothing. */
const MIN_PIVOT_UNITS = 8

/** The 95% point of |t|. */
function resampledT(influences: Float64Array, resamples: Uint8Array[]): number {
  const pivots = new Float64Array(resamples.map((times) => pivot(influences, times))).sort()
  return pivots[Math.ceil(0.95 * (pivots.length + 1)) - 1]
}

/**
 * The symmetric bootstrap-t interval of an estimate that is a mean over the units, at least to first order.
 * `influences` are the empirical influence values: how far each unit moves the estimate. They sum to 0. The plain
 * percentile interval is too narrow for the 10 to 40 locations of an area. This one is never narrower than Student's,
 * which is used alone for a handful of units.
 */
export function meanInterval(estimate: number, influences: number[], bootstrap: Bootstrap): Interval | null {
  const units = influences.length
  const resamples = bootstrap.resamples(units)
  if (!resamples) return null
  const packed = new Float64Array(influences)
  const critical = Math.max(studentT975(units - 1), units < MIN_PIVOT_UNITS ? 0 : resampledT(packed, resamples))
  const half =
    critical * Math.sqrt((influences.reduce((sum, influence) => sum + influence * influence, 0) * units) / (units - 1))
  return { low: estimate - half, high: estimate + half }
}

export function clipped(interval: Interval | null, least: number, greatest: number): Interval | null {
  return interval && { low: Math.max(least, interval.low), high: Math.min(greatest, interval.high) }
}
