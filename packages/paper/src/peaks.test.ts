import { bytesOf, resolveSettings, type SweepGrid } from '@polarstream/core'
import { expect, test } from 'vitest'
import { delayProfiles } from './delay-profiles.ts'
import { peaksOf } from './peaks.ts'

test.each([
  ['circular', [3, 1, 2, 2, 1, 4], [2, 5]],
  ['open', [3, 1, 2, 2, 1, 4], [0, 2, 5]],
  ['closed', [3, 1, 2, 2, 1, 4], [2]],
  ['circular', [1, 1, 1], []],
  ['open', [7], [0]],
] as const)('peaks with %s ends of %j', (ends, values, peaks) => {
  expect(peaksOf(Float64Array.from(values), ends)).toEqual(peaks)
})

/** Clusters of a 64-tap profile with a noise level of 1. */
function clustersOf(powers: Record<number, number>, tapsPerChip: number): number[] {
  const lagSums = bytesOf(new Float32Array(64).map((_, tap) => powers[tap] ?? 1))
  const sweep = { rxPols: 'V', elements: 1, taps: 64, snapshots: 1, scale: 1, lagSums }
  const grid = {
    sounder: { sampleRateHz: tapsPerChip * 0.1, chipRateHz: 0.1 },
    layout: { taps: 64 },
    sweeps: [[sweep]],
  }
  return delayProfiles(grid as SweepGrid, resolveSettings()).clusterTaps
}

test.each([
  ['a peak exactly one chip from a higher one goes', { 10: 100, 13: 50, 20: 100, 24: 50 }, [10, 20, 24]],
  ['a dropped peak still drops its neighbour', { 10: 100, 13: 50, 16: 20 }, [10]],
  ['the chip is measured round the end of the axis', { 0: 50, 62: 100 }, [62]],
  ['equal peaks both stay', { 10: 100, 12: 100 }, [10, 12]],
  ['30 dB under the highest is the last to stay', { 10: 1e5, 20: 100.1, 30: 99.9 }, [10, 20]],
  ['5 dB above the noise is needed', { 10: 3.17, 20: 3.16 }, [10]],
])('%s', (_, powers, clusters) => {
  expect(clustersOf(powers, 3)).toEqual(clusters)
})
