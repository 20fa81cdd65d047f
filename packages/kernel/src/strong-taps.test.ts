import { expect, test } from 'vitest'
import { reduceSweep } from './reduce-sweep.ts'
import { noiseSweep } from './testing/plain.ts'

const TAKE = { campaign: 'c', location: 'l', take: 1 }

/** Two snapshots of two ports, silent but for the given [re, im] at each [row, tap]. */
function sweepWith(...samples: [row: number, tap: number, re: number, im: number][]) {
  const source = noiseSweep({ snapshots: 2, rxPols: 'VH', elements: 1, taps: 20 })
  source.samples.fill(0)
  for (const [row, tap, re, im] of samples) source.samples.set([re, im], 2 * (row * source.taps + tap))
  return reduceSweep(TAKE, source)
}

test('peaks are counted at the two strongest taps, where both limits of a converter are the peak', async () => {
  const sweep = await sweepWith([0, 19, 127, 0], [1, 19, 0, -128], [2, 3, 120, 50], [3, 3, 60, 80], [3, 7, 128, 0])
  expect(sweep).toMatchObject({
    peakAmplitude: 128,
    samplesAtPeak: 2,
    samplesNearPeak: 1,
    peakMagnitude: 130,
    samplesAtPeakMagnitude: 1,
    samplesNearPeakMagnitude: 2,
  })
  // The mean over 2 snapshots and 12 strong taps.
  const powers = [127 ** 2 + 130 ** 2, 128 ** 2 + 100 ** 2 + 128 ** 2].map((sum) => expect.closeTo(sum / 24, 9))
  expect(sweep.portPowers).toEqual(powers)
})

test('a silent sweep has no sample at its peak, whatever sweep came before', async () => {
  await sweepWith([0, 0, 5, 5])
  expect(await sweepWith()).toMatchObject({
    peakAmplitude: 0,
    samplesAtPeak: 0,
    samplesNearPeak: 0,
    samplesAtPeakMagnitude: 0,
    portPowers: [0, 0],
  })
})
