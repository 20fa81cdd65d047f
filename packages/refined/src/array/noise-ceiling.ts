// A short response may hold signal in nearly every tap, as that of a UWB radio does. Its median is then no noise level,
// but the few taps before the first path still show one.
import { floatsOf } from '@polarstream/core'
import type { Sounder } from '@polarstream/schemas'
import type { Observations } from '../observations.ts'

/** The stretch that must be quiet throughout, and the samples that each of its taps must average to be trusted. */
const QUIET = { chips: 3, leastSamples: 16 }
/** 15 dB leaves room for chance, and for the matched filter's gain on coloured noise. */
const MARGIN = 30

/** A bound on the mean noise variance of the channels, from the quietest stretch of the raw power profile. */
export function noiseCeiling(
  { looks, taps, elements, channelCount, scale, isPadding }: Observations,
  sounder: Sounder,
): number {
  const samples = looks.reduce((sum, look) => sum + look.snapshots * look.channels.length * elements, 0)
  if (samples < QUIET.leastSamples) return Infinity
  const profile = new Float64Array(taps)
  for (const { sweep } of looks) {
    const lags = floatsOf(sweep.lagSums)
    const weight = (sweep.scale / scale) ** 2 / (elements * channelCount)
    for (let start = 0; start < lags.length; start += lags.length / sweep.rxPols.length) {
      for (let tap = 0; tap < taps; tap++) profile[tap] += isPadding(tap) ? Infinity : weight * lags[start + tap]
    }
  }
  const length = Math.ceil(QUIET.chips * Math.max(1, sounder.sampleRateHz / sounder.chipRateHz))
  let quietest = Infinity
  for (let first = 0; first + length <= taps; first += Math.ceil(length / QUIET.chips)) {
    quietest = Math.min(
      quietest,
      profile.subarray(first, first + length).reduce((a, b) => Math.max(a, b)),
    )
  }
  return MARGIN * quietest
}
