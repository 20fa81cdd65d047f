import { fromDb, newTake, Random, resolveSettings } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { readCsv, TEST_DATA } from '../../../test/support/cli.ts'
import { figureNotes, locationFigures, takeFigures } from './location-figures.ts'
import { pathWith, randomPaths } from './testing/locations.ts'

const settings = resolveSettings()
const take = newTake({ campaign: 'test', location: 'L1', area: 'north', vehicle: 'van' })
const paths = randomPaths(new Random(1))

test('the angle is not taken from amplitudes unless tilt is asked for, and Eq. 7 is not upside down', () => {
  const path = [pathWith({ pVv: 3, pVh: 1, pHv: 0, pHh: 1 })]
  const { spreadDeg, meanAngleDeg } = locationFigures(path, settings, null)
  expect(meanAngleDeg).toEqual({ txV: expect.closeTo(18.434949, 5), txH: 90, rxV: 0, rxH: 45 })
  expect(spreadDeg).toEqual({ txV: expect.closeTo(18.434949, 5), txH: 0, rxV: 0, rxH: 45 })
  expect(locationFigures(path, { polarizedAngle: 'tilt' }, null).spreadDeg.txV).toBeCloseTo(30, 9)
})

test.each([1e-200, 1e200])(
  'scaling by %s, and swapping V with H, change nothing but the order of the views',
  (scale) => {
    const swapped = paths.map((path) => ({
      ...path,
      pVv: scale * Number(path.pHh),
      pVh: scale * Number(path.pHv),
      pHv: scale * Number(path.pVh),
      pHh: scale * Number(path.pVv),
    }))
    const [plain, other] = [paths, swapped].map((list) => locationFigures(list, settings, null))
    expect([other.spreadDeg.txH, other.spreadDeg.rxH, other.xprTxHDb, other.delaySpreadNs]).toEqual(
      [plain.spreadDeg.txV, plain.spreadDeg.rxV, plain.xprTxVDb, plain.delaySpreadNs].map((value) =>
        expect.closeTo(Number(value), 9),
      ),
    )
  },
)

test('a cluster across the end of the delay axis, or across north, is not torn apart', () => {
  const pair = [pathWith({ delayNs: 990, azimuthDeg: 359, pVv: 1 }), pathWith({ delayNs: 10, azimuthDeg: 1, pVv: 1 })]
  expect(locationFigures(pair, settings, 1000)).toMatchObject({
    delaySpreadNs: 10,
    azimuthSpreadDeg: expect.closeTo(1, 3),
  })
  expect(locationFigures(pair, settings, null).delaySpreadNs).toBe(490)
})

test('rounding gives paths from one direction no spread', () => {
  const alike = paths.map((path) => ({ ...path, delayNs: 1e6 + 0.1, azimuthDeg: 37.3, elevationDeg: -3.3 }))
  expect(locationFigures(alike, settings, null)).toMatchObject({
    delaySpreadNs: 0,
    azimuthSpreadDeg: 0,
    elevationSpreadDeg: 0,
  })
})

test('a pair that was not measured is not taken for zero', () => {
  const lacking = paths.map((path, i) => (i === 7 ? { ...path, pHv: null } : path))
  const full = locationFigures(paths, settings, null)
  expect(locationFigures(lacking, settings, null)).toMatchObject({
    spreadDeg: { ...full.spreadDeg, txH: null, rxV: null },
    xprTxVDb: full.xprTxVDb,
    xprTxHDb: null,
  })
  expect(figureNotes(take, lacking)).toEqual([
    expect.stringMatching(/^p_hv was not measured for every path.*tx_h, rx_v/),
  ])
})

test('zero powers give no NaN, and are explained', () => {
  const dark = [pathWith({ delayNs: 0, azimuthDeg: 0, elevationDeg: 0, pVv: 0, pVh: 0, pHv: 0, pHh: 0 })]
  const half = [...dark, { ...dark[0], pVv: 2 }]
  expect(locationFigures(half, settings, null)).toMatchObject({
    spreadDeg: { txV: 0, txH: null, rxV: 0, rxH: null },
    xprTxVDb: Infinity,
    xprTxHDb: null,
  })
  expect(figureNotes(take, half).join(' ')).toMatch(/tx_v view.*infinite.*tx_h view has no power/)
  expect(locationFigures(dark, settings, 100)).toEqual({ ...locationFigures([], settings, 100), totalPower: 0 })
  expect(figureNotes(take, dark)).toEqual([expect.stringContaining('No path has any power')])
})

test('a sounder with one azimuth does not report an azimuth spread of 0', () => {
  const recording = {
    sounder: { sampleRateHz: 1e9 },
    layout: { azimuthsDeg: [0], taps: 1000, elements: 1 },
  } as Recording
  const pair = [990, 10].map((delayNs) => pathWith({ delayNs, azimuthDeg: 0, pVv: 1 }))
  expect(takeFigures({ ...take, recording }, pair, settings)).toMatchObject({
    azimuthSpreadDeg: null,
    delaySpreadNs: expect.closeTo(10, 9),
  })
  expect(figureNotes({ ...take, recording }, pair).join(' ')).toMatch(/one azimuth.*one element/)
})

test.skipIf(!TEST_DATA).each([
  ['0', '0', 45.465, 49.117, 14.3769, 0.0251],
  ['1', '2', 25.296, 30.938, 10.2166, 2.4312],
  ['2', '5', 23.675, 22.745, 14.0238, 0.5503],
])('ray-traced link %s, %s is not upset by its zero powers (needs POLARSTREAM_TEST_DATA)', (tx, rx, ...expected) => {
  const rows = readCsv(String(TEST_DATA), 'paths/ray-traced.csv').filter((row) => row.tx === tx && row.rx_pos === rx)
  const traced = rows.map((row) => {
    const power = (m: string) =>
      (Number(row[`${m}_re`]) ** 2 + Number(row[`${m}_im`]) ** 2) * fromDb(Number(row.free_space_gain_db))
    return pathWith({
      delayNs: Number(row.delay_ns),
      pVv: power('m11'),
      pVh: power('m21'),
      pHv: power('m12'),
      pHh: power('m22'),
    })
  })
  const { xprTxVDb, xprTxHDb, delaySpreadNs, spreadDeg } = locationFigures(traced, settings, null)
  expect([xprTxVDb, xprTxHDb, delaySpreadNs, spreadDeg.txV]).toEqual(expected.map((value) => expect.closeTo(value, 3)))
})
