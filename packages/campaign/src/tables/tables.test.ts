import { expect, test } from 'vitest'
import { loadCampaign, openLocation } from '../index.ts'
import { folderWith } from '../testing/campaign-folder.ts'

const load = (keys: object, table: string | Uint8Array) =>
  loadCampaign(folderWith({ 'campaign.yaml': JSON.stringify({ campaign: 'c', ...keys }), 't.csv': table }))
const logbook = (table: string | Uint8Array, locations: unknown = 't.csv') =>
  load({ data: { axes: ['tap'], file: '{id}.npy' }, locations }, table)
const pathList = async (table: string, keys: object = {}) =>
  (await load({ pathLists: [{ file: 't.csv', ...keys }] }, table)).locations

test('a logbook as a German spreadsheet saves it gives the same locations', async () => {
  const text =
    '\ufeffMessfahrt 3;;;;;\r\n;;;;;\r\nID;Area;Latitude;Heading (deg);Exclude;Wetter\r\n007;Süd;35,670;-90;FALSCH;Regen\r\n1e3;Süd;;;Bus\r\n'
  const { locations, warnings } = await logbook(Buffer.from(text, 'utf16le'))
  expect(locations.map(({ take }) => take)).toMatchObject([
    { location: '007', area: 'Süd', latDeg: 35.67, headingDeg: 270, excludedReason: null },
    { location: '1e3', latDeg: null, excludedReason: 'Bus' },
  ])
  expect(warnings).toEqual([expect.stringMatching(/not used: "Wetter"$/)])
})

test('a misspelt logbook column is not silently taken for a remark', async () => {
  expect((await logbook('id,exlude\na,yes\n')).warnings[0]).toContain('"exlude" (did you mean "exclude"?)')
})

test('words for "no" and for a missing value under exclude keep a stop in', async () => {
  const words = ['NA', 'nan', '#N/A', '<NA>', '0.0', '"0,0"', 'FALSO', 'Onwaar', 'ЛОЖЬ', 'いいえ', 'なし', '–']
  const rows = [...words, '1.0', 'VERDADERO', 'no signal'].map((word, index) => `s${index},${word},NA\n`)
  const { locations } = await logbook(`id,exclude,variable\n${rows.join('')}`)
  const byFlag = 'excluded in the campaign file'
  expect(locations.map(({ take }) => take.excludedReason)).toEqual([
    ...words.map(() => null),
    byFlag,
    byFlag,
    'no signal',
  ])
  expect(locations[0].source).not.toHaveProperty('data.variable')
})

test('logbook columns can be named, and override the campaign', async () => {
  const { locations } = await logbook('Stop,id,file\nA,9,x.npy\nB,9,\n', { file: 't.csv', columns: { id: 'stop' } })
  expect(locations).toMatchObject([
    { take: { location: 'A' }, source: { data: { file: 'x.npy' } } },
    { take: { location: 'B' }, source: { data: { file: '{id}.npy' } } },
  ])
})

test.each([
  ['id,lat\na,1\nb,139.7\n', /t\.csv, line 3, column "lat": lat is "139.7"; it must be a number from -90/],
  ['id,lat\na,1\n,2\n', /t\.csv, line 3, column "id": id is missing/],
  ['id,lat\na,1\na,2\n', /line 3.*also in .*t\.csv, line 2/],
  ['stop,lat\na,1\n', /no column "id"/],
])('the logbook %j is refused at its cell', async (table, message) => {
  await expect(logbook(table)).rejects.toThrow(message)
})

test('every unit of a path list comes out in ns, degrees and linear power', async () => {
  const columns = {
    ...{ location: ['tx', 'rx'], delayS: 'tau', azimuthRad: 'phi', zenithDeg: 'theta', gainDb: 'loss' },
    ...{ aVv: ['re', 'im'], pVhDb: 'x', pHh: 'y' },
  }
  const table =
    'tx,rx,tau,phi,theta,loss,re,im,x,y\n0,07,2e-7,1.5707963268,80,-10,3,-4,-20,2\n1,07,0,0,90,0,1,0,-Inf,0\n'
  const [first, second] = await pathList(table, { columns, azimuthDirection: 'counterclockwise', idPrefix: 'rt-' })
  const near = (value: number) => expect.closeTo(value, 7)
  const powers = { pVv: near(2.5), pVh: near(0.001), pHv: null, pHh: near(0.2) }
  expect(first.take).toMatchObject({
    location: 'rt-0-07',
    pathList: { paths: [{ delayNs: near(200), azimuthDeg: near(270), elevationDeg: 10, ...powers }] },
    notes: [expect.stringContaining('no column for pHv')],
  })
  expect(second.take.pathList?.paths[0].pVh).toBe(0)
})

test('our own paths.csv keeps its guarded ids, bounds and labels', async () => {
  const table =
    "area,location,p_vv,p_vh,p_vh_bound,counted,simulated\n'@a,'=1+1,1,0,0.5,true,true\n'@a,'b,1,,,false,false\n"
  expect((await pathList(table)).map(({ take }) => take)).toMatchObject([
    { area: '@a', location: '=1+1', simulated: true, excludedReason: null, pathList: { paths: [{ pVhBound: 0.5 }] } },
    { location: "'b", simulated: false, excludedReason: 'not counted in t.csv', pathList: { paths: [{ pVh: null }] } },
  ])
})

test.each([
  ['a,-1e-9,0', /line 3, column "p_vv": -1e-9 is out of range for pVv/],
  ['a,1,1200', /line 3, column "elevation_deg".*zenith/],
  ['a,,0', /line 3, column "p_vv": a number is missing/],
  ['a,one,0', /"one" is not a number/],
])('the path %s fails its own location only', async (row, message) => {
  const [bad, good] = await pathList(`location,p_vv,elevation_deg\na,1,0\n${row}\nb,1,0\n`)
  await expect(openLocation(bad)).rejects.toThrow(message)
  expect((await openLocation(good)).take.pathList?.paths).toHaveLength(1)
})

test.each([
  ['location,delay,p_vv\na,1,1\n', {}, /"delay" has no unit.*delayNs, delayUs, delayS/],
  ['location,power\na,1\n', {}, /known to hold powers/],
  ['location,p_vv\na,1\nTotal,1\n', {}, /line 3.*row of sums/],
  ['link,p_vv\na,1\n', {}, /no column "location"/],
  ['location,power\na,1\n', { columns: { pVv: 'powr' } }, /no column "powr".*did you mean "power"/],
  ['area,location,p_vv\nx,1,1\ny,1,1\n', {}, /also in.*add a column to columns.location/],
  ['location,p_vv\na,1\n,1\n', {}, /line 3.*needs its location/],
])('the path list %j is refused, not guessed at', async (table, keys, message) => {
  await expect(pathList(table, keys)).rejects.toThrow(message)
})
