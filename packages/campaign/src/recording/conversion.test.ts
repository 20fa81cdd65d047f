import { Random } from '@polarstream/core'
import { expect, test } from 'vitest'
import { impulseResponse, mSequence, pnWaveform } from '../signal/index.ts'
import { largestError, npy, npyOf, openOne } from '../testing/campaign-folder.ts'
import { delayed, dft, type Echo, turned } from '../testing/signals.ts'

const CHANNEL: Echo[] = [
  [8, 1, 0.5],
  [20, 0, -0.25],
]
/** The sounder's own cables and filters, one for each of two ports. */
// biome-ignore format: one port a line
const SYSTEMS: Echo[][] = [
  [[3, 0, 2], [4, 0.7, 0]],
  [[5, -0.5, 0], [7, 0.1, 0.2]],
]
const impulse = (taps: number) => Float64Array.from({ length: 2 * taps }, (_, at) => Number(at === 0))
const triangle = (taps: number, width: number) =>
  impulse(taps).map((_, at) => (at % 2 ? 0 : Math.max(0, 1 - Math.min(at / 2, taps - at / 2) / width)))
const joined = (rows: ArrayLike<number>[]) => rows.flatMap((row) => Array.from(row))
const CODE = pnWaveform(mSequence([8, 6, 5, 4], '10010000'), 2)
const PN = { sounder: { chipRateHz: 15e6 }, correlator: { polynomial: [8, 6, 5, 4], start: '10010000' } }

test('a frequency axis of any length gives taps 1/(N × step) apart', async () => {
  const response = delayed(impulse(31), CHANNEL)
  const data = { file: 'x.npy', axes: ['frequency'], frequencyStepHz: 2e6, window: 'none' }
  const opened = await openOne({ sounder: { sampleRateHz: null }, data }, { 'x.npy': npyOf([31], dft(response)) })
  expect(opened.sounder).toMatchObject({ sampleRateHz: 62e6, chipRateHz: 62e6, pulse: 'sinc' })
  expect(largestError(opened.sweeps[0].samples, response)).toBeLessThan(1e-6)
})

test('each whole period of oversampled I/Q gives one snapshot, in spite of offsets and a run-in', async () => {
  const period = delayed(CODE, CHANNEL)
  const record = turned(joined([period, period, period.subarray(0, 100)]), 300e3 / 30e6).map((part) => part + 3)
  const files = { 'x.npy': npyOf([7 + record.length / 2], [...new Array(14).fill(99), ...record]) }
  const read = (frequencyOffsetHz: number) =>
    openOne(
      {
        sounder: PN.sounder,
        data: {
          file: 'x.npy',
          axes: ['sample'],
          correlator: { ...PN.correlator, skipSamples: 7, removeMean: true },
          frequencyOffsetHz,
        },
      },
      files,
    )
  const expected = joined([1, 2].map(() => delayed(triangle(510, 2), CHANNEL)))

  const { layout, sounder, sweeps } = await read(300e3)
  expect([layout.taps, layout.snapshots, sounder.pulse]).toEqual([510, 2, 'triangle'])
  // The sidelobes are Σ|gains| × 2/255, and the mean that is removed holds a little of the signal.
  expect(largestError(sweeps[0].samples, expected)).toBeLessThan(0.025)
  expect(largestError((await read(0)).sweeps[0].samples, expected)).toBeGreaterThan(0.5)
})

test('captures of unequal length each give their own periods, up to maxPeriods', async () => {
  const files = { '0.npy': npy([15]), '10.npy': npy([100]), '20.npy': npy([7]) }
  const data = { file: '{azimuth}.npy', axes: ['sample'], correlator: { polynomial: [3, 1], maxPeriods: 5 } }
  expect((await openOne({ data }, files)).sweeps.map((sweep) => sweep.snapshots)).toEqual([2, 5, 1])
  expect((await openOne({ data }, { ...files, '20.npy': npy([6]) }, true)).held).toEqual(['V0', 'V10'])
})

test('a reference waveform with a flat spectrum gives the channel itself', async () => {
  // A Zadoff-Chu sequence.
  const chirp = joined(Array.from({ length: 31 }, (_, n) => turned([0, 0, 3, 0], (-n * (n + 1)) / 62).slice(2)))
  const files = { 'x.npy': npyOf([31], delayed(chirp, CHANNEL)), 'sent.npy': npyOf([1, 31], chirp) }
  const { sweeps } = await openOne(
    { data: { file: 'x.npy', axes: ['sample'], correlator: { reference: 'sent.npy' } } },
    files,
  )
  expect(largestError(sweeps[0].samples, delayed(impulse(31), CHANNEL))).toBeLessThan(1e-6)
})

const throughSystems = (sent: Float64Array, channel: Echo[], map = (row: Float64Array) => row) =>
  joined(SYSTEMS.map((system) => map(delayed(delayed(sent, system), channel))))
const DIRECT: Echo[] = [[0, 1, 0]]

test('calibration takes out each port’s own response, though its snapshots differ in phase', async () => {
  const files = {
    'x.npy': npyOf([1, 2, 31], throughSystems(impulse(31), CHANNEL)),
    'b2b.npy': npyOf([2, 2, 31], joined([1, -1].map((sign) => throughSystems(impulse(31), [[0, sign, 0]])))),
  }
  const { sweeps } = await openOne(
    { data: { file: 'x.npy', axes: ['snapshot', 'element', 'tap'], calibration: 'b2b.npy' } },
    files,
  )
  expect(largestError(sweeps[0].samples, joined([1, 2].map(() => delayed(impulse(31), CHANNEL))))).toBeLessThan(1e-5)
})

test('a frequency response is divided by its calibration before its window counts', async () => {
  const files = {
    'x.npy': npyOf([2, 31], throughSystems(impulse(31), CHANNEL, dft)),
    'b2b.npy': npyOf([2, 31], throughSystems(impulse(31), DIRECT, dft)),
  }
  const data = { file: 'x.npy', axes: ['rxPol', 'frequency'], frequencyStepHz: 1e6, calibration: 'b2b.npy' }
  const { sweeps } = await openOne({ sounder: { sampleRateHz: null }, data }, files)
  const expected = impulseResponse(dft(delayed(impulse(31), CHANNEL)), 'hann')
  expect(largestError(sweeps[0].samples, joined([expected, expected]))).toBeLessThan(1e-5)
})

test('one calibration row serves every port of raw I/Q, and leaves the triangle pulse', async () => {
  const sent = delayed(CODE, SYSTEMS[0])
  const files = {
    'x.npy': npyOf([2, 510], joined([1, 2].map(() => delayed(sent, CHANNEL)))),
    'b2b.npy': npyOf([510], sent),
  }
  const calibration = { file: 'b2b.npy', floorDb: -100 }
  const data = { file: 'x.npy', axes: ['element', 'sample'], correlator: PN.correlator, calibration }
  const { sweeps } = await openOne({ sounder: PN.sounder, data }, files)
  expect(largestError(sweeps[0].samples, joined([1, 2].map(() => delayed(triangle(510, 2), CHANNEL))))).toBeLessThan(
    1e-3,
  )
})

test('a null in the calibration does not blow up the noise, and is pointed out', async () => {
  const random = new Random(1)
  const notch = delayed(impulse(32), [...DIRECT, [1, 1 - 1e-6, 0]])
  const noisy = delayed(notch, CHANNEL).map((part) => part + random.normal(0, 1e-3))
  const files = { 'x.npy': npyOf([32], noisy), 'b2b.npy': npyOf([32], notch) }
  const { sweeps, notes } = await openOne({ data: { file: 'x.npy', axes: ['tap'], calibration: 'b2b.npy' } }, files)
  // One frequency of 32 is lost.
  expect(largestError(sweeps[0].samples, delayed(impulse(32), CHANNEL))).toBeLessThan(0.05)
  expect(notes).toMatch(/under its floorDb of -40 for 3%/)
})

test.each([
  ['a calibration of another length', { calibration: 'b.npy' }, npy([9]), /b\.npy: this calibration has 9 taps/],
  ['a calibration of zeros', { calibration: 'b.npy' }, npy([8], () => [0, 0]), /all zero/],
  [
    'a reference of bits',
    { axes: ['sample'], correlator: { reference: 'b.npy' } },
    npy([7], ([n]) => [n % 2, 0]),
    /not bits/,
  ],
  ['a record shorter than the code', { axes: ['sample'], correlator: { polynomial: [4, 1] } }, '', /8 samples.*has 15/],
])('%s is refused', async (_name, keys, other, message) => {
  const opening = openOne({ data: { file: 'x.npy', axes: ['tap'], ...keys } }, { 'x.npy': npy([8]), 'b.npy': other })
  await expect(opening).rejects.toThrow(message)
})
