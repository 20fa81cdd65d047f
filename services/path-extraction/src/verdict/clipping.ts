import { describeSweep, type SweepGrid, toDb } from '@polarstream/core'
import type { DelayProfiles } from '@polarstream/paper'
import type { Finding, Sweep } from '@polarstream/schemas'
import { someOf } from './coverage.ts'
import { repeatedFloorShare } from './floor.ts'
import type { SweepPowers } from './sweep-powers.ts'

/** Fewer equal extremes than this can be chance. */
const CLIPPED_SAMPLES = 5
/** With next to no noise, as from a simple simulator, a still scene repeats its extremes without clipping. */
const NOISELESS_RANGE_DB = 80
/** Under this, the weak taps of a float32 lose their digits. */
const SMALLEST_PEAK = 1e-33

type Extreme = (sweep: Sweep) => [peak: number, at: number, near: number]

const PARTS: Extreme = (sweep) => [sweep.peakAmplitude, sweep.samplesAtPeak, sweep.samplesNearPeak]
const MAGNITUDES: Extreme = (sweep) => [
  sweep.peakMagnitude,
  sweep.samplesAtPeakMagnitude,
  sweep.samplesNearPeakMagnitude,
]

/** The sweeps that reach the location's largest value, if samples pile up there. */
function piledUp(present: Sweep[], extreme: Extreme): Sweep[] {
  const highest = present.reduce((peak, sweep) => Math.max(peak, extreme(sweep)[0]), 0)
  const atLimit = present.filter((sweep) => extreme(sweep)[0] >= 0.999 * highest)
  const [at, near] = [1, 2].map((field) => atLimit.reduce((sum, sweep) => sum + extreme(sweep)[field], 0))
  // Unclipped extremes thin out: about one in a hundred of those near the largest come as close to it as these.
  return at >= CLIPPED_SAMPLES && at > near / 4 ? atLimit : []
}

/** Without noise, the floor is the skirts of the pulses: it is the same in every snapshot, and has next to no peaks. */
function hasNoise({ sounder }: SweepGrid, { total, peak, noise }: DelayProfiles, powers: SweepPowers): boolean {
  if (toDb(peak / noise) > NOISELESS_RANGE_DB || repeatedFloorShare(powers) > 0.99) return false
  const peaks = total.filter((power, tap) => power > total[tap - 1] && power > total[tap + 1]).length
  const recordedChips = (total.filter((power) => power > 0).length * sounder.chipRateHz) / sounder.sampleRateHz
  // Noise has a peak about every third chip.
  return peaks > recordedChips / 16
}

/** Samples at either end of what the receiver, or a float32, can hold. */
export function clippingFindings(
  grid: SweepGrid,
  present: Sweep[],
  profiles: DelayProfiles,
  powers: SweepPowers,
): Finding[] {
  if (present.every((sweep) => sweep.peakAmplitude < SMALLEST_PEAK)) {
    return [
      {
        code: 'underflow',
        kind: 'measurement',
        message: 'The samples are so small that they lose precision. Multiply them with `scale` in the campaign file.',
      },
    ]
  }
  const piled = [...piledUp(present, PARTS), ...piledUp(present, MAGNITUDES)]
  const clipped = new Set([
    ...present.filter((sweep) => sweep.peakAmplitude >= 0.999 * (grid.sounder.fullScale ?? Infinity)),
    ...(piled.length > 0 && hasNoise(grid, profiles, powers) ? piled : []),
  ])
  if (clipped.size === 0) return []
  const message = `The receiver clips in ${someOf([...clipped].map(describeSweep))}. Add attenuation and measure again.`
  return [{ code: 'clipping', kind: 'measurement', message }]
}
