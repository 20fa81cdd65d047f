import { ArrayModel, SPEED_OF_LIGHT_M_PER_S, unitVector } from '@polarstream/array'
import { toDb } from '@polarstream/core'
import { describe, expect, test } from 'vitest'
import { type Files, indicesOf, largestError, npy, npyOf, openOne } from '../testing/campaign-folder.ts'

/** The wavelength is 1 m. */
const CARRIER = { carrierHz: SPEED_OF_LIGHT_M_PER_S, sampleRateHz: 1e6, elementSpacingWavelengths: undefined }
const DATA = { file: 'a.npy', axes: ['rxPol', 'element', 'tap'] }
const PAIR = { line: { elements: 2, spacingM: 0.5, along: 'y' } }

/** Each sample is its port's number, from 1. */
const open = (sounder: object, elements: number, data: object = {}, files: Files = {}) =>
  openOne(
    { sounder: { ...CARRIER, ...sounder }, data: { ...DATA, ...data } },
    { 'a.npy': npy([2, elements, 2], ([rx, element]) => [1 + rx * elements + element, 0]), ...files },
  )
const firstTaps = (samples: Float32Array) => [...samples].filter((_, at) => at % 4 === 0)

describe('the elements are placed', () => {
  test.each([
    [{ line: { elements: 2, spacingWavelengths: 0.5, along: '-y' } }, [0, 0.25, 0, 0, -0.25, 0]],
    [{ circle: { elements: 2, radiusM: 1, direction: 'clockwise', startDeg: 90 } }, [0, -1, 0, 0, 1, 0]],
    [{ circle: { elements: 4, radiusM: 1, direction: 'counterclockwise' } }, [1, 0, 0, 0, 1, 0, -1, 0, 0, 0, -1, 0]],
    [
      { circle: { elements: 2, radiusM: 1, direction: 'clockwise', rings: 2, ringSpacingM: 2 } },
      [1, 0, -1, -1, 0, -1, 1, 0, 1, -1, 0, 1],
    ],
    [{ plane: { elements: [2, 2], spacingM: [2, 4], along: ['z', 'x'] } }, [-2, 0, -1, 2, 0, -1, -2, 0, 1, 2, 0, 1]],
    [{ elementPositionsM: 'p.csv' }, [1.5, 2, 0, 3, 4, 0]],
    [{ elementPositionsM: { file: 'p.npy', first: 1, count: 2 } }, [1, 5, 0, 2, 6, 0]],
  ])('by %j', async (keys, expected) => {
    const files = { 'p.csv': 'y_m;x_m\n2;1,5\n4;3\n', 'p.npy': npyOf([2, 4], [0, 1, 2, 3, 4, 5, 6, 7], 'float32') }
    const { sounder } = await open(keys, expected.length / 3, {}, files)
    expect(largestError(sounder.elementPositionsM?.flat() ?? [], expected)).toBeLessThan(1e-12)
  })

  test('as the vertical line, from the lowest, if that is what they form', async () => {
    const { sounder, sweeps } = await open({ elementPositionsM: [1, 0, 0.5].map((z) => [0, 0, z]) }, 3)
    expect([sounder.elementPositionsM, sounder.elementSpacingWavelengths]).toEqual([null, 0.5])
    expect(firstTaps(sweeps[0].samples)).toEqual([2, 3, 1, 5, 6, 4])
  })

  test('from two stored axes, of which the second counts faster', async () => {
    const plane = { elements: [2, 3], spacingM: 0.5, along: ['y', 'z'] }
    const files = { 'a.npy': npy([2, 2, 3], ([row, , column]) => [10 * row + column, 0]) }
    const { sweeps } = await open({ plane }, 6, { axes: ['element', 'tap', 'element'] }, files)
    expect(firstTaps(sweeps[0].samples)).toEqual([0, 1, 2, 10, 11, 12])
  })
})

test("each port's gain and phase are taken out", async () => {
  const { sweeps } = await open(PAIR, 2, { portGainsDb: { H: [20, 0] }, portPhasesDeg: [0, 90] })
  expect(largestError(sweeps[0].samples, [1, 0, 1, 0, 0, -2, 0, -2, 0.3, 0, 0.3, 0, 0, -4, 0, -4])).toBeLessThan(1e-6)
})

describe('a gimbal', () => {
  const keys = { azimuthStepDeg: 180, elevationsDeg: [20, -10] }
  const held = ({ sweeps }: Awaited<ReturnType<typeof openOne>>) =>
    sweeps.map(({ azimuthDeg, elevationDeg, samples }) => `${azimuthDeg}/${elevationDeg}=${samples[0]}`).sort()
  const expected = ['0/-10=1', '0/20=0', '180/-10=11', '180/20=10']
  const named = (nameOf: (azimuth: number, tilt: number) => string) =>
    Object.fromEntries(
      indicesOf([2, 2]).map(([azimuth, tilt]) => [nameOf(azimuth, tilt), npy([2], () => [10 * azimuth + tilt, 0])]),
    )

  test('lists every pointing from the lowest tilt, whether an axis or the names give it', async () => {
    const files = { 'a.npy': npy([2, 2, 2], ([azimuth, tilt]) => [10 * azimuth + tilt, 0]) }
    const byAxis = await open(keys, 1, { axes: ['azimuth', 'elevation', 'tap'] }, files)
    expect(byAxis.layout).toMatchObject({ azimuthsDeg: [0, 180, 0, 180], elevationsDeg: [-10, -10, 20, 20] })
    expect(held(byAxis)).toEqual(expected)
    const inDegrees = named((azimuth, tilt) => `${180 * azimuth}_${keys.elevationsDeg[tilt]}.npy`)
    expect(held(await open({}, 1, { file: '{azimuth}_{elevation}.npy', axes: ['tap'] }, inDegrees))).toEqual(expected)
    const counted = named((azimuth, tilt) => `${180 * azimuth}_${tilt}.npy`)
    expect(held(await open(keys, 1, { file: '{azimuth}_{elevationIndex}.npy', axes: ['tap'] }, counted))).toEqual(
      expected,
    )
  })

  test('may have fewer azimuths at a steep tilt, unless its azimuths are stated', async () => {
    const files = Object.fromEntries(['0_0', '180_0', '0_90'].map((name) => [`${name}.npy`, npy([2])]))
    const data = { file: '{azimuth}_{elevation}.npy', axes: ['tap'] }
    const { layout, notes } = await open({}, 1, data, files)
    expect([layout.elevationsDeg, notes]).toEqual([[0, 0, 90], expect.stringContaining('only 3 of the 4')])
    expect((await open({ azimuthStepDeg: 180 }, 1, data, files)).layout.elevationsDeg).toEqual([0, 0, 90, 90])
  })
})

describe('a pattern', () => {
  const responseOf = async (keys: object, files: Files, azimuthDeg = 0, elevationDeg = 0) => {
    const model = new ArrayModel(await open({ ...PAIR, ...keys }, 2, {}, files))
    return model.steer(0, unitVector({ azimuthDeg, elevationDeg }))
  }
  const table = (header: string, rows: string[]) =>
    [`azimuth_deg,${header}`, ...[0, 90, 180, 270].flatMap((deg) => rows.map((row) => `${deg},${row}`))].join('\n')

  test.each([
    table('port,v_re,v_im,h_re,h_im', ['V,2,0,0,0.2', 'H,-0.2,0,1,0']),
    table('port,gain_db,phase_deg,cross_gain_db,cross_phase_deg', ['v,0,0,-20,90', 'h,-6.0206,0,-20,180']),
  ])('gives each port its response to both polarizations (%#)', async (text) => {
    const { ports } = await responseOf({ pattern: 'p.csv' }, { 'p.csv': text })
    expect(largestError(ports, [1, 0, 1, 0, -0.1, 0, -0.1, 0, 0, 0.1, 0, 0.1, 0.5, 0, 0.5, 0])).toBeLessThan(1e-5)
  })

  test("of a single port goes before its polarization's", async () => {
    const files = { 'a.csv': table('gain_db', ['20']), 'b.csv': table('gain_db', ['0']) }
    const { ports } = await responseOf({ portPatterns: { V: 'a.csv', H: 'a.csv', V1: 'b.csv' } }, files)
    expect(largestError(ports.subarray(0, 4), [1, 0, 0.1, 0])).toBeLessThan(1e-9)
  })

  test("that was measured about the array's centre does not count the positions twice", async () => {
    const rows = indicesOf([72, 2]).map(([step, element]) => {
      const leadDeg = 360 * unitVector({ azimuthDeg: 5 * step, elevationDeg: 0 })[1] * (element - 0.5) * 0.5
      return `${5 * step},${element},0,${leadDeg}`
    })
    const files = { 'p.csv': ['azimuth_deg,port,gain_db,phase_deg', ...rows].join('\n') }
    const measured = await responseOf({ pattern: 'p.csv', patternPhaseCentre: 'array' }, files, 32)
    expect(largestError(measured.ports, (await responseOf({}, {}, 32)).ports)).toBeLessThan(1e-9)
  })

  const cut = (lossDb: (deg: number) => number) =>
    Array.from({ length: 360 }, (_, deg) => `${deg}\t${lossDb(((deg + 180) % 360) - 180).toFixed(2)}`)
  const across = cut((deg) => Math.min(30, 12 * ((deg - 10) / 60) ** 2))
  const down = cut((deg) => Math.min(25, 12 * ((deg - 4) / 8) ** 2))
  const msi = ['NAME test', 'GAIN 17 dBi', 'HORIZONTAL 360', ...across, '', 'VERTICAL 360', ...down].join('\r\n')

  test('in an MSI file has losses, clockwise and downwards', async () => {
    const gainDb = async (azimuthDeg: number, elevationDeg: number) =>
      toDb((await responseOf({ pattern: 'p.msi' }, { 'p.msi': msi }, azimuthDeg, elevationDeg)).gain ** 2)
    const gainsDb = await Promise.all([gainDb(10, -4), gainDb(40, -4), gainDb(-20, 0), gainDb(179.5, 60)])
    expect(largestError(gainsDb, [0, -3, -6, -30])).toBeLessThan(0.21)
  })

  test.each([
    ['p.msi', msi.slice(0, msi.lastIndexOf('\n')), /p\.msi, line 365: VERTICAL announces 360 points/],
    ['p.msi', msi.replace('\t0.00', '\tx'), /p\.msi, line \d+: it must hold an angle/],
    ['p.csv', table('port,gain_db', ['V0,0', 'V1,0', 'H0,0']), /port H1, for which "pattern" or portPatterns gives no/],
    ['p.csv', table('port,gain_db', ['1,0', '2,0']), /elements 0 to 1, but "pattern" or portPatterns has element 2/],
    ['p.csv', table('v_re,v_im,h_re,h_im', ['1,0,0,0']), /need a column "port"/],
  ])('is refused if it is incomplete (%#)', (pattern, text, message) =>
    expect(responseOf({ pattern }, { [pattern]: text })).rejects.toThrow(message),
  )
})

test.each([
  [
    {
      elementPositionsM: [
        [0, 0, 0],
        [0, 1, 0],
        [0, 2, 0],
      ],
    },
    {},
    /it has 2 element\(s\), but elementPositionsM has 3/,
  ],
  [
    {
      elementPositionsM: [
        [0, 0],
        [0, 1],
      ],
    },
    {},
    /elementPositionsM must be three numbers/,
  ],
  [
    {
      elementPositionsM: [
        [0, 0, 0],
        [0, 750, 0],
      ],
    },
    {},
    /elementPositionsM makes the array 750 wavelengths wide.*in metres/,
  ],
  [{ ...PAIR, carrierHz: undefined }, {}, /line needs carrierHz/],
  [
    { ...PAIR, elementSpacingWavelengths: 0.5 },
    {},
    /elementSpacingWavelengths and line both give the positions of the elements/,
  ],
  [{ line: { elements: 2, along: 'y' } }, {}, /line needs either spacingM or spacingWavelengths/],
  [{ ...PAIR, elementAzimuthsDeg: [0] }, {}, /but elementAzimuthsDeg has 1/],
  [{ ...PAIR, halfSpace: 'north' }, {}, /halfSpace is "north"; it must be one of front/],
  [{ ...PAIR, elevationsDeg: [0, 10] }, {}, /elevationsDeg lists 2 tilts, but neither "axes" has elevation/],
  [{}, { axes: ['rxPol', 'elevation', 'tap'] }, /give elevationsDeg/],
  [{ elevationsDeg: [5] }, { axes: ['rxPol', 'elevation', 'tap'] }, /it has 2 elevations, but elevationsDeg lists 1/],
  [PAIR, { portPhasesDeg: [0, 1, 2, 3] }, /but portPhasesDeg has 4 values/],
  [PAIR, { elementOrder: 'top_down' }, /remove elementOrder/],
])('a description that does not fit names its key: %j %j', (sounder, data, message) =>
  expect(open(sounder, 2, data)).rejects.toThrow(message),
)
