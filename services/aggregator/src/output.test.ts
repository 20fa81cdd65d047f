// The files and the summary, of results as the aggregator gives them.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type ResultSet, summaryTable, unguardCell } from '@polarstream/results'
import { writeResults } from '@polarstream/results/files'
import { afterAll, expect, test } from 'vitest'
import { pathWith, resultOf } from '../../../packages/statistics/src/testing/locations.ts'
import { readCsv, readJson, scratchFolders } from '../../../test/support/cli.ts'
import { resultMaker, setOf } from './testing/result-sets.ts'

const scratch = scratchFolders(afterAll)
const result = resultMaker(8)
const NAMES = ['青山 3, "north"\\', '<script>', '=1+1', '007', '__proto__', 'red\u001b[31m\nline', '青'.repeat(200)]
const named = setOf(NAMES.map((name) => result(name, { take: { area: name, vehicle: name, notes: [name] } })))

async function written(set: ResultSet): Promise<string> {
  const folder = scratch()
  await writeResults(folder, set)
  return folder
}

const widest = (text: string) => Math.max(...text.split('\n').map((line) => line.replace(/[青山]/g, 'xx').length))

test('awkward names stay text in every file', async () => {
  const folder = await written(named)
  for (const file of ['paths.csv', 'locations.csv', 'tr38901.csv']) {
    const areas = readCsv(folder, file).map(({ area }) => area)
    expect(areas).toContain("'=1+1")
    expect(new Set(areas.map(unguardCell))).toEqual(new Set(NAMES))
  }
  expect(new Set(Object.keys(readJson(folder, 'areas.json')))).toEqual(new Set(NAMES))
})

test('names neither steer the terminal nor widen the summary', () => {
  const summary = summaryTable(named)
  expect(summary.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u)
  expect(summary).toContain('red\\u001b[31m\\u000aline')
  expect(widest(summary)).toBeLessThanOrEqual(100)
})

test('simulated data and the tilt are labelled everywhere', async () => {
  const set = setOf([result('L1', { take: { simulated: true }, settings: { polarizedAngle: 'tilt' } })])
  const folder = await written(set)
  for (const file of ['paths.csv', 'locations.csv'])
    expect(readCsv(folder, file)[0]).toMatchObject({ simulated: 'true', polarized_angle: 'tilt' })
  expect(readCsv(folder, 'tr38901.csv')[0].source).toBe('simulated')
  expect(readJson(folder, 'areas.json').north).toMatchObject({ simulated: true, polarizedAngle: 'tilt' })
  expect(readJson(folder, 'analysis.json')).toMatchObject({ simulated: true, settings: { polarizedAngle: 'tilt' } })
  expect(summaryTable(set)).toMatch(/simulated data.*physical tilt/s)
})

test('the summary gives no share of bounded paths for an estimator that does not test for them', () => {
  const xprRow = (estimator: 'paper' | 'refined') =>
    summaryTable(setOf([resultOf('L1', [pathWith({ pVv: 1, pVh: 0.1 })], { settings: { estimator } })])).match(
      /XPR dB .*bounded\n(.*)/,
    )?.[1]
  expect(xprRow('paper')).toMatch(/ -$/)
  expect(xprRow('refined')).toMatch(/ 0\.0%$/)
})

test("a path's row confuses no angle, bound or empty power with another", async () => {
  const path = pathWith({
    delayNs: 12.5,
    azimuthDeg: 300,
    elevationDeg: -4,
    pVv: 1e-9,
    pVh: 0,
    pHh: 9e-9,
    pVhBound: 1e-11,
  })
  const folder = await written(setOf([resultOf('L1', [path], { take: { headingDeg: 100 } })]))
  expect(readCsv(folder, 'paths.csv')).toMatchObject([
    {
      ...{ elevation_deg: '-4', azimuth_deg: '300', bearing_deg: '40', p_vh: '0', p_hv: '', p_hh: '9e-9' },
      ...{ theta_tx_v_deg: '0', theta_tx_h_deg: '', theta_rx_v_deg: '', theta_rx_h_deg: '90' },
      ...{
        path_xpr_tx_v_db: 'Infinity',
        path_xpr_tx_h_db: '',
        path_xpr_tx_v_min_db: '20',
        relative_power_tx_v_db: '-10',
      },
      ...{ p_vh_bounded: '1', p_vh_bound: '1e-11', p_hv_bounded: '', p_hv_bound: '' },
    },
  ])
  expect(readJson(folder, 'areas.json').north.views.tx_h).toBeNull()
})

test('the bands of Fig. 5 and the 3GPP row hold the counted paths, and no others', async () => {
  const paths = [
    [1, 0.1],
    [1, 0.01],
    [0.01, 0.01],
  ].map(([pVv, pVh], i) => pathWith({ delayNs: 200 * (i % 2), pVv, pVh }))
  const folder = await written(setOf([resultOf('L1', paths), result('L2', { status: 'partial' })]))
  expect(readJson(folder, 'areas.json').north.xpr.tx_v.byPower).toMatchObject([
    { powerFromDb: -5, powerToDb: 0, paths: 2, medianXprDb: 15 },
    { powerFromDb: -25, powerToDb: -20, paths: 1, medianXprDb: 0 },
  ])
  const [own, ...standard] = readCsv(folder, 'tr38901.csv')
  expect([own.mu_XPR, own.sigma_XPR, own.mu_lgDS].map(Number)).toEqual(
    [10, 8.165, -7].map((value) => expect.closeTo(value, 2)),
  )
  expect([own.sigma_lgDS, own.mu_lgASA, standard.length]).toEqual(['', '', 8])
})

test('what was left out is never left unsaid, nor does it flood the summary', async () => {
  const set = setOf([
    ...Array.from({ length: 300 }, (_, i) =>
      result(`L${i}`, i % 10 === 0 ? { status: 'partial', problem: `${i} sweeps are missing` } : {}),
    ),
    resultOf('A1', [], { status: 'failed', problem: 'noise only' }),
    result('A2', { take: { excludedReason: 'rain' } }),
    result('A3', { findings: [{ code: 'clipping', message: 'The receiver clips.' }] }),
  ])
  const summary = summaryTable(set)
  for (const words of [
    '271 locations, 32 left out',
    'A1: failed: noise only',
    'A2: excluded: rain',
    'A3: The receiver clips.',
    'and 24 more',
  ]) {
    expect(summary).toContain(words)
  }
  expect(summary.split('\n').length).toBeLessThan(40)
  expect(widest(summary)).toBeLessThanOrEqual(100)
  const folder = await written(set)
  expect(
    readCsv(folder, 'locations.csv')
      .slice(0, 5)
      .map(({ status, counted, paths, verdict }) => [status, counted, paths, verdict]),
  ).toEqual([
    ['failed', 'false', '', 'failed: noise only'],
    ['excluded', 'false', '8', 'excluded: rain'],
    ['complete', 'true', '8', 'The receiver clips.'],
    ['partial', 'false', '8', 'partial: 0 sweeps are missing'],
    ['complete', 'true', '8', 'good'],
  ])
  expect(readJson(folder, 'analysis.json').warnings).toHaveLength(33)
})

test('a write that fails leaves the old files whole, and no scraps', async () => {
  const folder = await written(named)
  const contents = () => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')])
  const before = contents()
  const failing = writeResults(folder, setOf([result('L1')]), { 'no/such/folder': '' })
  await expect(failing).rejects.toMatchObject({ code: 'OUTPUT_UNWRITABLE' })
  expect(contents()).toEqual(before)
})
