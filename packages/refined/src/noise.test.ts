import { Random } from '@polarstream/core'
import type { SimulationOptions } from '@polarstream/simulator'
import { expect, test } from 'vitest'
import { exceedanceLevel, medianInPlace, quantile } from './noise.ts'
import { estimateOf, pathAt, takeOf } from './testing/scenes.ts'

test('the noise limit is a bound, and not a uselessly high one', () => {
  const means = [1, 1, 0.5, 0.5, 0.06, 0.06]
  const level = exceedanceLevel(means, 0.01)
  const random = new Random(1)
  const draws = Array.from({ length: 200_000 }, () =>
    means.reduce((sum, mean) => sum - mean * Math.log(random.uniform()), 0),
  )
  const share = draws.filter((draw) => draw > level).length / draws.length
  expect(share).toBeLessThan(0.01)
  expect(share).toBeGreaterThan(0.01 / 50)
})

test('selection finds the median that sorting does, also among equal values', () => {
  const random = new Random(2)
  for (let length = 1; length < 60; length++) {
    const values = Float64Array.from({ length }, () => random.index(length % 3 === 0 ? 3 : 1000))
    expect(medianInPlace(values.slice())).toBe(quantile(values, 0.5))
  }
})

test.each<[string, SimulationOptions]>([
  ['an array', { taps: 32, snapshots: 2 }],
  ['one port pair, whose snapshots are aligned on noise', { elements: 1, azimuths: 1, snapshots: 100, taps: 128 }],
  ['a short delay axis', { elements: 1, azimuths: 1, snapshots: 1, taps: 16 }],
])('noise alone stays within the false-alarm rate: %s', async (_, options) => {
  let alarms = 0
  for (let seed = 0; seed < 100; seed++) {
    const { paths } = await estimateOf(takeOf([], { ...options, seed }), { falseAlarmRate: 0.01 })
    alarms += Number(paths.length > 0)
  }
  // At exactly that rate, 100 locations give over 3 in one run of 50.
  expect(alarms).toBeLessThanOrEqual(3)
})

test('noise is not counted as cross-polar power, which is then given as a bound', async () => {
  const pure = Array.from({ length: 20 }, (_, at) => pathAt(3 + 2.3 * at, 77 * at, 0, 1, at % 2 ? 0.2 : 0))
  const { paths } = await estimateOf(takeOf(pure, { taps: 128, snrDb: 5 }))
  expect(paths).toHaveLength(pure.length)
  for (const path of paths.filter((_, at) => at % 2)) expect(path.pVhBound).toBeNull()
  const bounded = paths.filter((path, at) => at % 2 === 0 && path.pVhBound !== null)
  expect(bounded.length).toBeGreaterThanOrEqual(9)
  for (const { pVh, pVhBound } of bounded) expect(Number(pVh) >= 0 && Number(pVh) < Number(pVhBound)).toBe(true)
  // Noise left in would never give 0, and would average 0.58 of the bound.
  expect(bounded.some((path) => path.pVh === 0)).toBe(true)
  expect(
    bounded.reduce((sum, path) => sum + Number(path.pVh) / Number(path.pVhBound), 0) / bounded.length,
  ).toBeLessThan(0.3)
})

test('a named noise window finds paths that the median would hide', async () => {
  const crowd = Array.from({ length: 24 }, (_, at) => pathAt(1.5 + 2 * at, 0, 0))
  const source = takeOf(crowd, { elements: 1, azimuths: 1 })
  expect((await estimateOf(source)).paths.length).toBeLessThan(12)
  expect((await estimateOf(source, { noiseWindowNs: [1750, 2080] })).paths).toHaveLength(24)
})
