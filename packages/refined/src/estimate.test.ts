import { POWER_KEYS, Random, resolveSettings, toDb, wrapSigned } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import type { SimulationOptions, TruePath } from '@polarstream/simulator'
import { expect, test } from 'vitest'
import { estimateRefined } from './estimate.ts'
import { altered, estimateOf, pathAt, takeOf } from './testing/scenes.ts'
import { CHIP_NS, gridOf } from './testing/scoring.ts'

const PATHS = [pathAt(10.37, 22.2, 13.4), pathAt(14.5, 200.9, -27.7, 0.3), pathAt(20.81, 357.4, 48.1, 0.1)]

/** Within 0.05 chip, 1° and 0.3 dB: far inside the grids of the paper's estimator. */
function expectPaths(paths: Path[], truths: TruePath[], gainDb = 0): void {
  expect(paths).toHaveLength(truths.length)
  truths.forEach((truth, at) => {
    const path = paths[at]
    expect(Math.abs(Number(path.delayNs) - truth.delayNs)).toBeLessThan(0.05 * CHIP_NS)
    expect(Math.abs(wrapSigned(Number(path.azimuthDeg) - truth.azimuthDeg, 360))).toBeLessThan(1)
    expect(Math.abs(Number(path.elevationDeg) - truth.elevationDeg)).toBeLessThan(1)
    for (const key of POWER_KEYS) expect(Math.abs(toDb(Number(path[key]) / truth[key]) - gainDb)).toBeLessThan(0.3)
  })
}

test.each<[string, SimulationOptions]>([
  ["the paper's array", {}],
  ['no noise', { snrDb: Infinity }],
  ['one snapshot', { snapshots: 1 }],
  ['3 elements', { elements: 3 }],
  ['16 elements', { elements: 16 }],
  ['90 azimuths', { azimuths: 90 }],
  ['uneven azimuths', { azimuths: [0, 11, 30, 41, 90, 170, 188, 199, 220, 290, 335, 349] }],
  ['2.5 taps a chip', { oversampling: 2.5, taps: 160 }],
  ['a sinc pulse', { pulse: 'sinc', taps: 256 }],
  ['a raised cosine, oversampled', { pulse: 'raised_cosine', oversampling: 2, taps: 128 }],
  ['a Hann pulse', { pulse: 'hann' }],
])('off-grid paths come back with the pulse and the antenna taken out: %s', async (_, options) => {
  const estimate = await estimateOf(takeOf(PATHS, options))
  expectPaths(estimate.paths, PATHS)
  expect(estimate).toMatchObject({ notes: [], findings: [] })
  expect(estimate.unexplainedPowerShare).toBeLessThan(0.01)
})

test('paths within one chip and one beam are not merged', async () => {
  const pair = [pathAt(10.2, 100, 5), pathAt(10.7, 112, 13, 0.4)]
  expectPaths((await estimateOf(takeOf(pair))).paths, pair)
})

test('paths that differ in azimuth alone are not merged', async () => {
  const pair = [pathAt(10.3, 100, 5), pathAt(10.3001, 150, 5, 0.4)]
  const { paths } = await estimateOf(takeOf(pair))
  expectPaths(
    paths.toSorted((a, b) => Number(a.azimuthDeg) - Number(b.azimuthDeg)),
    pair,
  )
})

test('a path across the end of the delay axis is not split', async () => {
  const last = [pathAt(63.6, 40, 0)]
  expectPaths((await estimateOf(takeOf(last))).paths, last)
})

test.each([1e-25, 1e25])('samples times %d change the powers alone', async (factor) => {
  const scaled = altered(takeOf(PATHS), (samples) => samples.set(samples.map((part) => part * factor)))
  expectPaths((await estimateOf(scaled)).paths, PATHS, toDb(factor ** 2))
})

test('no phase is shared between sweeps, not even by the paths of one scene', async () => {
  const random = new Random(1)
  const turned = altered(takeOf(PATHS), (samples) => {
    const rads = PATHS.map(() => random.uniform(0, 2 * Math.PI))
    for (let at = 0; at < samples.length; at += 2) {
      const tap = (at / 2) % 64
      const rad = rads[Number(tap > 12) + Number(tap > 17)]
      const [re, im] = samples.subarray(at, at + 2)
      samples.set([re * Math.cos(rad) - im * Math.sin(rad), re * Math.sin(rad) + im * Math.cos(rad)], at)
    }
  })
  expectPaths((await estimateOf(turned)).paths, PATHS)
})

test.each([64, 63])('a band numbered from 0, as in a VNA file of %d points, gives no twins', async (taps) => {
  const paths = [...PATHS, pathAt(taps - 0.5, 90, 0, 0.5)]
  const shifted = altered(takeOf(paths, { pulse: 'hann', taps }), (samples) => {
    for (let at = 0; at < samples.length; at += 2) {
      // The last path's tail has run over the end of the axis, and keeps turning there.
      const tap = (at / 2) % taps
      const rad = (Math.PI * (taps - 1) * (tap < 4 ? tap + taps : tap)) / taps
      const [re, im] = samples.subarray(at, at + 2)
      samples.set([re * Math.cos(rad) - im * Math.sin(rad), re * Math.sin(rad) + im * Math.cos(rad)], at)
    }
  })
  expectPaths((await estimateOf(shifted)).paths, paths)
})

test('a measured pattern is used in place of the beamwidths, squint and all', async () => {
  const source = takeOf(PATHS)
  const steps = (count: number, step: number) => Array.from({ length: 2 * count + 1 }, (_, at) => (at - count) * step)
  const [azimuthsDeg, elevationsDeg] = [steps(90, 2), steps(18, 5)]
  const gainsDb = azimuthsDeg.flatMap((offset) =>
    elevationsDeg.map((elevation) => Math.max(-30, -12 * ((offset - 6) / 30) ** 2 - 12 * (elevation / 110) ** 2)),
  )
  source.take.recording.sounder.pattern = { azimuthsDeg, elevationsDeg, gainsDb }
  expectPaths(
    (await estimateOf(source)).paths,
    PATHS.map((path) => ({ ...path, azimuthDeg: path.azimuthDeg + 6 })),
  )
})

test('missing sweeps do not lower the powers, and a path that a pass did not see has none from it', async () => {
  const source = takeOf(PATHS)
  const lost = (txPol: string, deg: number) => deg === 15 || (txPol === 'H' && deg > 130 && deg < 270)
  source.sweeps = source.sweeps.filter((sweep) => !lost(sweep.txPol, sweep.azimuthDeg))
  const [first, unseen, last] = (await estimateOf(source)).paths
  expectPaths([first, last], [PATHS[0], PATHS[2]])
  expect(unseen).toMatchObject({ pVv: expect.closeTo(0.3, 1), pHv: null, pHh: null, pHvBound: null })
})

test('a pair that was not measured is null, not 0', async () => {
  const source = takeOf(PATHS)
  source.take.recording.layout.passes = [{ txPol: 'H', rxPols: 'H' }]
  source.sweeps = source.sweeps.map((sweep) => {
    const read = async (into: Float32Array) => {
      const both = new Float32Array(2 * sweep.snapshots * into.length)
      await sweep.read(both)
      into.set(both.subarray(into.length, 2 * into.length))
    }
    return { ...sweep, rxPols: 'H', snapshots: 1, read }
  })
  const only = (pHh: number) => ({ pVv: null, pVh: null, pHv: null, pHh: expect.closeTo(pHh, 1), pHvBound: null })
  expect((await estimateOf(source)).paths).toMatchObject(PATHS.map((path) => only(path.pHh)))
})

test('one element at one azimuth gives delays and powers, and says what stays in them', async () => {
  const ahead = [pathAt(10.37, 0, 0), pathAt(13.5, 0, 0, 0.1)]
  const { paths, notes } = await estimateOf(takeOf(ahead, { elements: 1, azimuths: 1, snrDb: 50 }))
  const expected = ahead.map(({ delayNs, pVv }) => ({
    delayNs: expect.closeTo(delayNs, 0),
    pVv: expect.closeTo(pVv, 1),
  }))
  expect(paths).toMatchObject(expected.map((path) => ({ ...path, azimuthDeg: 0, elevationDeg: null })))
  expect(notes).toEqual([expect.stringContaining('With one azimuth')])
})

test('in a sector scan, a strong path from behind gives no row of false ones', async () => {
  const inside = [pathAt(10.37, -37, 10)]
  const source = takeOf([...inside, pathAt(20.2, 180, 0, 10)], { azimuths: [-45, -30, -15, 0, 15, 30, 45] })
  const { paths } = await estimateOf(source)
  expectPaths(paths, inside)
  expect(paths[0].azimuthDeg).toBeLessThan(0)
})

test('maxPaths keeps the strongest, says so, and the rest counts as unexplained', async () => {
  const level = [pathAt(10, 30, 0), pathAt(20, 90, 0, 0.25)]
  const estimate = await estimateOf(takeOf(level), { maxPaths: 1 })
  expectPaths(estimate.paths, level.slice(0, 1))
  expect(estimate.notes).toEqual([expect.stringContaining('maxPaths (1)')])
  expect(estimate.unexplainedPowerShare).toBeCloseTo(0.2, 2)
})

test('snapshots of a moving scene are not averaged in silence', async () => {
  const equal = [5, 9, 13, 17].map((chips) => pathAt(chips, 60, 0))
  const estimate = await estimateOf(takeOf(equal, { snapshots: 10, errors: { pathPhaseJitterRad: 1.5 } }))
  expect(estimate.findings).toMatchObject([{ code: 'incoherent-snapshots' }])
  expect(estimate.unexplainedPowerShare).toBeGreaterThan(0.3)
})

test('the sweeps are not changed, so a second run gives the same bits', async () => {
  const grid = await gridOf(takeOf(PATHS))
  expect(estimateRefined(grid, resolveSettings())).toEqual(estimateRefined(grid, resolveSettings()))
})

test('all-zero sweeps give no path and no NaN', async () => {
  const estimate = await estimateOf(altered(takeOf(PATHS), (samples) => samples.fill(0)))
  expect(estimate).toEqual({ paths: [], findings: [], notes: [], unexplainedPowerShare: null })
})

test('sweeps without a mean, or with too few taps, are refused with the mend', async () => {
  const grid = await gridOf(takeOf(PATHS))
  Object.assign(grid.sweeps[1][2] ?? {}, { meanSnapshot: new Uint8Array() })
  expect(() => estimateRefined(grid, resolveSettings())).toThrow(
    /H sweep at 30° has no meanSnapshot.*--estimator paper/,
  )
  await expect(estimateOf(takeOf(PATHS, { taps: 4 }))).rejects.toMatchObject({ code: 'ESTIMATOR_UNFIT' })
})
