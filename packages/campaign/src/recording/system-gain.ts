import { toDb } from '@polarstream/core'
import type { RecordingSpec } from '../location.ts'
import { BY_NOISE } from './gains.ts'

/** The power, in dB, that a path without loss has in the impulse responses. Null if the campaign does not fix it. */
export function systemGainOf({ data, sounder }: RecordingSpec, taps: number): number | null {
  const attenuationDb = data.calibration?.attenuationDb
  if ((sounder.systemGainDb ?? attenuationDb) === undefined || data.gains === BY_NOISE) return null
  // The symmetric Hann window over N bins has the mean (N − 1) / 2N.
  const windowed = data.axes.includes('frequency') && data.window !== 'none'
  return (sounder.systemGainDb ?? 0) + (attenuationDb ?? 0) + (windowed ? toDb(((taps - 1) / (2 * taps)) ** 2) : 0)
}
