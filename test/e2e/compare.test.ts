import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { GOLDEN, readJson, runCli, scratchFolders } from '../support/cli.ts'

const scratch = scratchFolders(afterAll)
const [plain, narrow, files] = [scratch(), scratch(), scratch()]
const HEADER = 'location,delay_ns,azimuth_deg,elevation_deg,p_vv,p_vh,p_hv,p_hh'

function fileWith(name: string, text: string): string {
  writeFileSync(join(files, name), text)
  return join(files, name)
}

const compared = async (...args: string[]) => JSON.parse((await runCli(['compare', ...args, '--json'])).stdout)

beforeAll(async () => {
  await runCli(['analyze', GOLDEN, '--out', plain])
  await runCli(['analyze', GOLDEN, '--out', narrow, '--set', 'delayRangeDb=6'])
})

test('found, false and the errors are not miscounted', async () => {
  const rows = readFileSync(join(GOLDEN, 'expected-paths.csv'), 'utf8').trim().split('\n').slice(1, 9)
  // Eight of L1's ten paths, 3 ns earlier and half as strong, and one that no estimate is near.
  const moved = rows.map((row) =>
    row.split(',').map((cell, i) => (i === 1 ? Number(cell) - 3 : i > 3 ? Number(cell) / 2 : cell)),
  )
  const truth = fileWith('moved.csv', [HEADER, ...moved, 'L1,2000,0,,1,1,1,1', 'L9,0,0,0,1,1,1,1'].join('\n'))
  const { paths, notes } = await compared(truth, plain)
  expect(paths.all).toMatchObject({
    locations: 1,
    foundShare: 8 / 9,
    falseShare: expect.closeTo(0.2, 9),
    delayErrorNs: expect.closeTo(3, 5),
    azimuthErrorDeg: 0,
    powerErrorDb: expect.closeTo(3.0103, 3),
  })
  expect(notes).toEqual([
    expect.stringContaining('L9 are not compared'),
    expect.stringContaining('L2, L3 are not compared'),
    expect.stringContaining('is empty in 1 of the paths'),
  ])
  expect((await compared(plain, truth, '--chip-ns', '2.5')).paths.all.pairs).toBe(0)
})

test("a simulated campaign's folder is not refused in place of its true paths", async () => {
  const { code, stdout } = await runCli(['compare', plain, GOLDEN])
  expect(code).toBe(0)
  expect(stdout).toMatch(/true paths +109\n +found +\d+\.\d%\n +false/)
})

test('two folders are not swapped, and the setting that parts them is not hidden', async () => {
  const { settings, areas, paths } = await compared(plain, narrow)
  expect(settings).toEqual([{ name: 'delayRangeDb', a: 30, b: 6 }])
  const [a, b] = [plain, narrow].map((folder) => readJson(folder, 'areas.json').north.views.tx_v)
  expect(areas[0].figures).toContainEqual({
    key: 'views.tx_v.spreadMeanDeg',
    a: { value: a.spreadMeanDeg, interval: a.spreadMeanInterval },
    b: { value: b.spreadMeanDeg, interval: b.spreadMeanInterval },
    difference: b.spreadMeanDeg - a.spreadMeanDeg,
  })
  expect(paths.all).toMatchObject({ estimatedPaths: 124, foundShare: 1, delayErrorNs: 0 })
  expect(paths.all.referencePaths).toBeLessThan(124)
  expect((await runCli(['compare', plain, narrow])).stdout).toMatch(
    /delayRangeDb +30 +6\n.*tx_v mean spread° +17\.0 \[/s,
  )
})

function damagedFolder(): string {
  const folder = scratch()
  cpSync(plain, folder, { recursive: true })
  writeFileSync(join(folder, 'areas.json'), '{"north": ')
  return folder
}

test.each([
  ['a missing folder', () => join(files, 'nothing'), /nothing does not exist/],
  ['a folder without results', scratch, /holds neither analysis\.json nor true-paths\.csv/],
  ['a damaged file', damagedFolder, /areas\.json is damaged/],
  [
    'a missing column',
    () => fileWith('short.csv', 'location,delay_ns\nL1,5\n'),
    /short\.csv has no column azimuth_deg/,
  ],
  [
    'powers in dB',
    () => fileWith('db.csv', `${HEADER}\nL1,5,0,0,-80,-90,-90,-80\n`),
    /db\.csv, line 2, column "p_vv".*linear/,
  ],
  ['other locations', () => fileWith('other.csv', `${HEADER}\nX,5,0,0,1,1,1,1\n`), /no location to compare/],
])('%s gets one message, not a score', async (_, make, message) => {
  const { code, stdout, stderr } = await runCli(['compare', plain, make()])
  expect([code, stdout, stderr.trim().split('\n').length]).toEqual([1, '', 1])
  expect(stderr).toMatch(message)
})
