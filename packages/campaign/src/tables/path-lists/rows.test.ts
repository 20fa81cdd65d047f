import { expect, test } from 'vitest'
import { loadCampaign } from '../../index.ts'
import { folderWith } from '../../testing/campaign-folder.ts'

async function load(table: string, keys: object = {}) {
  const campaign = JSON.stringify({ campaign: 'c', pathLists: [{ file: 't.csv', ...keys }] })
  const { locations, warnings } = await loadCampaign(folderWith({ 'campaign.yaml': campaign, 't.csv': table }))
  return { takes: locations.map(({ take }) => take), warnings }
}

test.each([
  ['p_vv', '-1,0,0'],
  ['p_vv', 'nan,NaN,'],
  ['p_vv', '0,0,0'],
  ['p_vv', 'nan,0,0'],
  ['p_vv_db', '0,0,0'],
  ['p_vv_db', '-1,0,-inf'],
  ['p_vv_db', '0,0,-250'],
  ['p_vv_db', '-999,-999,-999'],
  ['p_vv_db', 'inf,0,-inf'],
])('with %s, the row %s is padding and no path', async (power, padding) => {
  const rows = ['a,1e-7,10,0.5', 'a,2e-7,50,2', `a,${padding}`, `b,${padding}`, `b,${padding}`]
  const { takes } = await load(`location,delay_s,azimuth_deg,${power}\n${rows.join('\n')}\n`)
  expect(takes).toMatchObject([
    { pathList: { paths: [{ azimuthDeg: 10 }, { azimuthDeg: 50 }] } },
    { problem: expect.stringContaining('no path reaches') },
  ])
})

test('a first path at 0 ns and 0 dB is no padding, and a column can mark what is', async () => {
  const table = 'location,delay_ns,p_vv_db,ok\na,0,0,True\na,30,-3,1\na,70,-9,False\n'
  const [take] = (await load(table, { columns: { valid: 'ok' } })).takes
  expect(take.pathList?.paths.map(({ delayNs }) => delayNs)).toEqual([0, 30])
})

test('a cell may hold a complex amplitude as Python or MATLAB writes it', async () => {
  const table = 'location,h\na,(3-4j)\na,-3e0+4i\na,5j\na,-5\n'
  const [take] = (await load(table, { columns: { aVv: 'h' } })).takes
  expect(take.pathList?.paths.map(({ pVv }) => pVv)).toEqual([25, 25, 25, 25])
})

test.each([
  ['elevation_deg', [70, 88, 95], /95 is out of range.*zenith angle.*may be wrong for every location/],
  ['azimuth_rad', [1, 2, 170], /170 is out of range/],
  ['p_hh', [3, 1, -7], /if it is in dB, map it to pHhDb/],
  ['delay_ns', [2e-7, 3.5e-7, 9e-6], /too small for delayNs; if they are seconds, map it to delayS/],
  ['delay_us', [2e-7, 3.5e-7, 4e-6], /too small for delayUs/],
  ['delay_s', [0.2, 0.35, 0.4], /would lie 150 ms apart/],
])('a wrong unit under %s fails every location', async (heading, [a, b, c], message) => {
  const { takes } = await load(`location,p_vv,${heading}\na,1,${a}\na,1,${b}\nb,1,${c}\n`)
  expect(takes.map(({ pathList }) => pathList)).toEqual([null, null])
  expect(takes[0].problem).toMatch(message)
})

test.each([
  ['azimuth_deg', [0.2, 2.4], /map the column to azimuthRad/],
  ['elevation_deg', [70, 88], /map the column to zenithDeg/],
  ['p_hh_db', [0.2, 0.9], /if they are linear/],
  ['azimuth_deg', [20, 240], /^[^\n]*has no column for[^\n]*$/],
])('values under %s that may be in another unit get a note: %j', async (heading, [a, b], message) => {
  const [take] = (await load(`location,p_vv,${heading}\na,1,${a}\na,1,${b}\n`)).takes
  expect([take.problem, take.notes.join('\n')]).toEqual([null, expect.stringMatching(message)])
})

test("a location's own keys are read from their columns, and other columns are named", async () => {
  const rows = [
    'a,1,,48.1,11.5,1,0',
    'a,2,NA,48.1,11.5,1,0',
    'a,2,,48.1,11.5,1,0',
    'b,1,tram,48.2,11.6,1,0',
    'b,1,,,,1,0',
  ]
  const { takes, warnings } = await load(`location,Take,exclude,Latitude,lng,p_vv,gain_db\n${rows.join('\n')}\n`)
  expect(takes).toMatchObject([
    { location: 'a', take: 1, latDeg: 48.1, lonDeg: 11.5, excludedReason: null, pathList: { paths: [{}] } },
    { location: 'a', take: 2, excludedReason: null, pathList: { paths: [{}, {}] } },
    { location: 'b', excludedReason: 'tram' },
  ])
  expect(warnings).toEqual([expect.stringMatching(/not used: "gain_db" \(did you mean "gainDb"\?\)$/)])
})

test('an exclusion of a single path is refused, not ignored', async () => {
  const [take] = (await load('location,p_vv,exclude\na,1,no\na,1,yes\n')).takes
  expect(take.problem).toMatch(/line 3.*excludes a whole location/)
})
