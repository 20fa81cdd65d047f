import { EMPTY_PATH, RAD_PER_DEG, Random, type SweepSource, sweepFloats, toDb } from '@polarstream/core'
import { validateMessage } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { simulatedCampaign } from './campaign.ts'
import { fillNormal } from './noise.ts'
import type { SimulationOptions } from './options.ts'
import { simulateTake } from './take.ts'

const SMALL = { locations: 1, taps: 32, snapshots: 2 }
const meanOf = (values: ArrayLike<number>) => Array.from(values).reduce((sum, value) => sum + value, 0) / values.length

async function samplesOf(sweep: SweepSource): Promise<Float32Array> {
  const samples = new Float32Array(sweepFloats(sweep))
  await sweep.read(samples)
  return samples
}

/** One path at 10.25 chips, 20° and 30° up, without noise; returns a reader of [power, phase] in the first snapshot. */
async function lonePath(options: SimulationOptions) {
  const path = {
    ...EMPTY_PATH,
    delayNs: 10.25e9 / 30e6,
    azimuthDeg: 20,
    elevationDeg: 30,
    pVv: 4,
    pVh: 0,
    pHv: 1,
    pHh: 2,
  }
  const [location] = simulatedCampaign({ ...SMALL, snrDb: Infinity, xpdDb: Infinity, ...options })
  const sweeps = await Promise.all(simulateTake({ ...location, truePaths: [path] }).sweeps.map(samplesOf))
  return (sweep: number, port: number, tap: number) => {
    const [re, im] = sweeps[sweep].subarray(2 * (port * 32 + tap))
    return [re * re + im * im, Math.atan2(im, re)]
  }
}

test("the default campaign has the paper's shape, and is labelled as simulated", () => {
  const takes = simulatedCampaign().map((location) => location.take)
  const count = (area: string) => takes.filter((take) => take.area === area).length
  expect(['sim-downtown', 'sim-midtown', 'sim-suburb'].map(count)).toEqual([41, 40, 40])
  expect(new Set(takes.slice(0, 3).map((take) => take.vehicle)).size).toBe(3)
  expect(takes[0].recording.layout).toMatchObject({ elements: 8, snapshots: 20, taps: 1023, fullCircle: true })
  for (const body of takes) validateMessage({ type: 'Take', body })
  expect(takes.every((take) => take.simulated)).toBe(true)
})

test('a sweep depends on its seeds alone, not on what was read before or on the number of locations', async () => {
  const sweepsOf = (options: SimulationOptions) =>
    simulateTake(structuredClone(simulatedCampaign({ ...SMALL, ...options })[0])).sweeps
  const alone = await samplesOf(sweepsOf({})[5])
  expect((await Promise.all(sweepsOf({ locations: 4 }).map(samplesOf)))[5]).toEqual(alone)
  expect(await samplesOf(sweepsOf({ seed: 2 })[5])).not.toEqual(alone)
})

test('a path follows the conventions: power pattern, triangle, Tx first, phase rising with the element', async () => {
  const at = await lonePath({})
  const gainDb = -12 * (5 / 30) ** 2 - 12 * (30 / 110) ** 2
  expect(toDb(at(1, 0, 10)[0])).toBeCloseTo(toDb(4 * 0.75 ** 2) + gainDb, 4)
  expect(toDb(at(25, 0, 11)[0])).toBeCloseTo(toDb(1 * 0.25 ** 2) + gainDb, 4)
  expect(toDb(at(37, 8, 10)[0])).toBeCloseTo(toDb(2 * 0.75 ** 2) - 30, 4)
  expect([at(1, 8, 10)[0], at(1, 0, 12)[0]]).toEqual([0, 0])
  expect(Math.sin(at(1, 1, 10)[1] - at(1, 0, 10)[1])).toBeCloseTo(Math.sin(Math.PI * Math.sin(30 * RAD_PER_DEG)), 4)
})

test('the antennas leak by their XPD, and sweeps share no phase', async () => {
  const at = await lonePath({ xpdDb: 20 })
  expect(toDb(at(1, 0, 10)[0] / at(1, 8, 10)[0])).toBeCloseTo(20, 4)
  const phases = Array.from({ length: 24 }, (_, sweep) => at(sweep, 0, 10)[1])
  expect(Math.hypot(meanOf(phases.map(Math.cos)), meanOf(phases.map(Math.sin)))).toBeLessThan(0.5)
})

test('snrDb is the peak of the total delay profile over its noise', async () => {
  const total = new Float64Array(64)
  for (const sweep of simulateTake(simulatedCampaign({ ...SMALL, taps: 64, snrDb: 25 })[0]).sweeps) {
    for (const [at, part] of (await samplesOf(sweep)).entries()) total[(at >> 1) % 64] += part * part
  }
  // 30,720 samples give the noise to 0.025 dB.
  expect(Math.abs(toDb(Math.max(...total) / meanOf(total.subarray(44))) - 25)).toBeLessThan(0.15)
})

test('the noise is normal far into its tails, and no draw depends on the one before', () => {
  const draws = new Float32Array(2_000_000)
  fillNormal(draws, 1, new Random(1))
  const count = draws.length
  // Each limit is four standard errors.
  for (const [level, share] of [
    [0.5, 0.617075],
    [1, 0.317311],
    [2, 0.0455003],
    [3, 0.0026998],
    [4, 6.3342e-5],
  ]) {
    const seen = draws.reduce((sum, draw) => sum + Number(Math.abs(draw) > level), 0)
    expect(Math.abs(seen - share * count)).toBeLessThan(4 * Math.sqrt(count * share * (1 - share)))
  }
  for (const lag of [1, 2, 256, 2046]) {
    const moment = (of: (x: number) => number) =>
      draws.reduce((sum, draw, at) => sum + of(draw) * of(draws[(at + lag) % count]), 0) / count
    expect(Math.abs(moment((x) => x))).toBeLessThan(4 / Math.sqrt(count))
    expect(Math.abs(moment((x) => x * x - 1))).toBeLessThan(8 / Math.sqrt(count))
  }
})

test('per-path XPR has the stated law', () => {
  const paths = simulatedCampaign({ xprMeanDb: 9 }).flatMap((location) => location.truePaths)
  const xprsDb = paths.flatMap((path) => [toDb(path.pVv / path.pVh), toDb(path.pHh / path.pHv)])
  const limitDb = (4 * 7) / Math.sqrt(xprsDb.length)
  expect(Math.abs(meanOf(xprsDb) - 9)).toBeLessThan(limitDb)
  expect(Math.abs(Math.sqrt(meanOf(xprsDb.map((db) => (db - 9) ** 2))) - 7)).toBeLessThan(limitDb)
})
