import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { correlate, mSequence, pnWaveform } from '@polarstream/campaign/signal'
import { openDataFile } from '@polarstream/formats'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { type Files, folderWith, npyOf } from '../../packages/campaign/src/testing/campaign-folder.ts'
import { delayed, type Echo, turned } from '../../packages/campaign/src/testing/signals.ts'
import { GOLDEN, readCsv, runCli, scratchFolders, TEST_DATA } from '../support/cli.ts'
import { expectGoldenResults } from '../support/golden.ts'
import { runPython } from '../support/python.ts'

type Row = Record<string, string>
const scratch = scratchFolders(afterAll)
const POWERS = ['p_vv', 'p_vh', 'p_hv', 'p_hh']
const totalOf = (path: Row) => POWERS.reduce((sum, name) => sum + Number(path[name]), 0)
const strongestOf = (paths: Row[]) => paths.reduce((a, b) => (totalOf(b) > totalOf(a) ? b : a))
const campaignWith = (keys: object, files = {}) =>
  folderWith({ ...files, 'campaign.yaml': JSON.stringify({ campaign: 'own', ...keys }) })

async function analyze(campaign: string, expectedCode = 0): Promise<string> {
  const out = scratch()
  const { code, stderr } = await runCli(['analyze', campaign, '--out', out, '--set', 'bootstrapResamples=0'])
  expect(code, stderr).toBe(expectedCode)
  return out
}

describe('the golden campaign, saved by NumPy, SciPy and h5py', () => {
  const saved = scratch()
  beforeAll(() => void runPython([join(import.meta.dirname, '../support/save_golden.py'), GOLDEN, saved]))

  test.each([
    ...['npy-fortran-big-endian', 'npz', 'npz-compressed', 'mat4', 'mat5', 'mat5-struct', 'mat5-by-pair', 'mat73'],
    ...['hdf5', 'hdf5-parts', 'raw-integers', 'file-a-sweep', 'swapped-ports', 'reversed-order', 'calibrated-spectra'],
  ])('gives the golden results as %s', async (form) => {
    expectGoldenResults(await analyze(join(saved, form)))
  })

  test('with a sweep missing or cut short, costs only those locations', async () => {
    const folder = join(saved, 'file-a-sweep')
    rmSync(join(folder, 'L1/txH_az90.npy'))
    writeFileSync(join(folder, 'L2/txV_az0.npy'), readFileSync(join(folder, 'L2/txV_az0.npy')).subarray(0, 999))
    const locations = readCsv(await analyze(folder, 2), 'locations.csv')
    expect(locations.map(({ status }) => status)).toEqual(['partial', 'failed', 'complete'])
  })
})

test('a logbook’s ids and figures survive a round trip through paths.csv', async () => {
  const ids = ['007', '=1+1', `'-"a", b`]
  const rows = ids.map((id, at) => `"${id.replaceAll('"', '""')}";@north;${join(GOLDEN, `L${at + 1}.npy`)}`)
  const yaml = readFileSync(join(GOLDEN, 'campaign.yaml'), 'utf8').replace(/^locations:.*/ms, 'locations: log.csv')
  const first = await analyze(folderWith({ 'campaign.yaml': yaml, 'log.csv': ['id;area;file', ...rows].join('\r\n') }))
  const second = await analyze(campaignWith({ pathLists: [join(first, 'paths.csv')] }))

  const [before, after] = [first, second].map((out) => readCsv(out, 'locations.csv'))
  expect(before.map(({ location }) => location).sort()).toEqual([`''-"a", b`, "'=1+1", '007'])
  expect(after.map(({ area, location }) => [area, location])).toEqual(
    before.map(({ area, location }) => [area, location]),
  )
  const figures = Object.keys(readCsv(GOLDEN, 'expected-locations.csv')[0]).slice(1)
  for (const [at, row] of before.entries()) {
    for (const name of figures) expect(Number(after[at][name]), name).toBeCloseTo(Number(row[name]), 3)
  }
})

test('PN-modulated I/Q from the simulator gives the strong paths of its impulse responses', async () => {
  const [chips, offsetHz] = [1023, 40e3]
  const [location] = simulatedCampaign({ locations: 1, seed: 3, taps: chips, snapshots: 1, elements: 4, azimuths: 12 })
  const responses: number[][] = []
  for (const sweep of simulateTake(location).sweeps) {
    const samples = new Float32Array(2 * 8 * chips)
    await sweep.read(samples)
    for (let port = 0; port < 8; port++) responses.push([...samples.subarray(2 * chips * port, 2 * chips * (port + 1))])
  }
  // The transmitter and the channel as plain sums, with no code of the correlator.
  const bits = new Array(10).fill(1)
  while (bits.length < chips) bits.push(bits.at(-10) ^ bits.at(-3))
  const code = bits.flatMap((bit) => [1 - 2 * bit, 0])
  const received = responses.map((h) =>
    delayed(
      code,
      Array.from({ length: chips }, (_, tap): Echo => [tap, h[2 * tap], h[2 * tap + 1]]),
    ),
  )

  const outer = ['txPol', 'azimuth', 'rxPol', 'element']
  const files: Files = { 'taps.npy': npyOf([2, 12, 2, 4, chips], responses.flat()) }
  const locations: object[] = [{ id: 'taps', axes: [...outer, 'tap'] }]
  for (const samplesPerChip of [1, 2]) {
    const [id, sampleRateHz, samples] = [`iq${samplesPerChip}`, 30e6 * samplesPerChip, chips * samplesPerChip]
    const records = received.flatMap((row) => {
      const held = Array.from(
        { length: 2 * samples },
        (_, at) => row[2 * Math.floor(at / 2 / samplesPerChip) + (at % 2)],
      )
      return turned(held, offsetHz / sampleRateHz)
    })
    files[`${id}.npy`] = npyOf([2, 12, 2, 4, samples], records)
    locations.push({
      id,
      axes: [...outer, 'sample'],
      sampleRateHz,
      correlator: { polynomial: [10, 3] },
      frequencyOffsetHz: offsetHz,
    })
  }
  const sounder = { sampleRateHz: 30e6, chipRateHz: 30e6, elementSpacingWavelengths: 0.5, azimuthStepDeg: 30 }
  const paths = readCsv(
    await analyze(campaignWith({ sounder, data: { file: '{id}.npy' }, locations }, files)),
    'paths.csv',
  )

  // Oversampling may add a cluster: a dip between two taps makes a peak of a shoulder. So iq2 is checked one way.
  for (const ids of [
    ['taps', 'iq1'],
    ['iq1', 'taps'],
    ['taps', 'iq2'],
  ]) {
    const [these, those] = ids.map((id) => paths.filter((path) => path.location === id))
    const strong = these.filter((path) => totalOf(path) > totalOf(strongestOf(these)) / 100)
    expect(strong.length).toBeGreaterThan(10)
    for (const path of strong) {
      const near = (other: Row, name: string, limit: number) =>
        Math.abs(Number(other[name]) - Number(path[name])) <= limit
      const twin = those.find(
        (other) => near(other, 'delay_ns', 0.01) && near(other, 'azimuth_deg', 0) && near(other, 'elevation_deg', 1),
      )
      // The code's sidelobes, 1/1023 of a path, are 2% of the power of one 20 dB under it; twice that for several.
      const same = POWERS.every((name) => twin && near(twin, name, 0.04 * totalOf(path)))
      expect(same, `${ids}: ${path.delay_ns} ns, ${path.azimuth_deg}°`).toBe(true)
    }
  }
})

describe.skipIf(!TEST_DATA)('other people’s files (skipped without POLARSTREAM_TEST_DATA)', () => {
  const data = (path: string) => join(TEST_DATA ?? '', path)

  test('openris, a VNA export per pair and angle, is complete without its HV pair', async () => {
    const out = await analyze(data('measured/openris'))
    expect(readCsv(out, 'locations.csv')[0].status).toBe('complete')
    const path = strongestOf(readCsv(out, 'paths.csv'))
    expect([Number(path.delay_ns).toFixed(3), Number(path.azimuth_deg), path.p_hv]).toEqual(['58.706', 60, ''])
    const inDb = ['p_vv', 'p_vh', 'p_hh'].map((name) => (10 * Math.log10(Number(path[name]))).toFixed(3))
    expect(inDb).toEqual(['-55.828', '-74.911', '-54.216'])
  })

  test('ray-traced paths give the figures of their links', async () => {
    const entry = (name: string) => [`${name}_re`, `${name}_im`]
    const columns = {
      ...{
        location: ['tx', 'rx_pos'],
        azimuthDeg: 'aoa_az_deg',
        elevationDeg: 'aoa_el_deg',
        gainDb: 'free_space_gain_db',
      },
      ...{ aVv: entry('m11'), aVh: entry('m21'), aHv: entry('m12'), aHh: entry('m22') },
    }
    const out = await analyze(campaignWith({ pathLists: [{ file: data('paths/ray-traced.csv'), columns }] }))
    const locations = readCsv(out, 'locations.csv')
    const paths = readCsv(out, 'paths.csv')
    expect([locations.length, paths.length, paths.filter(({ p_vh }) => p_vh === '0').length]).toEqual([21, 336, 57])
    const expected = {
      '0-0': ['19', '45.465', '49.117', '14.3769', '0.0251'],
      '1-2': ['18', '25.296', '30.938', '10.2166', '2.4312'],
      '2-5': ['11', '23.675', '22.745', '14.0238', '0.5503'],
    }
    const digits = { paths: 0, xpr_tx_v_db: 3, xpr_tx_h_db: 3, delay_spread_ns: 4, spread_tx_v_deg: 4 }
    for (const [id, figures] of Object.entries(expected)) {
      const row = locations.find(({ location }) => location === id)
      expect(Object.entries(digits).map(([name, count]) => Number(row?.[name]).toFixed(count))).toEqual(figures)
    }
  })

  const powder = {
    file: data('measured/powder/measurements.hdf5'),
    variable: 'saveiq_w_tx/1739392929/cbrssdr1-honors-comp/27.0/30.0/cbrssdr1-hospital-comp/rxsamples',
  }

  test('powder’s raw I/Q correlates at the samples where its bursts start', async () => {
    const file = await openDataFile(powder.file)
    const record = new Float64Array(2 * 8192)
    await (await file.variable(powder.variable)).read({ start: [0, 0], count: [1, 8192] }, record)
    await file.close()
    const sliding = correlate(record, pnWaveform(mSequence([9, 5]), 4), { removeMean: true })
    const powers = Array.from({ length: sliding.length / 2 }, (_, k) => sliding[2 * k] ** 2 + sliding[2 * k + 1] ** 2)
    const sorted = powers.toSorted((a, b) => b - a)
    const isPeak = (k: number) => powers[k] > sorted[0] / 10 && powers[k] > powers[k - 1] && powers[k] > powers[k + 1]
    expect([...powers.keys()].filter(isPeak)).toEqual([1489, 3533, 5577])
    expect(Math.round(10 * Math.log10(sorted[0] / sorted[sorted.length >> 1]))).toBe(42)
  })

  test('powder’s strongest path lies at that sample of the code’s period', async () => {
    const location = {
      id: 'hospital',
      ...powder,
      axes: [0, 'sample'],
      correlator: { polynomial: [9, 5], removeMean: true },
    }
    const out = await analyze(
      campaignWith({ sounder: { sampleRateHz: 2.5e6, chipRateHz: 625e3 }, locations: [location] }),
    )
    expect(Number(strongestOf(readCsv(out, 'paths.csv')).delay_ns)).toBe(1489 * 400)
  })
})
