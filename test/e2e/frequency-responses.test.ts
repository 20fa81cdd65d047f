import { Random } from '@polarstream/core'
import { describe, expect, test } from 'vitest'
import { npyOf } from '../../packages/campaign/src/testing/campaign-folder.ts'
import {
  analyzed,
  codesOf,
  expectRays,
  opened,
  raysOf,
  spectrumOf,
  verdictOf,
  withNoise,
} from '../support/recordings.ts'

const SIZES = [
  { bins: 64, snapshots: 12, noiseDb: -30 },
  { bins: 129, snapshots: 1, noiseDb: -35 },
  { bins: 256, snapshots: 4, noiseDb: -18 },
  { bins: 600, snapshots: 2, noiseDb: -55 },
]

describe.each(SIZES)('$bins bins, $snapshots snapshots, noise at $noiseDb dB', ({ bins, snapshots, noiseDb }) => {
  const random = new Random(bins, 0)
  const rays = raysOf(random)
  const rows = Array.from({ length: snapshots }, () => withNoise(spectrumOf(rays, bins), noiseDb, random))
  const dc = bins >> 1
  const guard = Math.round(bins / 11)
  const isGuard = (k: number) => k < guard || k > bins - guard
  const isPilot = (k: number) => k % 14 === 11
  type Change = (k: number, value: number[]) => number[]

  /** `binAt` gives the rising bin that stands at each stored place. */
  const stored = (change: Change, keys = {}, binAt = (place: number) => place) => ({
    shape: [snapshots, bins],
    parts: rows.flatMap((row) =>
      Array.from({ length: bins }, (_, place) =>
        change(binAt(place), row.slice(2 * binAt(place), 2 * binAt(place) + 2)),
      ).flat(),
    ),
    keys: { axes: ['snapshot', 'frequency'], frequencyStepHz: 1e9 / bins, ...keys },
  })
  const asIs: Change = (_, value) => value
  const guarded: Change = (k, value) => (isGuard(k) || k === dc ? [0, 0] : value)
  const fftOrder = (place: number) => (place + dc) % bins

  test('a clean response is left as it is', async () => {
    const result = await analyzed(stored(asIs))
    expectRays(result, rays)
    expect(result.take.notes).toEqual([])
  })

  test.each<[string, Change, RegExp]>([
    ['empty guard and DC bins', guarded, /guard bins/],
    ['NaN at the guard bins and pilots', (k, value) => (isGuard(k) || isPilot(k) ? [NaN, NaN] : value), /not measured/],
    ['guard bins that hold noise', (k, value) => (isGuard(k) ? withNoise([0, 0], -35, random) : value), /guard bins/],
    ['a small spike at DC', (k, [re, im]) => [k === dc ? re + Math.sqrt(bins) / 3 : re, im], /spurious/],
    ['a spike 40 dB high', (k, value) => (k === dc + 3 ? [100, 30] : value), /spurious/],
    [
      'pilots with the other sign',
      (k, value) => (k % 28 === 11 ? value.map((part) => -1.4 * part) : value),
      /spurious/,
    ],
  ])('%s', async (_, change, note) => {
    const location = stored(change)
    const result = await analyzed(location)
    expectRays(result, rays)
    expect(result.take.notes.join()).toMatch(note)
    const refined = await analyzed(location, { estimator: 'refined' })
    const strong = refined.paths.filter(({ pVv }) => (pVv ?? 0) > 0.25e-3)
    expectRays({ ...refined, paths: strong }, rays, { withinTaps: 0.15, withinDb: 0.8 })
  })

  test.each([
    ['with guard bins', guarded],
    ['with none', asIs],
  ])('FFT order %s is named, and right with its key', async (_, change) => {
    const unstated = await analyzed(stored(change, {}, fftOrder))
    // With no guard bins, the order shows only by the step that it leaves, and a path on a tap leaves none.
    if (codesOf(unstated).length === 0 && change === asIs) expectRays(unstated, rays)
    else expect(verdictOf(unstated)).toContain('frequencyOrder: fft')
    expectRays(await analyzed(stored(change, { frequencyOrder: 'fft' }, fftOrder)), rays)
  })

  test('falling frequencies and swapped parts are named, and right with their keys', async () => {
    const falling = (place: number) => bins - 1 - place
    const swapped: Change = (_, [re, im]) => [im, re]
    expect(verdictOf(await analyzed(stored(asIs, {}, falling)))).toContain('frequencyOrder: falling')
    expect(verdictOf(await analyzed(stored(swapped)))).toContain('conjugate: true')
    expectRays(await analyzed(stored(asIs, { frequencyOrder: 'falling' }, falling)), rays)
    expectRays(await analyzed(stored(swapped, { conjugate: true })), rays)
  })

  test('a comb of pilots gives each path once', async () => {
    expectRays(
      await analyzed(stored((k, value) => (k % (bins > 200 ? 4 : 2) === 1 ? value : [NaN, NaN]), { conjugate: false })),
      rays,
    )
  })

  test('ignoreBins leaves out what no test would find, and a wide gap is named', async () => {
    const ignoreBins = [0, 1, 2, 3, dc]
    expectRays(await analyzed(stored((k, value) => (ignoreBins.includes(k) ? [9, -9] : value), { ignoreBins })), rays)
    const wide = stored((k, value) => (k > 0.15 * bins && k < 0.4 * bins ? [NaN, NaN] : value))
    expect(codesOf(await analyzed(wide))).toContain('band-gaps')
  })

  test('keepSpuriousBins keeps a spike', async () => {
    const spiked = (keys: object) => analyzed(stored((k, value) => (k === dc ? [100, 0] : value), keys))
    const [kept, repaired] = [await spiked({ keepSpuriousBins: true }), await spiked({})]
    expect(repaired.dynamicRangeDb).toBeGreaterThan((kept.dynamicRangeDb ?? Infinity) + 15)
  })
})

test('a Touchstone file whose frequencies fall needs no key', async () => {
  const rays = raysOf(new Random(1))
  const spectrum = spectrumOf(rays, 100)
  const lines = Array.from({ length: 100 }, (_, k) => `${3e9 + k * 1e7} ${spectrum[2 * k]} ${spectrum[2 * k + 1]}`)
  const files = { 'a.s1p': ['# Hz S RI R 50', ...lines.reverse()].join('\n') }
  const keys = { file: 'a.s1p', axes: ['frequency'], frequencyStepHz: 1e7 }
  const result = await analyzed({ shape: [1], parts: [0, 0], files, keys })
  expectRays(result, rays)
  expect(result.take.recording?.sounder.carrierHz).toBe(3.495e9)
  await expect(opened({ shape: [1], parts: [0, 0], files, keys: { ...keys, frequencyOrder: 'fft' } })).rejects.toThrow(
    /states falling/,
  )
})

test('gaps are filled after the division by a calibration, which need not be smooth', async () => {
  const rays = raysOf(new Random(2))
  const random = new Random(2)
  const signs = Array.from({ length: 128 }, () => (random.uniform() < 0.5 ? -1 : 1))
  const cable = [{ delay: 9.3, powerDb: 0, phaseRad: 1 }]
  const guarded = (parts: number[]) =>
    parts.map((part, at) => (at < 12 || at >= 2 * 123 || at >> 1 === 64 ? NaN : part * signs[at >> 1]))
  const files = { 'cable.npy': npyOf([128], guarded(spectrumOf(cable, 128))) }
  const keys = { axes: ['frequency'], frequencyStepHz: 1e9 / 128, calibration: 'cable.npy' }
  expectRays(await analyzed({ shape: [128], parts: guarded(spectrumOf(rays, 128, 9.3)), keys, files }), rays)
})

test('a response that is NaN throughout still fails with that reason', async () => {
  const parts = [...spectrumOf(raysOf(new Random(3)), 64), ...new Array(128).fill(NaN)]
  const result = await analyzed({
    shape: [2, 64],
    parts,
    keys: { axes: ['snapshot', 'frequency'], frequencyStepHz: 1e6 },
  })
  expect(result.problem).toMatch(/NaN/)
})
