import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { runPython } from '../../../test/support/python.ts'
import { drafted, loadDraft, readDraft, scratch } from './testing/drafts.ts'

const folder = scratch()
runPython([fileURLToPath(new URL('testing/write_recordings.py', import.meta.url)), folder])
const draftOf = (name: string) => drafted(join(folder, name))
const ANSWERS = {
  ...{ sampleRateHz: 1e8, chipRateHz: 1e7, frequencyStepHz: 1e6, values: 'amplitude' },
  ...{ elementSpacingWavelengths: 0.5, elevationsDeg: [-24, -12, 0, 12, 24] },
}
const [RATE, STEP, SPACING] = ['sampleRateHz', 'frequencyStepHz', 'elementSpacingWavelengths']

test.each([
  ['drifting.npy', 'snapshot, tap', [RATE], { snapshots: 900 }],
  ['moving.npy', 'snapshot, tap', [RATE], { snapshots: 600 }],
  ['long-static.npy', 'tap, snapshot', [RATE], { snapshots: 500 }],
  ['oversampled.npy', 'snapshot, tap', [RATE, 'chipRateHz'], { peak: 144 }],
  ['parts.npy', 'snapshot, tap, iq', [RATE], {}],
  ['levels.npz', 'snapshot, tap', [], {}],
  ['ranged.mat', 'snapshot, tap', [RATE], { snapshots: 5 }],
  ['unsigned.npy', 'snapshot, tap', [RATE, 'values'], {}],
  ['horn.npy', 'azimuth, frequency', [STEP], { sweeps: 72 }],
  // Without the unused edges, the band has 57 of 64 frequencies, and so its taps are longer.
  ['csi.npy', 'snapshot, frequency', [STEP], { snapshots: 30, peak: 8 }],
  ['even.mat', '0, frequency', [], {}],
  ['falling.mat', '0, frequency', [], {}],
  ['ena.csv', 'frequency', [], {}],
  ['gimbal.npy', 'elevation, azimuth, tap', [RATE, 'elevationsDeg'], { sweeps: 120 }],
  ['gimbal.mat', 'elevation, azimuth, tap', [], { sweeps: 120 }],
  ['plane.mat', 'element, element, frequency', [], { elements: 16 }],
  ['track', 'tap, element', [], { elements: 7 }],
  ['packets.mat', '0, element, frequency', [SPACING], { snapshots: 18, elements: 3 }],
  ['records.mat', '0, tap', [RATE, SPACING], { snapshots: 6, elements: 4 }],
  ['turn.mat', 'snapshot, tap', [RATE], { sweeps: 8, snapshots: 4 }],
  ['pairs.npz', 'snapshot, tap', [RATE], { sweeps: 2 }],
  ['blocks.npy', 'snapshot, tap', [RATE], { snapshots: 60 }],
  ['raw.h5', 'sample', [], { snapshots: 12 }],
  ['gap.sigmf-meta', 'sample, 0', [], { snapshots: 10 }],
])('%s is drafted as [%s], and gives its paths once its blanks are filled in', async (name, axes, unknown, layout) => {
  const { text, draft, blanks } = await draftOf(name)
  expect([draft.data.axes.join(', '), blanks]).toEqual([axes, unknown])
  expect(await readDraft(text, ANSWERS)).toMatchObject([{ peak: 9, ...layout }])
})

test.each([
  ['hall/run_3.mat', 'run_1 run_2 run_3', { snapshots: 80 }],
  ['hall', 'run_1 run_2 run_3', { snapshots: 80 }],
  ['stops.mat', 'stops-1 stops-2 stops-3', { snapshots: 4 }],
  ['scan', 'north south', { sweeps: 8 }],
])('%s gives the locations %s', async (name, ids, layout) => {
  const locations = await readDraft((await draftOf(name)).text, ANSWERS)
  expect(locations).toMatchObject(ids.split(' ').map((id) => ({ id, peak: 9, ...layout })))
})

test('a file of a folder that is unlike the others is named', async () => {
  expect((await draftOf('hall')).text).toMatch(/Left out.*\n.*notes\.mat: its shape is 1 × 12/)
})

test('all blanks are asked for at once, each with its line and its meaning', async () => {
  const { text } = await draftOf('records.mat')
  expect(text).not.toMatch(/30000000|30e6/)
  await expect(loadDraft(text)).rejects.toThrow(
    /does not give 2 values.*\n {2}line \d+, sampleRateHz: FILL_IN\n +taps per second.*\n {2}line \d+, elementSpacingWavelengths/,
  )
})

test('the delay profile is drawn with its peak in the right place', async () => {
  const { text } = await draftOf('levels.npz')
  expect(/ 0 dB ┤(.*)/.exec(text)?.[1].indexOf('█')).toBe(9)
  expect(text).toMatch(/The peak is at 90 ns \(tap 9\), 3\d\.\d dB above the median/)
  expect(text).not.toContain('almost as likely')
})

test('where two readings are close, both are shown', async () => {
  const { text } = await draftOf('square.npy')
  const shown = [...text.matchAll(/^#.*axes: (\[.*\])/gm)].map((match) => match[1])
  expect(shown.sort()).toEqual(['[snapshot, tap]', '[tap, snapshot]'])
})

test('an uneven sweep gets no draft, and raw I/Q with no known code gets blanks', async () => {
  expect((await draftOf('uneven.mat')).text).toMatch(/No draft: .*not evenly spaced.*1000000 to 2000000/)
  expect((await draftOf('unknown.cf32')).blanks).toEqual([RATE, 'chipRateHz', 'correlator'])
})

test('the code of raw I/Q is found', async () => {
  const { sounder, data } = (await draftOf('raw.h5')).draft
  expect([sounder, data.correlator]).toEqual([
    { sampleRateHz: 1e8, chipRateHz: 5e7 },
    { polynomial: [7, 3], removeMean: true },
  ])
})

test('a logbook is drafted with the keys of its recordings, also when its folder is named', async () => {
  const own = scratch()
  writeFileSync(
    join(own, 'log.csv'),
    `Stop,Recording,Sample rate (Hz),Tx power\nA,${join(folder, 'parts.npy')},1e8,20\n`,
  )
  for (const path of [join(own, 'log.csv'), own]) {
    const { text, blanks } = await drafted(path)
    expect([blanks, await readDraft(text, {})]).toMatchObject([[], [{ id: 'A', peak: 9 }]])
  }
})

test('the reason why columns cannot be read is given once', async () => {
  const path = join(scratch(), 'levels.csv')
  writeFileSync(path, 'Freq(Hz),S11(DB),S21(DB),S12(DB),S22(DB)\n1,-3,-4,-5,-6\n2,-3,-4,-5,-6\n')
  expect((await drafted(path)).text.match(/does not give a complex response/g)).toHaveLength(1)
})
