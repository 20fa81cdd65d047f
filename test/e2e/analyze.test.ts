import { cpSync, existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Random } from '@polarstream/core'
import { npyHeader } from '@polarstream/formats'
import { afterAll, describe, expect, test } from 'vitest'
import { GOLDEN, readCsv, readJson, runCli, scratchFolders, TEST_DATA } from '../support/cli.ts'
import { expectGoldenResults, expectSamePaths } from '../support/golden.ts'
import { runPython } from '../support/python.ts'

const scratch = scratchFolders(afterAll)
const PEER = fileURLToPath(new URL('../bench/peer.py', import.meta.url))
const GOLDEN_SHAPE = [2, 24, 3, 2, 8, 96]
const db = (power: string) => 10 * Math.log10(Number(power))

async function analyze(campaign: string, ...flags: string[]) {
  const out = scratch()
  return { out, ...(await runCli(['analyze', campaign, '--out', out, ...flags])) }
}

function goldenCopy(editCampaign = (text: string) => text): string {
  const folder = scratch()
  cpSync(GOLDEN, folder, { recursive: true })
  writeFileSync(join(folder, 'campaign.yaml'), editCampaign(readFileSync(join(GOLDEN, 'campaign.yaml'), 'utf8')))
  return folder
}

function writeNpy(path: string, shape: number[], sampleAt: (at: number) => number): void {
  const samples = new Float32Array(2 * shape.reduce((a, b) => a * b)).map((_, at) => sampleAt(at))
  writeFileSync(path, Buffer.concat([npyHeader('complex64', shape), new Uint8Array(samples.buffer)]))
}

test('the golden campaign gives the expected results, the same for any number of workers', async () => {
  const [one, three] = [await analyze(GOLDEN, '--workers', '1'), await analyze(GOLDEN, '--workers', '3')]
  expect(one.code).toBe(0)
  expectGoldenResults(one.out)
  expect(one.stdout).toContain('north')
  expect(one.stderr).toContain('3/3 locations')
  // The recordings are sound, but the paper's estimator misses the true spreads of these scenes by 7.7° RMS.
  expect(readCsv(one.out, 'locations.csv').map((row) => row.verdict)).toEqual(
    Array(3).fill(expect.stringMatching(/^The figures do not describe the whole channel.*--estimator refined/)),
  )
  for (const name of ['paths.csv', 'locations.csv', 'areas.json', 'analysis.json', 'report.html']) {
    expect(readFileSync(join(three.out, name), 'utf8')).toBe(readFileSync(join(one.out, name), 'utf8'))
  }
})

test.each([
  ['at full size', 1, ['--locations', '1']],
  ['oversampled', 4, ['--locations', '3', '--oversampling', '4', '--taps', '510', '--snapshots', '2']],
  ['with 5 elements and 18 azimuths', 1, ['--locations', '3', '--elements', '5', '--azimuths', '18', '--taps', '101']],
])('a simulated campaign %s gives the paths that NumPy finds', async (_, oversampling, flags) => {
  const folder = scratch()
  expect((await runCli(['simulate', '--out', folder, ...flags])).code).toBe(0)
  const { out, code, stdout } = await analyze(folder)
  expect(code).toBe(0)
  expect(stdout).toMatch(/simulated/i)
  const files = readCsv(out, 'locations.csv').map((row) => join(folder, `${row.location}.npy`))
  runPython([PEER, 'paths', join(folder, 'peer.csv'), String(30e6 * oversampling), '30e6', ...files])
  const expected = readCsv(folder, 'peer.csv')
  expect(expected.length).toBeGreaterThan(10)
  expectSamePaths(readCsv(out, 'paths.csv'), expected)
})

test('a setting changes the paths, and is stored with them', async () => {
  const { out } = await analyze(GOLDEN, '--set', 'delayRangeDb=3')
  expect(readJson(out, 'analysis.json').settings.delayRangeDb).toBe(3)
  expect(readCsv(out, 'paths.csv').length).toBeLessThan(readCsv(GOLDEN, 'expected-paths.csv').length)
})

describe('one bad location is named, and costs the others nothing', () => {
  const random = new Random(1)
  test.each<[string, (path: string) => void, RegExp]>([
    ['truncated', (path) => truncateSync(path, 1_000_000), /L2\.npy.*(truncated|cut short|ends)/],
    ['of the wrong shape', (path) => writeNpy(path, [24, 96], () => 1), /L2\.npy.*axes/],
    ['with NaN', (path) => writeNpy(path, GOLDEN_SHAPE, (at) => (at === 9216 ? NaN : 1)), /NaN.*Tx V at azimuth 15°/],
    ['all zero', (path) => writeNpy(path, GOLDEN_SHAPE, () => 0), /every sample is zero/],
    ['only noise', (path) => writeNpy(path, GOLDEN_SHAPE, () => random.normal()), /only noise/],
  ])('%s', async (_, spoil, cause) => {
    const folder = goldenCopy()
    spoil(join(folder, 'L2.npy'))
    const { out, code, stdout, stderr } = await analyze(folder)
    expect(code).toBe(2)
    expect(`${stdout} ${stderr}`.replace(/\s+/g, ' ')).toMatch(cause)
    const rows = readCsv(out, 'locations.csv')
    expect(rows.map((row) => row.status)).toEqual(['complete', 'failed', 'complete'])
    expect(rows[1]).toMatchObject({ problem: expect.stringMatching(cause), spread_tx_v_deg: '' })
    expectSamePaths(
      readCsv(out, 'paths.csv'),
      readCsv(GOLDEN, 'expected-paths.csv').filter((row) => row.location !== 'L2'),
    )
    expect(readJson(out, 'areas.json').north.locations).toBe(2)
  })
})

test('a misspelt key or setting stops the run with one message that has the mend', async () => {
  const key = await analyze(goldenCopy((text) => text.replace('chipRateHz', 'chipRateHZ')))
  const setting = await analyze(GOLDEN, '--set', 'delayRange=20')
  expect(key).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: .*campaign\.yaml.*chipRateHZ.*chipRateHz.*\n$/),
  })
  expect(setting).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: .*delayRangeDb.*\n$/) })
  expect(existsSync(join(key.out, 'paths.csv'))).toBe(false)
})

test('a later take replaces the earlier one, and an exclusion is no failure', async () => {
  const retake = '  - { id: L1, take: 2, area: north, file: L2.npy }\n'
  const { out, code } = await analyze(goldenCopy((text) => text.replace('id: L3,', 'id: L3, exclude: a bus,') + retake))
  expect(code).toBe(0)
  expect(readCsv(out, 'locations.csv')).toMatchObject([
    { take: '2', paths: '50' },
    { paths: '50' },
    { status: 'excluded' },
  ])
  expect(readJson(out, 'areas.json').north.locations).toBe(2)
})

test('results never overwrite a logbook of the same name', async () => {
  const folder = goldenCopy((text) => text.replace(/locations:[\s\S]*/, 'locations: locations.csv\n'))
  const logbook = 'id,area,file\nL1,north,L1.npy\n'
  writeFileSync(join(folder, 'locations.csv'), logbook)
  expect(await runCli(['analyze', folder, '--out', folder])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('overwrite'),
  })
  expect(readFileSync(join(folder, 'locations.csv'), 'utf8')).toBe(logbook)
})

describe.skipIf(!TEST_DATA)('measured campaigns (skipped without POLARSTREAM_TEST_DATA)', () => {
  const measured = async (name: string) => {
    const run = await analyze(join(TEST_DATA ?? '', 'measured', name))
    expect(run.code).toBe(0)
    const paths = readCsv(run.out, 'paths.csv').sort((a, b) => Number(b.p_vv) - Number(a.p_vv))
    return {
      paths,
      location: readCsv(run.out, 'locations.csv')[0],
      warnings: readFileSync(join(run.out, 'analysis.json'), 'utf8'),
      ...run,
    }
  }

  test('uwb, whose empty figures have a reason', async () => {
    const { paths, location, stdout } = await measured('uwb')
    expect(paths).toHaveLength(11)
    expect(Number(paths[0].delay_ns) * 0.9984).toBeCloseTo(752, 3)
    expect(db(paths[0].p_vv)).toBeCloseTo(82.828, 3)
    expect(paths[0]).toMatchObject({ elevation_deg: '', p_vh: '', p_hv: '', p_hh: '' })
    expect(location).toMatchObject({ spread_tx_v_deg: '', xpr_tx_v_db: '', elevation_spread_deg: '' })
    expect(stdout).toMatch(/not measured/)
    // Its uneven noise floor must not count as a tail. The packets have 4.2 ns and jitter by 2.1 ns.
    expect(Math.abs(Number(location.profile_delay_spread_ns) / Math.hypot(4.2, 2.1) - 1)).toBeLessThan(0.25)
  })

  test('iiot', async () => {
    const { paths } = await measured('iiot')
    expect(paths).toHaveLength(16)
    expect(Number(paths[0].delay_ns)).toBeCloseTo(8, 6)
    expect(db(paths[0].p_vv)).toBeCloseTo(-50.262, 3)
  })

  test('granada, with its grating lobes', async () => {
    const { paths, warnings } = await measured('granada')
    expect([...new Set(paths.map((path) => Number(path.delay_ns).toFixed(3)))]).toEqual(['4.950'])
    expect(paths.some((path) => Math.abs(Number(path.elevation_deg)) <= 1)).toBe(true)
    expect(warnings).toMatch(/grating lobes.*±54°/)
  })
})

test('sweeps whose starts still differ after alignment are not blamed on the position of the van', async () => {
  const folder = scratch()
  const scene = '--locations 1 --taps 256 --snapshots 4 --clusters 5 --start-jitter-chips 2'
  await runCli(['simulate', '--out', folder, ...scene.split(' ')])
  const file = join(folder, 'campaign.yaml')
  writeFileSync(file, readFileSync(file, 'utf8').replace(/^data:$/m, 'data:\n  alignSnapshots: true'))
  const [{ grade, verdict }] = readCsv((await analyze(folder)).out, 'locations.csv')
  expect(verdict).toMatch(/own starts still differ/)
  expect(grade).toBe('use with care')
})
