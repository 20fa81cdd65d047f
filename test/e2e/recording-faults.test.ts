import { join } from 'node:path'
import { fromDb, Random, toDb } from '@polarstream/core'
import { describe, expect, test } from 'vitest'
import { delayed, type Echo, turned } from '../../packages/campaign/src/testing/signals.ts'
import { TEST_DATA } from '../support/cli.ts'
import {
  analyzed,
  codesOf,
  expectRays,
  opened,
  type Ray,
  raysOf,
  responseOf,
  verdictOf,
  withNoise,
} from '../support/recordings.ts'

const SEED = 0
const ESTIMATORS = ['paper', 'refined'] as const
const repeated = (count: number, make: (index: number) => number[]) =>
  Array.from({ length: count }, (_, at) => make(at)).flat()
const axes = ['snapshot', 'tap']

describe('the noise test', () => {
  test.each([
    [128, 1],
    [4096, 1],
    [1000, 2],
    [512, 5],
  ])('keeps noise out of %d taps with %d snapshots', async (taps, snapshots) => {
    const random = new Random(taps, SEED)
    const rays = raysOf(random, { whole: true })
    const parts = repeated(snapshots, () => withNoise(responseOf(rays, taps), -30, random))
    const location = { shape: [snapshots, taps], parts, keys: { axes } }
    expectRays(await analyzed(location), rays)
    const onlyNoise = await analyzed({ ...location, parts: withNoise(parts.fill(0), -30, random) })
    expect(onlyNoise.problem).toMatch(/only noise.*little averaging/)
  })

  test('a stated margin is kept, and the verdict says what it lets through', async () => {
    const random = new Random(1)
    const location = {
      shape: [1, 1024],
      parts: withNoise(responseOf(raysOf(random), 1024), -30, random),
      keys: { axes },
    }
    const result = await analyzed(location, { noiseMarginDb: 5 })
    expect(result.paths.length).toBeGreaterThan(50)
    expect(codesOf(result)[0]).toBe('noise-as-paths')
  })

  test('real samples carry half a look each', async () => {
    const random = new Random(2, SEED)
    const rays = raysOf(random, { whole: true }).map((ray) => ({ ...ray, phaseRad: 0 }))
    const parts = withNoise(responseOf(rays, 4096), -30, random).filter((_, at) => at % 2 === 0)
    expectRays(await analyzed({ shape: [4096], parts, real: true, keys: { axes: ['tap'] } }), rays)
  })

  test.each([
    [100, 0, 900, 10],
    [200, 300, 12, 1],
    [64, 500, 500, 30],
  ])('%d taps padded with %d zeros before and %d after', async (taps, before, after, snapshots) => {
    const random = new Random(taps, SEED)
    const rays = raysOf(random, { whole: true })
    const rows = Array.from({ length: snapshots }, () => withNoise(responseOf(rays, taps), -28, random))
    const parts = rows.flatMap((row) => [...new Array(2 * before).fill(0), ...row, ...new Array(2 * after).fill(0)])
    const padded = await analyzed({ shape: [snapshots, before + taps + after], parts, keys: { axes } })
    const plain = await analyzed({ shape: [snapshots, taps], parts: rows.flat(), keys: { axes } })
    expectRays(padded, rays, { anyStart: true })
    expect(padded.dynamicRangeDb).toBe(plain.dynamicRangeDb)
  })

  test('a scene without noise keeps its paths, and has a finite dynamic range', async () => {
    const rays = raysOf(new Random(3), { whole: true })
    const parts = responseOf(rays, 256).map((part, at) => (rays.some(({ delay }) => delay === at >> 1) ? part : 0))
    const result = await analyzed({ shape: [1, 256], parts, keys: { axes } })
    expectRays(result, rays)
    expect(result.dynamicRangeDb).toBeCloseTo(140)
  })
})

describe('power delay profiles', () => {
  const random = new Random(4, SEED)
  const rays = raysOf(random, { whole: true })
  // The weakest path is 8 dB above a noise that was averaged 100 times: it is found only if that is noticed.
  const rows = Array.from({ length: 100 }, () => withNoise(responseOf(rays, 400), -18, random))
  const powers = Array.from(
    { length: 400 },
    (_, tap) => rows.reduce((sum, row) => sum + row[2 * tap] ** 2 + row[2 * tap + 1] ** 2, 0) / 100,
  )

  test.each<[string, (power: number) => number]>([
    ['amplitude', Math.sqrt],
    ['power', (power) => power * 1e-9],
    ['db', (power) => toDb(power) - 70],
    ['db', (power) => toDb(power) + 60],
    ['db', (power) => toDb(power) + 8],
  ])('values: %s is asked for, and read', async (values, stored) => {
    const location = { shape: [400], parts: powers.map(stored), real: true, keys: { axes: ['tap'] } }
    expect(verdictOf(await analyzed(location))).toContain(`values: ${values}`)
    expectRays(await analyzed({ ...location, keys: { axes: ['tap'], values } }), rays)
  })

  test.each([
    [
      { real: true, keys: { axes: ['element', 'tap'], elementSpacingWavelengths: 0.5, values: 'db' } },
      /cannot form a beam/,
    ],
    [{ real: true, keys: { axes, values: 'power' } }, /give values: db/],
    [{ real: true, keys: { axes: ['snapshot', 'frequency'], values: 'db' } }, /needs a tap axis/],
    [{ shape: [2, 100], keys: { axes, values: 'power' } }, /it is complex/],
  ])('%j is refused', async (location, reason) => {
    await expect(opened({ shape: [2, 200], parts: powers.map(toDb), ...location })).rejects.toThrow(reason)
  })
})

test.each([
  [1, 40, -40],
  [4, 5, -30],
  [25, 30, -28],
])('a start that wanders by %d taps over %d snapshots', async (spreadTaps, snapshots, noiseDb) => {
  const random = new Random(snapshots, SEED)
  const rays = raysOf(random)
  const parts = repeated(snapshots, () => {
    const turn = random.uniform(0, 7)
    const moved = rays.map((ray) => ({ ...ray, phaseRad: ray.phaseRad + turn }))
    return withNoise(responseOf(moved, 300, random.normal(120, spreadTaps)), noiseDb, random)
  })
  for (const estimator of ESTIMATORS) {
    const result = await analyzed({ shape: [snapshots, 300], parts, keys: { axes } }, { estimator })
    expect(codesOf(result)).toContain('start-wanders')
    expect(verdictOf(result)).toContain('alignSnapshots: true')
    expect(verdictOf(result)).not.toContain('--estimator')
  }
  const aligned = await analyzed({ shape: [snapshots, 300], parts, keys: { axes, alignSnapshots: true } })
  expectRays(aligned, rays, { anyStart: true, withinTaps: 1 })
})

test('paths that fade where they are do not pass for a start that wanders', async () => {
  const random = new Random(5, SEED)
  for (let scene = 0; scene < 20; scene++) {
    const rays = raysOf(random).slice(0, 2 + (scene % 2))
    const fade = (ray: Ray) => ({
      ...ray,
      powerDb: ray.powerDb + toDb(-Math.log(random.uniform())),
      phaseRad: random.uniform(0, 7),
    })
    const parts = repeated(40, () => withNoise(responseOf(rays.map(fade), 100), -22 - scene, random))
    expect(codesOf(await analyzed({ shape: [40, 100], parts, keys: { axes } })), `scene ${scene}`).toEqual([])
  }
})

test('sweeps that alignment cannot bring together are named', async () => {
  const random = new Random(6)
  const rays = raysOf(random)
  const parts = repeated(3 * 8, () => withNoise(responseOf(rays, 128, random.normal(50, 8)), -35, random))
  const keys = { axes: ['azimuth', ...axes], azimuthStepDeg: 120, alignSnapshots: true }
  expect(codesOf(await analyzed({ shape: [3, 8, 128], parts, keys }))).toContain('sweep-starts-differ')
})

describe.each([
  { polynomial: [8, 6, 5, 4], samplesPerChip: 1, periods: 12, noiseDb: -15 },
  { polynomial: [10, 3], samplesPerChip: 1, periods: 8, noiseDb: 0 },
  { polynomial: [9, 5], samplesPerChip: 2, periods: 6, noiseDb: -25 },
])('raw I/Q of $polynomial at $samplesPerChip samples a chip', ({ polynomial, samplesPerChip, periods, noiseDb }) => {
  const random = new Random(periods, SEED)
  const rays = raysOf(random, { whole: true })
  const bits = new Array<number>(polynomial[0]).fill(1)
  while (bits.length < 2 ** polynomial[0] - 1)
    bits.push(polynomial.reduce((sum, lag) => sum ^ bits[bits.length - lag], 0))
  const code = bits.flatMap((bit) => repeated(samplesPerChip, () => [1 - 2 * bit, 0]))
  const echoes = rays.map(({ delay, powerDb, phaseRad }): Echo => {
    return [delay * samplesPerChip, fromDb(powerDb / 2) * Math.cos(phaseRad), fromDb(powerDb / 2) * Math.sin(phaseRad)]
  })
  const period = code.length / 2
  const received = repeated(periods, () => [...delayed(code, echoes)])
  const recorded = (parts: number[], keys = {}) => ({
    shape: [parts.length / 2],
    parts: withNoise(parts, noiseDb, random),
    keys: {
      axes: ['sample'],
      sampleRateHz: 1e7 * samplesPerChip,
      chipRateHz: 1e7,
      correlator: { polynomial },
      ...keys,
    },
  })

  test('no offset, or a harmless one, raises nothing', async () => {
    for (const cycles of [0, 0.03])
      expectRays(await analyzed(recorded(turned(received, cycles / period))), rays, { tapNs: 100 })
  })

  test.each([0.25, -0.6, 1, 7.3, -19])('an offset of %d cycles a period is named, and estimated', async (cycles) => {
    const parts = turned(received, cycles / period)
    for (const estimator of ESTIMATORS) {
      const verdict = verdictOf(await analyzed(recorded(parts), { estimator }))
      const hz = Number(/frequencyOffsetHz: auto, or frequencyOffsetHz: (\S+),/.exec(verdict)?.[1])
      expect((hz * bits.length) / 1e7).toBeCloseTo(cycles, 1)
    }
    expectRays(await analyzed(recorded(parts, { frequencyOffsetHz: 'auto' })), rays, { tapNs: 100, withinDb: 1 })
  })

  test.each([
    [[0.5], 200],
    [[0.06], 37],
    [[0.3], 5],
    [[0.72], 90],
  ])('samples lost at %j of the record, %d of them', async (places, lost) => {
    const parts = places.reduce(
      (all, place) => all.toSpliced(2 * Math.round(place * periods * period), 2 * lost),
      received,
    )
    for (const estimator of ESTIMATORS) {
      expect(codesOf(await analyzed(recorded(parts), { estimator }))).toContain('lost-samples')
    }
    const aligned = await analyzed(recorded(parts, { alignSnapshots: true }))
    expectRays(aligned, rays, { tapNs: 100, withinDb: 1, anyStart: places[0] < 0.1 })
  })
})

describe('a receiver whose gain changes', () => {
  const random = new Random(7, SEED)
  const rays = raysOf(random, { whole: true })
  const sweeps = repeated(2 * 12 * 2, (at) => [at]).map((at) => ({
    tx: Math.floor(at / 24),
    step: (at >> 1) % 12,
    rx: at % 2,
  }))
  const clean = sweeps.map(({ tx, step, rx }) => {
    const seen = rays.map((ray, at) => {
      const offSteps = ((step - 4 * at + 18) % 12) - 6
      return { ...ray, powerDb: ray.powerDb + Math.max(-30, -7 * offSteps ** 2) - (tx === rx ? 0 : 10) }
    })
    return repeated(3, () => withNoise(responseOf(seen, 128), -42, random))
  })
  const recorded = (gainDb: (sweep: (typeof sweeps)[number]) => number, keys = {}, files = {}) => ({
    shape: [2, 12, 2, 3, 128],
    parts: clean.flatMap((row, at) => row.map((part) => part * fromDb(gainDb(sweeps[at]) / 2))),
    keys: { axes: ['txPol', 'azimuth', 'rxPol', ...axes], azimuthStepDeg: 30, ...keys },
    files,
  })

  test.each<[string, (sweep: (typeof sweeps)[number]) => number, RegExp]>([
    ['at one azimuth', ({ step }) => (step === 4 ? -6 : 0), /azimuth 120°/],
    ['at the strongest azimuth', ({ step }) => (step === 0 ? 8 : 0), /azimuth 0°/],
    ['in one chain', ({ rx }) => 4 * rx, /Rx H chain/],
    ['in one pass', ({ tx }) => -5 * tx, /Tx H pass/],
    ['everywhere', ({ tx, step, rx }) => 3 * ((7 * step + 5 * tx + 3 * rx) % 11), /azimuth/],
  ])('%s', async (_, gainDb, where) => {
    for (const estimator of ESTIMATORS) {
      const { findings } = await analyzed(recorded(gainDb), { estimator })
      expect(findings[0]).toMatchObject({ code: 'gain-changes', message: expect.stringMatching(where) })
    }
    const truth = await analyzed(recorded(() => 0))
    const rows = sweeps.map((sweep) => ['L1', 'VH'[sweep.tx], 30 * sweep.step, 'VH'[sweep.rx], gainDb(sweep)].join())
    const files = { 'gains.csv': ['location,tx_pol,azimuth_deg,rx_pol,gain_db', 'L2,,,,50', ...rows].join('\n') }
    for (const [gains, withinDb] of [
      ['gains.csv', 1e-4],
      ['noise', 0.5],
    ] as const) {
      const result = await analyzed(recorded(gainDb, { gains }, files))
      expectRays(result, rays, { withinDb: 1 })
      expect(Math.abs((result.figures.xprTxVDb ?? NaN) - (truth.figures.xprTxVDb ?? NaN))).toBeLessThan(withinDb)
    }
  })

  test('a table with the wrong sign is still named', async () => {
    const result = await analyzed(
      recorded(({ rx }) => 6 * rx, { gains: 'g.csv' }, { 'g.csv': 'rx_pol,gain_db\nV,0\nH,-6' }),
    )
    expect(verdictOf(result)).toContain('signs in the table')
  })

  test.each([
    ['rx_pol,gain_db\nV,0', /no row gives the gain of Tx V at azimuth 0°, Rx H/],
    ['rx_pol,gain_db\n,0\nH,3', /lines 2 and 3: both give/],
    ['rx_pol,gain_db\nX,0', /V, H or empty/],
    ['rx_pol,level\nV,0', /needs the column gain_db/],
    ['chain,gain_db\nV,0', /column "chain"/],
  ])('the table %j is refused', async (table, reason) => {
    await expect(opened(recorded(() => 0, { gains: 'g.csv' }, { 'g.csv': table }))).rejects.toThrow(reason)
  })
})

describe.skipIf(!TEST_DATA)('measured data (skipped without POLARSTREAM_TEST_DATA)', () => {
  const measured = (file: string, keys: object) =>
    analyzed({ shape: [1], parts: [0, 0], keys: { file: join(TEST_DATA ?? '', 'measured', file), ...keys } })

  test('ultra-wideband packets have the delay spread that the radio’s own first-path index gives', async () => {
    const keys = { axes, sampleRateHz: 998.4e6 }
    expect(codesOf(await measured('uwb-jitter/log1.npy', keys))).toContain('start-wanders')
    const aligned = await measured('uwb-jitter/log1.npy', { ...keys, alignSnapshots: true })
    expect(Math.abs((aligned.figures.delaySpreadNs ?? NaN) / 4.2 - 1)).toBeLessThan(0.25)
  })

  test('Wi-Fi channel estimates with NaN bins are analysed', async () => {
    const keys = { variable: 'csi_data', axes: ['snapshot', 'frequency', 0, 0], frequencyStepHz: 312_500 }
    const result = await measured('ubilocate/csi_data.mat', keys)
    expect([result.status, codesOf(result)[0]]).toEqual(['complete', 'start-wanders'])
    const aligned = await measured('ubilocate/csi_data.mat', { ...keys, alignSnapshots: true })
    expect(codesOf(aligned)).not.toContain('start-wanders')
  })
})
