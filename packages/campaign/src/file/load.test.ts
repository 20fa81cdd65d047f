import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { Ajv } from 'ajv'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { GOLDEN, readJson } from '../../../../test/support/cli.ts'
import { loadCampaign } from '../index.ts'
import { type Files, folderWith } from '../testing/campaign-folder.ts'
import { campaignJsonSchema } from './json-schema.ts'

const HEAD = 'campaign: c\nsounder:\n  sampleRateHz: 30e6\ndata:\n  axes: [tap]\n'
const load = (yaml: string | Uint8Array, files: Files = {}) =>
  loadCampaign(folderWith({ 'campaign.yaml': yaml, ...files }))
const withLocations = (...locations: string[]) =>
  `${HEAD}locations:\n${locations.map((one) => `  - { ${one} }\n`).join('')}`
const ONE = withLocations('id: L1, file: a.npy')

test('ids that look like numbers, dates or flags stay as typed', async () => {
  const ids = ['007', '1e3', '0x1F', '1.10', 'true', 'no', 'null', '2024-01-02', '__proto__']
  const { locations } = await load(withLocations(...ids.map((id) => `id: ${id}, area: ${id}, file: a.npy`)))
  expect(locations.map(({ take }) => [take.location, take.area])).toEqual(ids.map((id) => [id, id]))
})

test('"exclude: no" does not exclude, with "no" as the reason', async () => {
  const values = ['no', 'FALSE', '0', 'yes', 'bus in the way']
  const { locations } = await load(withLocations(...values.map((value, id) => `id: ${id}, file: a, exclude: ${value}`)))
  const reasons = [null, null, null, 'excluded in the campaign file', 'bus in the way']
  expect(locations.map(({ take }) => take.excludedReason)).toEqual(reasons)
})

test('a location overrides keys flat, nested or by a merge, and can unset one', async () => {
  const { locations } = await load(`${HEAD}  calibration: b2b.npy
locations:
  - &first { id: a, file: a.npy, variable: h, sampleRateHz: 1e6 }
  - { <<: *first, id: b, calibration: null }
  - { id: c, data: { file: c.npy }, sounder: { xpdDb: 20 } }`)
  expect(locations.map(({ source }) => source)).toMatchObject([
    { data: { variable: 'h', calibration: { file: 'b2b.npy' } }, sounder: { sampleRateHz: 1e6 } },
    { data: { variable: 'h', calibration: undefined } },
    { data: { file: 'c.npy', axes: ['tap'] }, sounder: { sampleRateHz: 30e6, xpdDb: 20 } },
  ])
})

// biome-ignore format: a table
test.each([
  [ONE.replace('sampleRateHz', 'sampleRatHz'), 'line 3: unknown key "sampleRatHz" in sounder; did you mean "sampleRateHz"?'],
  [ONE.replace('locations', 'location'), 'line 6: unknown key "location"; did you mean "locations"?'],
  [ONE.replace('campaign:', 'campain:'), 'line 1: unknown key "campain"; did you mean "campaign"?'],
  [ONE.replace('file', 'fiel'), 'line 7: unknown key "fiel" in locations; did you mean "file"?'],
  [ONE.replace('sampleRateHz', 'window'), 'line 3: unknown key "window" in sounder; it belongs under "data"'],
  [ONE.replace('30e6', '30 MHz'), 'line 3: sounder.sampleRateHz is "30 MHz"; it must be a number above 0'],
  [ONE.replace('[tap]', '[taps]'), 'line 5: an entry of data.axes is "taps"; did you mean "tap"?'],
  [ONE.replace('[tap]', '[snapshot]'), 'line 5: axes must hold exactly one of tap'],
  [ONE.replace('[tap]', '[sample]'), 'line 5: a sample axis holds raw I/Q, and needs "correlator"'],
  [ONE.replace('a.npy', '{azimuth}.npy'), 'put a name that holds {...} or * in quotes'],
  [ONE.replace('a.npy', '"{azimut}.npy"'), 'line 7: file holds the unknown {azimut}; did you mean "azimuth"?'],
  [ONE.replace('data:', 'sounder:'), 'line 4: key "sounder" is given twice'],
  [withLocations('id: L1, file: a, lat: 35,67'), 'line 7: unknown key "67" in locations; write decimals with a point'],
  [withLocations('id: L1, file: a, lat: 139.7'), 'line 7: locations.lat is "139.7"; it must be a number from -90 to 90'],
  [withLocations('id: L1, file: a, ports: [V0, V1, H0]'), 'line 7: ports lacks H1'],
  [withLocations('file: a'), 'line 7: locations.id is missing'],
  [withLocations('id: L1'), 'line 7: location "L1" has no "file"'],
  [withLocations('id: L1, file: a', 'id: L1, file: b'), 'line 8: take 1 of location "L1" is also in'],
  [withLocations('id: L1, file: a, area: x', 'id: L2, file: b'), 'line 8: location "L2" has no "area"'],
  [withLocations(), 'line 6: there are no locations'],
  ['', 'it is empty'],
])('mistake %# is named with its file and line', async (yaml, message) => {
  const error = await load(yaml).catch((thrown) => thrown)
  expect(error).toMatchObject({ code: 'CAMPAIGN_INVALID', message: expect.stringContaining(message) })
  expect(error.message).toContain('campaign.yaml')
})

test('no-break spaces from a web page do not break the indentation', async () => {
  expect((await load(ONE.replace(/(?<=^ *|:) /gm, '\u00a0'))).locations[0].take.location).toBe('L1')
})

test('a second take is kept, and an empty campaign is allowed when asked for', async () => {
  const { locations } = await load(withLocations('id: L1, file: a', 'id: L1, take: 2, file: b'))
  expect(locations.map(({ take }) => take.take)).toEqual([1, 2])
  expect(
    (await loadCampaign(folderWith({ 'campaign.yaml': withLocations() }), { allowEmpty: true })).locations,
  ).toEqual([])
})

test('a guess of inspect that nobody confirmed is pointed out', async () => {
  const { warnings } = await load(`${ONE.replace('30e6', '30e6 # GUESS: a placeholder')}# lat: 1 # GUESS: unused`)
  expect(warnings).toEqual([expect.stringContaining('campaign.yaml, line 3: "inspect" had to guess')])
})

test('a rate in MHz and an area spelt two ways are pointed out', async () => {
  const { warnings } = await load(
    withLocations('id: a, file: a, area: North', 'id: b, file: a, area: north, carrierHz: 2225.5'),
  )
  expect(warnings.join('\n')).toMatch(/"North" and "north" count as two areas.*\n.*carrierHz is only 2225.5 Hz/)
})

test('a measured pattern in any order becomes an ascending grid with its peak at 0 dB', async () => {
  const yaml = withLocations('id: a, file: a, pattern: horn.csv')
  const rows = 'Azimuth (deg),Elevation (deg),Gain (dBi)\n350,10,1\n0,0,8\n0,10,7\n350,0,2\n360,0,7.9\n'
  const { locations, inputs } = await load(yaml, { 'horn.csv': rows })
  const pattern = { azimuthsDeg: [-10, 0], elevationsDeg: [0, 10], gainsDb: [-6, -7, 0, -1] }
  expect(locations[0].source).toMatchObject({ sounder: { pattern } })
  expect(inputs.map((path) => basename(path))).toEqual(['campaign.yaml', 'horn.csv'])
  await expect(load(yaml, { 'horn.csv': rows.replace('0,10,7\n', '') })).rejects.toThrow(/azimuth 0°, elevation 10°/)
})

test('the published JSON Schema has not drifted (npm run generate), and judges files as the loader does', () => {
  const published = readJson(import.meta.dirname, '../../../../docs/campaign.schema.json')
  expect(published).toEqual(campaignJsonSchema())
  const valid = new Ajv({ allowUnionTypes: true }).compile(published)
  expect(valid(parse(readFileSync(join(GOLDEN, 'campaign.yaml'), 'utf8')))).toBe(true)
  expect(valid(parse(withLocations('id: 007, file: a, calibration: b.npy')))).toBe(true)
  expect(valid(parse(`${HEAD}locations: logbook.csv\npathLists: [paths.csv]`))).toBe(true)
  expect(valid(parse(ONE.replace('file', 'fiel')))).toBe(false)
  expect(valid(parse(withLocations('id: a, file: a, window: square')))).toBe(false)
})

test('the entry for workers loads neither zod nor yaml', async () => {
  const entryPoints = [join(import.meta.dirname, '../open.ts')]
  const { metafile } = await build({ entryPoints, bundle: true, write: false, metafile: true, packages: 'external' })
  const imported = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path))
  expect(imported).toContain('@polarstream/formats')
  expect(imported.filter((path) => /^(zod|yaml)/.test(path))).toEqual([])
})
