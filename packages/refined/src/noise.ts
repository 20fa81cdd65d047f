import { selectInPlace } from '@polarstream/core'
import { STRONG_TAPS } from '@polarstream/kernel'
import type { DelayScan, Model } from './model.ts'

/** Noise is taken to be no lower than this share of the highest power, so that noise-free data has a threshold too. */
const LOWEST_NOISE = 1e-8

export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort()
  const position = share * (sorted.length - 1)
  const low = sorted[Math.floor(position)]
  return low + (position % 1) * (sorted[Math.ceil(position)] - low)
}

/** The same as `quantile(values, 0.5)`. */
export function medianInPlace(values: Float64Array): number {
  const middle = values.length >> 1
  selectInPlace(values, middle)
  if (values.length % 2 === 1) return values[middle]
  let below = values[0]
  for (let at = 1; at < middle; at++) if (values[at] > below) below = values[at]
  return (below + values[middle]) / 2
}

/** `quietTaps`: the first and last signal-free tap, whose mean is the noise; null takes the median of all. */
export function scanDelays(
  { data, window, pulse, noiseCeiling }: Model,
  quietTaps: [number, number] | null,
): DelayScan {
  const { channelCount, elements, taps, looks, kernel } = data
  const cells = Math.ceil((2 * taps) / pulse.widthTaps - 0.01)
  const cellTaps = taps / cells
  const powers = new Float32Array(cells * channelCount)
  const peaks = new Float64Array(channelCount)
  for (let cell = 0; cell < cells; cell++) {
    kernel.filter('weights', window.moveTo(cell * cellTaps).count, 0, 2 * channelCount * elements)
    const means = kernel.meanPowers()
    for (let channel = 0; channel < channelCount; channel++) {
      const power = means[channel]
      powers[cell * channelCount + channel] = power
      if (power > peaks[channel]) peaks[channel] = power
    }
  }

  const [first, last] = quietTaps?.map((tap) => Math.min(cells - 1, Math.round(tap / cellTaps))) ?? [0, cells - 1]
  const named = Array.from({ length: last - first + 1 }, (_, at) => first + at)
  const recorded = named.filter((cell) => !data.isPadding(Math.round(cell * cellTaps) % taps))
  const quiet = recorded.length > 0 ? recorded : named
  const column = new Float64Array(quiet.length)
  // The median of a mean of n unit exponentials (Wilson and Hilferty 1931).
  const medianOverMean = (1 - 1 / (9 * elements)) ** 3
  const lowest = LOWEST_NOISE * peaks.reduce((highest, peak) => Math.max(highest, peak))
  const levels = peaks.map((_, channel) => {
    for (let at = 0; at < quiet.length; at++) column[at] = powers[quiet[at] * channelCount + channel]
    const level = quietTaps ? column.reduce((sum, power) => sum + power) / column.length : medianInPlace(column)
    return Math.max(lowest, quietTaps ? level : level / medianOverMean)
  })
  const lowering = Math.min(1, (noiseCeiling * channelCount) / levels.reduce((sum, level) => sum + level))
  const noise = levels.map((level) => Math.max(lowest, lowering * level))

  const safeNoise = noise.slice()
  const uncertainty = 1 + 2 / Math.sqrt((elements * column.length) / 2)
  for (const { channels, snapshots } of looks) {
    // Where a sweep has little signal its snapshots were aligned on noise, which adds up to one raw sample's worth.
    const aligned = channels.some(
      ({ index }) => (peaks[index] - noise[index]) * elements > 2 * snapshots * noise[index],
    )
    const buildUp = aligned ? 0 : (snapshots - 1) / (Math.min(taps, STRONG_TAPS) * elements * channels.length)
    for (const { index } of channels) safeNoise[index] *= uncertainty * (1 + buildUp)
  }
  return { cellTaps, cells, powers, noise, safeNoise }
}

/**
 * A level that a sum of independent exponentials with these means exceeds with at most this probability.
 * Chernoff's bound, P(X > t) ≤ exp(−st) / Π(1 − s·mean), solved for t and minimized over s.
 */
export function exceedanceLevel(means: number[], probability: number): number {
  const largest = means.reduce((most, mean) => Math.max(most, mean))
  const levelAt = (share: number) =>
    (means.reduce((sum, mean) => sum - Math.log(1 - (share * mean) / largest), -Math.log(probability)) * largest) /
    share
  return Math.min(...[0.1, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97].map(levelAt))
}
