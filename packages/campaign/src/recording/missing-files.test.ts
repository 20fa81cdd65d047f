import { readdirSync } from 'node:fs'
import { relative } from 'node:path'
import { expect, test } from 'vitest'
import { loadCampaign, locationFiles, openLocation } from '../index.ts'
import { type Files, folderWith, npy, openOne } from '../testing/campaign-folder.ts'

const filesNamed = (names: string, shape = [4]): Files =>
  Object.fromEntries(names.split(' ').map((name) => [`${name}.npy`, npy(shape)]))
const byPair = { file: '{txPol}{rxPol}_{azimuth}.npy', axes: ['tap'] }
const passesOf = ({ layout }: Awaited<ReturnType<typeof openOne>>) =>
  layout.passes.map(({ txPol, rxPols }) => `${txPol}:${rxPols}`)

test('an absent H pass is planned, unless the campaign file says that only V is measured', async () => {
  const files = filesNamed('VV_0 VH_0')
  const opened = await openOne({ data: byPair }, files)
  expect([passesOf(opened), opened.held]).toEqual([['V:VH', 'H:VH'], ['V0']])
  expect(opened.notes).toMatch(/no file has Tx H.*txPols: \[V\]/)
  expect(passesOf(await openOne({ data: { ...byPair, txPols: ['V'] } }, files))).toEqual(['V:VH'])
})

test('a pair with no file at all counts as not measured, and is pointed out', async () => {
  const opened = await openOne({ data: byPair }, filesNamed('VV_0 VH_0 HH_0'))
  expect([passesOf(opened), opened.held]).toEqual([
    ['V:VH', 'H:H'],
    ['V0', 'H0'],
  ])
  expect(opened.notes).toMatch(/Tx H to Rx V, so that pair counts as not measured/)
})

test('an Rx file missing at one azimuth leaves that sweep missing', async () => {
  const opened = await openOne({ data: byPair }, filesNamed('VV_0 VH_0 VV_10 HH_0 HH_10'))
  expect([opened.layout.azimuthsDeg, opened.held]).toEqual([
    [0, 10],
    ['V0', 'H0', 'H10'],
  ])
  expect(opened.notes).toMatch(/VV_10\.npy is left out.*Rx H/)
})

test('a sweep short of snapshots reports its own count', async () => {
  const files = { ...filesNamed('0_1 0_2', [3, 4]), ...filesNamed('10_1', [2, 4]) }
  const { layout, sweeps } = await openOne(
    { data: { file: '{azimuth}_{snapshot}.npy', axes: ['snapshot', 'tap'] } },
    files,
  )
  expect([layout.snapshots, ...sweeps.map((sweep) => sweep.snapshots)]).toEqual([6, 6, 2])
})

test('a pass whose file stops early leaves its last azimuths missing', async () => {
  const keys = { sounder: { azimuthStepDeg: 120 }, data: { file: '{txPol}.npy', axes: ['azimuth', 'tap'] } }
  const { layout, held } = await openOne(keys, { 'V.npy': npy([3, 4]), 'H.npy': npy([1, 4]) })
  expect([layout.azimuthsDeg.length, held]).toEqual([3, ['V0', 'V120', 'V240', 'H0']])
})

test('a gap among element files does not close up into a shorter array', async () => {
  const opening = openOne({ data: { file: 'e{element}.npy', axes: ['tap'] } }, filesNamed('e1 e2 e4'))
  await expect(opening).rejects.toThrow(/channels 1, 2, 4/)
})

test('a half-written file fails its location, but while files grow it is only not listed', async () => {
  const keys = { data: { file: '{azimuth}.npy', axes: ['tap'] } }
  for (const unfinished of [npy([4]).subarray(0, -8), npy([4]).subarray(0, 20), '', npy([3])]) {
    const files = { ...filesNamed('0 10'), '20.npy': unfinished }
    await expect(openOne(keys, files)).rejects.toThrow(/20\.npy/)
    const { layout, held, notes } = await openOne(keys, files, true)
    expect([layout.azimuthsDeg, layout.taps, held]).toEqual([[0, 10, 20], 4, ['V0', 'V10']])
    expect(notes).toMatch(/20\.npy/)
  }
})

test('while files grow, the plan does not change and no sweep goes out without its other Rx file', async () => {
  const names = 'VV_0 VH_0 VV_180 VH_180 HV_0 HH_0 HV_180 HH_180'.split(' ')
  const keys = { sounder: { azimuthStepDeg: 180 }, data: byPair }
  const { layout } = await openOne(keys, filesNamed(names.join(' ')))
  for (let count = 1; count <= names.length; count++) {
    const opened = await openOne(keys, filesNamed(names.slice(0, count).join(' ')), true)
    expect(opened.layout).toEqual(layout)
    expect(opened.sweeps).toHaveLength(count >> 1)
  }
})

const campaignOf = (...files: string[]) =>
  JSON.stringify({
    campaign: 'c',
    sounder: { sampleRateHz: 1e6 },
    data: { axes: ['tap'] },
    locations: files.map((file, at) => ({ id: `(${at})`, file })),
  })

test('a missing file fails when its location is opened, not when the campaign is loaded', async () => {
  const folder = folderWith({
    'campaign.yaml': campaignOf('gone.npy', 'gone/{azimuth}.npy', 'a.npy'),
    'a.npy': npy([4]),
  })
  const { locations } = await loadCampaign(folder)
  for (const location of locations.slice(0, 2)) {
    await expect(openLocation(location)).rejects.toMatchObject({
      code: 'FILE_MISSING',
      message: expect.stringContaining('gone'),
    })
    expect(await locationFiles(location)).toEqual([])
  }
  await (await openLocation(locations[2])).close()
})

test('a pattern takes no file of another location, and no temporary copy', async () => {
  const files = { ...filesNamed('(0)/t9_5 (0)/.t9_10 (1)/t9_5 (0)/t9_x'), '(0)/t9_15.npy.part': '' }
  const folder = folderWith({ ...files, 'campaign.yaml': campaignOf('{id}\\*_{azimuth}.npy') })
  const found = await locationFiles((await loadCampaign(folder)).locations[0])
  expect(found.map((path) => relative(folder, path))).toEqual(['(0)/t9_5.npy'])
})

test.skipIf(process.platform !== 'linux')('a location of many files holds few open, and none once closed', async () => {
  const files = filesNamed(Array.from({ length: 100 }, (_, n) => n).join(' '))
  const { locations } = await loadCampaign(folderWith({ ...files, 'campaign.yaml': campaignOf('{snapshot}.npy') }))
  const descriptors = () => readdirSync('/proc/self/fd').length
  const before = descriptors()
  const source = await openLocation(locations[0])
  await Promise.all([1, 2].map(() => source.sweeps[0].read(new Float32Array(800))))
  expect(descriptors()).toBeLessThanOrEqual(before + 16)
  await source.close()
  expect(descriptors()).toBeLessThanOrEqual(before)
})
