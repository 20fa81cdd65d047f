import { expect, test } from 'vitest'
import { npy, openOne } from '../testing/campaign-folder.ts'

const steps = (first: number, step: number, count: number) => Array.from({ length: count }, (_, n) => first + n * step)

/** Each sweep's first sample is its place in `names`, or on the axis. */
const byNames = (names: (number | string)[], sounder: object = {}, data: object = {}) =>
  openOne(
    { sounder, data: { file: 'az{azimuth}.npy', axes: ['tap'], ...data } },
    Object.fromEntries(names.map((name, at) => [`az${name}.npy`, npy([2], () => [at, 0])])),
  )
const byAxis = (count: number, sounder: object) =>
  openOne(
    { sounder, data: { file: 'x.npy', axes: ['azimuth', 'tap'] } },
    { 'x.npy': npy([count, 2], ([at]) => [at, 0]) },
  )

const sourceOf = ({ layout, sweeps }: Awaited<ReturnType<typeof openOne>>) =>
  layout.azimuthsDeg.map((deg) => sweeps.find((sweep) => sweep.azimuthDeg === deg)?.samples[0] ?? null)

// biome-ignore format: a table
test.each([
  ['a full turn', () => byNames([0, 90, 180, 270]), [0, 90, 180, 270], true, [0, 1, 2, 3]],
  ['a sector', () => byNames([100, 5, 10]), [5, 10, 100], false, [1, 2, 0]],
  ['a sector across north', () => byNames([0, 15, 330, 345]), [330, 345, 0, 15], false, [2, 3, 0, 1]],
  ['negative and fractional names', () => byNames(['-22p5', '000', '+22.5']), [-22.5, 0, 22.5], false, [0, 1, 2]],
  ['an uneven turn', () => byNames([0, 50, 120, 200, 280]), [0, 50, 120, 200, 280], true, [0, 1, 2, 3, 4]],
  ['both 0 and 360', () => byNames([0, 120, 240, 360]), [0, 120, 240], true, [0, 1, 2]],
  ['360 in place of 0', () => byNames([120, 240, 360], { azimuthStepDeg: 120 }), [0, 120, 240], true, [2, 0, 1]],
  ['a step with files missing', () => byNames([90, 180], { azimuthStepDeg: 90 }), [0, 90, 180, 270], true, [null, 0, 1, null]],
  ['a sector with a hole', () => byNames([350, 10, 20], { azimuthStepDeg: 10, fullCircle: false }), [350, 0, 10, 20], false, [0, null, 1, 2]],
  ['a sector cut short', () => byNames([5, 10], { azimuthStepDeg: 5, azimuthCount: 3 }), [5, 10, 15], false, [0, 1, null]],
  ['a list with a file missing', () => byNames([0, 30], { azimuthsDeg: [0, 10, 30] }), [0, 10, 30], false, [0, null, 1]],
  ['counterclockwise names', () => byNames([0, 10, 20], { azimuthDirection: 'counterclockwise' }), [340, 350, 0], false, [2, 1, 0]],
  ['indices from 1', () => byNames([1, 3], { azimuthStepDeg: 120 }, { file: 'az{azimuthIndex}.npy', firstAzimuthIndex: 1 }), [0, 120, 240], true, [0, null, 1]],
  ['an axis short of a turn', () => byAxis(3, { azimuthStepDeg: 90 }), [0, 90, 180], false, [0, 1, 2]],
  ['an axis across north', () => byAxis(3, { azimuthStartDeg: 350, azimuthStepDeg: 10 }), [350, 0, 10], false, [0, 1, 2]],
  ['an axis that counts down', () => byAxis(4, { azimuthStepDeg: -90 }), [0, 90, 180, 270], true, [0, 3, 2, 1]],
  ['an axis that ends where it began', () => byAxis(4, { azimuthStepDeg: 120 }), [0, 120, 240], true, [0, 1, 2]],
  ['a list in any order', () => byAxis(3, { azimuthsDeg: [40, -10, 5] }), [-10, 5, 40], false, [1, 2, 0]],
  ['an axis shorter than its list', () => byAxis(2, { azimuthsDeg: [0, 10, 20] }), [0, 10, 20], false, [0, 1, null]],
])('%s keeps neighbours together and each sweep at its angle', async (_name, open, azimuthsDeg, fullCircle, sources) => {
  const opened = await open()
  expect(opened.layout).toMatchObject({ azimuthsDeg, fullCircle })
  expect(sourceOf(opened)).toEqual(sources)
  expect(opened.sweeps).toHaveLength(sources.filter((source) => source !== null).length)
})

test('a hole in names with no stated step is pointed out, and does not cut the circle', async () => {
  const { layout, notes } = await byNames(steps(0, 15, 24).filter((deg) => deg !== 90))
  expect(layout.fullCircle).toBe(true)
  expect(notes).toMatch(/15° to 30° apart; if files are missing/)
})

test('an axis one step short of a turn does not silently pass for a sector', async () => {
  expect((await byAxis(23, { azimuthStepDeg: 15 })).notes).toMatch(/23 azimuths make no full turn/)
  expect((await byAxis(23, { azimuthStepDeg: 15, azimuthCount: 23 })).notes).toBe('')
})

test('a sweep that is dropped as a repeat is pointed out', async () => {
  expect((await byNames([0, 120, 240, 360])).notes).toMatch(/360° repeats the direction 0°/)
})

test.each([
  [
    'names that count, read as degrees',
    () => byNames([0, 1, 2], { azimuthStepDeg: 120 }),
    /azimuth 1,.*\{azimuthIndex\}/,
  ],
  [
    'indices of unknown origin',
    () => byNames([1, 2], { azimuthStepDeg: 180 }, { file: 'az{azimuthIndex}.npy' }),
    /firstAzimuthIndex/,
  ],
  ['two files for one sweep', () => byNames([15, '015']), /az015\.npy and .*az15\.npy hold the same sweep/],
  ['a step too large for the axis', () => byAxis(24, { azimuthStepDeg: 30 }), /more than one turn/],
  ['an axis longer than its list', () => byAxis(3, { azimuthsDeg: [0, 10] }), /3 azimuths, but azimuthsDeg lists 2/],
  ['a list with one reading twice', () => byAxis(3, { azimuthsDeg: [0, 10, 10] }), /twice/],
])('%s is refused', async (_name, open, message) => {
  await expect(open()).rejects.toThrow(message)
})
