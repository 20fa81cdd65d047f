import { wrap } from '@polarstream/core'

/** A circular run of taps that were added to a recording, and so hold neither signal nor noise. */
export interface Padding {
  firstTap: number
  taps: number
}

/** Float32 samples resolve nothing under this share of the highest power: what is left there is rounding. */
export const SMALLEST_POWER_SHARE = 1e-14
/** In coarse integers a few equal taps in a row can be chance. */
const LEAST_PADDING_TAPS = 4
/** Fewer taps than this between zeros are the pulses of a scene without noise. */
const LEAST_RECORDED_TAPS = 16
/** Noise leaves few taps empty. */
const MOST_EMPTY_SHARE = 0.1

/** The longest run of taps at the profile's lowest value, if the other taps are an unbroken recording. */
export function paddingOf(total: Float64Array, peak: number): Padding | null {
  let lowest = peak
  for (let tap = 0; tap < total.length; tap++) if (total[tap] < lowest) lowest = total[tap]
  // The value need not be 0: a profile in dB is padded with a number such as -200.
  const limit = Math.max(lowest, SMALLEST_POWER_SHARE * peak)
  const start = total.findIndex((power) => power > limit)
  if (start < 0) return null
  const longest = { firstTap: 0, taps: 0 }
  let empty = 0
  for (let step = 1, run = 0; step < total.length; step++) {
    run = total[(start + step) % total.length] > limit ? 0 : run + 1
    if (run > 0) empty++
    if (run > longest.taps) Object.assign(longest, { firstTap: (start + step - run + 1) % total.length, taps: run })
  }
  const recorded = total.length - longest.taps
  const unbroken = recorded >= LEAST_RECORDED_TAPS && empty - longest.taps <= MOST_EMPTY_SHARE * recorded
  return longest.taps >= LEAST_PADDING_TAPS && unbroken ? longest : null
}

export function isPadding({ total, padding }: { total: Float64Array; padding: Padding | null }, tap: number): boolean {
  return padding !== null && wrap(tap - padding.firstTap, total.length) < padding.taps
}
