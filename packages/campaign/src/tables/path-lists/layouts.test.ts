import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadCampaign } from '../../index.ts'
import { folderWith } from '../../testing/campaign-folder.ts'
import { expectTracedPaths, pathListFolder } from '../../testing/path-lists.ts'

const folder = pathListFolder()
const load = (keys: object) => loadCampaign(folderWith({ 'campaign.yaml': JSON.stringify({ campaign: 'c', ...keys }) }))
const pathList = (file: string, keys: object = {}) => load({ pathLists: [{ file: join(folder, file), ...keys }] })
const arrays = (file: string, columns: object) => pathList(file, { columns, azimuthDirection: 'counterclockwise' })
const idsOf = ({ locations }: Awaited<ReturnType<typeof load>>) => locations.map(({ take }) => take.location).join(' ')

test.each([
  ['old.paths.p2m', '1 2 3 4'],
  ['new.txt', '1 2 3 4'],
  ['qdOutput.json', '0-1-0 0-1-1 0-1-2 0-1-3'],
  ['formatted.json', '0-1-0 0-1-1 0-1-2 0-1-3'],
  ['Tx0Rx1.txt', '0-1-0 0-1-1 0-1-2 0-1-3'],
])("the ray tracer's own %s needs no keys", async (file, ids) => {
  const campaign = await pathList(file)
  expectTracedPaths(campaign.locations)
  expect([idsOf(campaign), campaign.warnings]).toEqual([ids, []])
  expect(campaign.locations[0].take.simulated).toBe(true)
  expect(campaign.locations[0].take.pathList?.paths[0]).toMatchObject({
    departureAzimuthDeg: 160,
    departureElevationDeg: -5,
  })
})

test.each(['old.paths.p2m', 'qdOutput.json', 'Tx0Rx1.txt'])('half of %s is refused', async (file) => {
  const text = readFileSync(join(folder, file), 'utf8')
  const half = join(folderWith({ [file]: text.slice(0, text.length / 2) }), file)
  await expect(load({ pathLists: [half] })).rejects.toMatchObject({ code: 'FILE_TRUNCATED' })
})

const SIONNA = { delayS: 'tau[rx, tx, path]', azimuthRad: 'phi_r[rx, tx, path]', zenithRad: 'theta_r[rx, tx, path]' }

test('padded arrays with complex amplitudes, or with their parts apart, give the paths', async () => {
  const whole = await arrays('sionna.npz', {
    ...SIONNA,
    aVv: 'a[rx, 0, tx, 0, path, 0]',
    aVh: 'a[rx, 1, tx, 0, path, 0]',
  })
  expectTracedPaths(whole.locations, { crossPolar: true })
  const aVv = ['a[0, rx, 0, tx, 0, path]', 'a[1, rx, 0, tx, 0, path]']
  const apart = await arrays('sionna-parts.h5', { ...SIONNA, aVv, location: ['tx', 'rx'] })
  expectTracedPaths(apart.locations)
  expect([idsOf(whole), idsOf(apart)]).toEqual(['0-0 1-0 2-0 3-0', '0-0 0-1 0-2 0-3'])
})

test('a file for each quantity, padded with NaN, gives the paths', async () => {
  const columns = { delayS: 'delay[rx, path]', azimuthDeg: 'aoa_az[rx, path]', zenithDeg: 'aoa_el[rx, path]' }
  const campaign = await arrays('deepmimo/{variable}_t001_tx000_r000.mat', { ...columns, pVvDb: 'power[rx, path]' })
  expectTracedPaths(campaign.locations)
  expect(campaign.inputs).toHaveLength(5)
})

test('a struct array whose members differ in their number of paths gives the paths', async () => {
  const angles = { azimuthDeg: 'c(rx).par.AoA_cb', elevationDeg: 'c(rx).par.EoA_cb[path]' }
  const amplitudes = { aVv: 'c(rx).coeff[0, 0, path]', aVh: 'c(rx).coeff[1, 0, path]' }
  const { locations } = await arrays('quadriga.mat', { delayS: 'c(rx).delay[path]', ...angles, ...amplitudes })
  expectTracedPaths(locations, { crossPolar: true })
})

test("a cell's members and an array's columns are numbered alike, as in MATLAB", async () => {
  const columns = { lengthM: 's.y{stop}[0, path]', azimuthRad: 's.y{stop}[1, path]', pVvDb: 's.power{stop}' }
  const campaign = await arrays('cells.mat', { ...columns, heading: 's.heading[stop]' })
  expectTracedPaths(campaign.locations, { elevations: false })
  expect([idsOf(campaign), campaign.locations.map(({ take }) => take.headingDeg)]).toEqual(['1 2 3 4', [5, 15, 25, 35]])
})

test.each([
  [{ delayS: 'tau', aVv: 'a[rx, 0, tx, 0, path, 0]' }, /shape 4 × 1 × 3 does not fit "tau"/],
  [{ delayS: 'tau[path, tx, rx]', aVv: 'a[rx, 0, tx, 0, path, 0]' }, /check the order of their axes/],
  [{ delayS: 'tau[user, tx, path]', aVv: 'a[rx, 0, tx, 0, path, 0]' }, /name the axes alike/],
  [{ aVv: 'a[rx, 2, tx, 0, path, 0]' }, /does not fit/],
  [{ pVv: 'a[rx, 0, tx, 0, path, 0]' }, /it is complex/],
  [{}, /no variable is known to hold powers/],
])('the map %j of arrays is refused', async (columns, message) => {
  await expect(arrays('sionna.npz', columns)).rejects.toThrow(message)
})

const logbook = (file: string, keys: object = {}) =>
  load({ data: { axes: ['tap'], file: '{id}.npy' }, locations: { file: join(folder, file), ...keys } })

test('a workbook is a logbook or a path list, with its merged cells and formulas as a person sees them', async () => {
  expect((await logbook('logbook.xlsx')).locations).toMatchObject([
    {
      take: { location: '007', area: 'Süd', latDeg: 35.671, excludedReason: null },
      source: { sounder: { sampleRateHz: 30e6 } },
    },
    { take: { location: '8', area: 'Süd', latDeg: 35.5, excludedReason: 'bus' } },
  ])
  expect(idsOf(await logbook('days.xlsx', { sheet: 'Tuesday' }))).toBe('b')
  expectTracedPaths((await pathList('paths.xlsx', { azimuthDirection: 'counterclockwise' })).locations)
})

test.each([
  ['days.xlsx', {}, /"Monday", "Tuesday" all have fitting headings; choose one with "sheet"/],
  ['days.xlsx', { sheet: 'Tusday' }, /did you mean "Tuesday"/],
  ['broken.xlsx', {}, /sheet "Stops", row 2, column "lat".*#REF!/],
  ['unsaved.xlsx', {}, /formula has no stored result/],
])('the workbook %s is refused, not guessed at', async (file, keys, message) => {
  await expect(logbook(file, keys)).rejects.toThrow(message)
})
