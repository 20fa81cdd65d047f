import { cpSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { expectTracedPaths, pathListFolder } from '../../campaign/src/testing/path-lists.ts'
import { drafted, loadDraft, scratch } from './testing/drafts.ts'

const folder = pathListFolder()

test.each([
  ['old.paths.p2m', false],
  ['new.txt', false],
  ['qdOutput.json', false],
  ['Tx0Rx1.txt', false],
  ['sionna.npz', true],
  ['sionna-batch.npz', true],
  ['sionna-parts.h5', true],
  ['sionna-named.npz', true],
  ['quadriga.mat', true],
  ['quadriga-track.mat', false],
  ['BS1_UE_0-4.mat', false],
  ['deepmimo', false],
  ['deepmimo/phase_t001_tx000_r000.mat', false],
  ['zeros.mat', false],
])('the draft for %s gives its paths with no edit', async (name, crossPolar) => {
  const { text } = await drafted(join(folder, name))
  expectTracedPaths((await loadDraft(text)).locations, { crossPolar })
})

test('rows that nothing names are left for the user', async () => {
  const { text } = await drafted(join(folder, 'cells.mat'))
  await expect(loadDraft(text)).rejects.toThrow(/FILL_IN_1: "s\.y\{rx\}\[0, path\]"\n +30 to 89\.9/)
  const { locations } = await loadDraft(text.replace('FILL_IN_1', 'lengthM').replace('FILL_IN_2', 'azimuthRad'))
  expectTracedPaths(locations, { elevations: false })
})

test.each([
  [
    'user,delay,power,aoa_az,aoa_el',
    '7,2e-7,-90,140,100',
    { location: 'user', delayS: 'delay', pVvDb: 'power', azimuthDeg: 'aoa_az', zenithDeg: 'aoa_el' },
  ],
  [
    'rx,tau,phi_r,theta_t,a_re,a_im',
    '0,2e-7,-2,1.4,3,4',
    { location: 'rx', delayS: 'tau', azimuthRad: 'phi_r', departureZenithRad: 'theta_t', aVv: ['a_re', 'a_im'] },
  ],
  [
    'Link ID,ToA (µs),Path loss (dB),AoD,EoA',
    'a,1.5,98,200,-20',
    {
      location: 'Link ID',
      delayUs: 'ToA (µs)',
      lossDb: 'Path loss (dB)',
      departureAzimuthDeg: 'AoD',
      elevationDeg: 'EoA',
    },
  ],
])('the units under %s come from the names and the values', async (headings, row, columns) => {
  const path = join(scratch(), 'rays.csv')
  writeFileSync(path, `${headings}\n${row}\n`)
  const { text, draft } = await drafted(path)
  expect(draft.pathLists[0].columns).toEqual(columns)
  expect((await loadDraft(text)).locations[0].take.pathList?.paths).toHaveLength(1)
})

test("a folder's path lists are all drafted, and their locations kept apart", async () => {
  const own = scratch()
  for (const name of ['mast1.paths.p2m', 'mast2.paths.p2m']) cpSync(join(folder, 'old.paths.p2m'), join(own, name))
  const { locations } = await loadDraft((await drafted(own)).text)
  expect(new Set(locations.map(({ take }) => take.location)).size).toBe(8)
})

test('a sheet of a workbook can be chosen', async () => {
  const { text } = await drafted(join(folder, 'paths.xlsx'), { sheet: 'Paths' })
  expect((await loadDraft(text)).locations.map(({ take }) => take.pathList?.paths.length)).toEqual([3, 2, 1])
})
