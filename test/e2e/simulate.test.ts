import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { readCsv, runCli, scratchFolders, TEST_DATA } from '../support/cli.ts'

const newFolder = scratchFolders(afterAll)
const simulate = (out: string, ...more: string[]) =>
  runCli(['simulate', '--out', out, '--locations', '3', '--taps', '64', '--snapshots', '2', '--clusters', '3', ...more])

async function refinedResults(campaign: string) {
  const out = newFolder()
  const run = await runCli(['analyze', campaign, '--out', out, '--estimator', 'refined'])
  expect(run.code, run.stderr).toBe(0)
  return { stdout: run.stdout, paths: readCsv(out, 'paths.csv'), locations: readCsv(out, 'locations.csv') }
}

test('the files that simulate writes hold the paths that it lists, and analyze calls them simulated', async () => {
  const campaign = newFolder()
  expect((await simulate(campaign)).stderr).toMatch(/3 simulated location.*0.00236 GB/)
  const { stdout, paths, locations } = await refinedResults(campaign)
  expect(stdout).toMatch(/simulated/i)
  expect(new Set(locations.map((row) => row.area)).size).toBe(3)
  const truths = readCsv(campaign, 'true-paths.csv')
  const isNear = (a: Record<string, string>, b: Record<string, string>) =>
    a.location === b.location &&
    ['delay_ns', 'azimuth_deg', 'elevation_deg'].every((key) => Math.abs(Number(a[key]) - Number(b[key])) < 5)
  expect(truths.filter((truth) => paths.some((path) => isNear(path, truth))).length).toBeGreaterThan(
    0.8 * truths.length,
  )
})

test('it writes over its own campaign, with the same bytes for the same seed', async () => {
  const out = newFolder()
  const bytesFor = async (seed: string) => {
    expect((await simulate(out, '--seed', seed)).code).toBe(0)
    return readFileSync(join(out, 'L002.npy'))
  }
  const first = await bytesFor('5')
  expect((await bytesFor('6')).equals(first)).toBe(false)
  expect((await bytesFor('5')).equals(first)).toBe(true)
})

test.each(['L002.npy', 'campaign.yaml'])("it does not write over someone's %s", async (name) => {
  const out = newFolder()
  writeFileSync(join(out, name), 'a day of driving')
  expect(await simulate(out)).toMatchObject({ code: 1, stderr: expect.stringContaining(`${name} exists`) })
  expect(readdirSync(out)).toEqual([name])
  expect(readFileSync(join(out, name), 'utf8')).toBe('a day of driving')
})

test('it does not start a campaign that no disk holds', async () => {
  const out = join(newFolder(), 'huge')
  const run = await simulate(out, '--locations', '1000', '--azimuths', '3600', '--taps', '100000', '--snapshots', '40')
  expect(run).toMatchObject({ code: 1, stderr: expect.stringMatching(/needs \d+ GB, and the disk has/) })
  expect(existsSync(out)).toBe(false)
})

describe.skipIf(!TEST_DATA)('the refined estimator on measured data (skipped without POLARSTREAM_TEST_DATA)', () => {
  const measured = (name: string) => refinedResults(join(TEST_DATA ?? '', 'measured', name))

  test("a chamber's one path explains its power, and has no grating-lobe twin", async () => {
    const { paths, locations } = await measured('granada')
    const [direct, ...others] = paths.filter((path) => Number(path.delay_ns) < 10)
    expect(others).toEqual([])
    expect(Math.abs(Number(direct.delay_ns) - 4.95)).toBeLessThan(0.5)
    expect(Math.abs(Number(direct.elevation_deg))).toBeLessThan(1)
    expect(Number(locations[0].unexplained_power_share)).toBeLessThan(0.01)
  })

  test('a resonant tile gives the XPR of its energies, though the model does not hold there', async () => {
    const { paths, locations } = await measured('openris-all')
    expect(Math.abs(Number(locations[0].xpr_tx_v_db) - 17.8)).toBeLessThan(1)
    // No VH response at any angle exceeds -74.1 dB, and two paths that overlap may each lie a little above their sum.
    expect(10 * Math.log10(Math.max(...paths.map((path) => Number(path.p_vh))))).toBeLessThan(-73)
  })

  test("a factory's changing snapshots get the warning", async () => {
    expect((await measured('iiot')).locations[0].verdict).toMatch(/snapshots differ so much that their mean keeps only/)
  })
})
