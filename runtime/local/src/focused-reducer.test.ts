import { resolveSettings, type Settings, type TakeSource } from '@polarstream/core'
import type { Layout } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { altered, extraction, resultOf, smallTakes } from '../../../services/path-extraction/src/testing/takes.ts'
import { FocusedReducer } from './focused-reducer.ts'

const instant = new FocusedReducer(() => 0)

/** Checks that the result is that of whole sweeps, and gives the number of reads and of sums left out. */
async function expectUnchanged(source: TakeSource, settings: Partial<Settings> = {}, reducer = instant) {
  let reads = 0
  const counted = altered(source, () => reads++)
  const sweeps = await reducer.reduce(counted, source.take.recording?.layout as Layout, resolveSettings(settings))
  const zeroBytes = sweeps.reduce((sum, { lagSums }) => sum + lagSums.filter((byte) => byte === 0).length, 0)
  const run = extraction(settings)
  await run.push([{ type: 'Take', body: source.take }, ...sweeps.map((body) => ({ type: 'Sweep' as const, body }))])
  await run.settle()
  expect(run.results).toEqual([await resultOf(source, settings)])
  return { reads, skippedShare: zeroBytes / (sweeps.length * sweeps[0].lagSums.length) }
}

test.each([
  [{ locations: 4, taps: 511 }, {}],
  [{ locations: 2, taps: 510, elements: 3, oversampling: 2 }, { noiseMarginDb: 0.5 }],
  [{ taps: 511 }, { noiseWindowNs: [12_000, 16_000] as [number, number], noiseMarginDb: 0 }],
  [{ taps: 256, snrDb: Infinity }, {}],
])('leaving out sums changes no bit of a result: %o with %o', async (options, settings) => {
  for (const source of smallTakes(options)) await expectUnchanged(source, settings)
})

test('a cluster that shows only in the last sweep, far from the rest, makes it read the others again', async () => {
  const [source] = smallTakes({ taps: 1023, clusters: 4 })
  const usual = await expectUnchanged(source)
  expect(usual.skippedShare).toBeGreaterThan(0.5)
  const late = altered(source, (samples, { txPol, azimuthDeg, taps }) => {
    if (txPol === 'H' && azimuthDeg === 345)
      for (let at = 2 * 900; at < samples.length; at += 2 * taps) samples[at] += 3
  })
  expect((await expectUnchanged(late)).reads).toBe(48 + 47)
})

test('a slow file is read once', async () => {
  let nowMs = 0
  const slow = new FocusedReducer(() => (nowMs += 100))
  const { reads, skippedShare } = await expectUnchanged(smallTakes({ taps: 511 })[0], {}, slow)
  expect(reads).toBe(48)
  expect(skippedShare).toBeLessThan(0.05)
})
