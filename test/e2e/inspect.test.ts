import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { GOLDEN, readCsv, runCli, scratchFolders, TEST_DATA } from '../support/cli.ts'
import { expectSamePaths } from '../support/golden.ts'
import { runPython } from '../support/python.ts'

const scratch = scratchFolders(afterAll)
const GOLDEN_PATHS = readCsv(GOLDEN, 'expected-paths.csv')

async function inspect(...args: string[]) {
  const { code, stdout, stderr } = await runCli(['inspect', ...args])
  expect(code, stderr).toBe(0)
  const guessed = [...stdout.matchAll(/(\w+):.*# GUESS:/g)].map((match) => match[1])
  return { text: stdout, draft: parse(stdout), guessed }
}

/** One edit for each key: its line is filled in or switched on, or deleted for null. A string for a FILL_IN key renames it. */
function edited(text: string, edits: Record<string, unknown>): string {
  return Object.entries(edits).reduce((draft, [key, value]) => {
    const line = new RegExp(`^( +)(?:# )?${key}:(.*)`, 'm')
    expect(draft, `the draft should ask for ${key}`).toMatch(line)
    if (key.startsWith('FILL_IN')) return draft.replace(line, `$1${value}:$2`)
    return draft.replace(line, value === null ? '' : `$1${key}: ${JSON.stringify(value)}`)
  }, text)
}

/** Analyses a draft from a folder of its own. */
async function resultsOf(text: string) {
  const folder = scratch()
  writeFileSync(join(folder, 'campaign.yaml'), text)
  const { code, stderr } = await runCli(['analyze', folder, '--out', join(folder, 'out')])
  expect(code, stderr).toBe(0)
  return { paths: readCsv(folder, 'out', 'paths.csv'), locations: readCsv(folder, 'out', 'locations.csv') }
}

const pathsOf = async (text: string) => (await resultsOf(text)).paths

test('the draft for a golden file asks for what the file does not state, and then gives the golden paths', async () => {
  const { text, guessed } = await inspect(join(GOLDEN, 'L1.npy'))
  expect(text).toMatch(/2 × 24 × 3 × 2 × 8 × 96 +complex64/)
  expect(guessed).toEqual(['azimuthStepDeg', 'axes', 'file'])
  const folder = scratch()
  writeFileSync(join(folder, 'campaign.yaml'), text)
  const { code, stderr } = await runCli(['analyze', folder, '--out', join(folder, 'out')])
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/sampleRateHz: FILL_IN.*elementSpacingWavelengths: FILL_IN/s),
  ])
  expectSamePaths(await pathsOf(edited(text, { sampleRateHz: 30e6, elementSpacingWavelengths: 0.5 })), GOLDEN_PATHS)
})

const SAVE_AS_MATLAB = `
import sys, numpy as np, scipy.io
h = np.load(sys.argv[1])
scipy.io.savemat(sys.argv[2], {"run": {"h_re": h.T.real, "h_im": h.T.imag, "fs": 30, "note": "x"}})
scipy.io.savemat(sys.argv[3], {"H": np.fft.fft(h[0, 1, :, 0, 0]), "freq": 2 + 0.001 * np.arange(96)})
np.savez(sys.argv[4], **{"a\\nsimulated: true": np.tile(h[0, 1, :, 0, 0], (70, 1))})`

describe('the draft is not misled by', () => {
  const files = ['007.mat', 'spectra.mat', 'odd.npz'].map((name) => join(scratch(), name))
  runPython(['-c', SAVE_AS_MATLAB, join(GOLDEN, 'L1.npy'), ...files])

  test('reversed axes, parts stored apart, or an id of digits', async () => {
    const { text, draft } = await inspect(files[0])
    expect(draft.data).toEqual({
      variable: 'run.h_re',
      imaginaryVariable: 'run.h_im',
      axes: ['tap', 'element', 'rxPol', 'snapshot', 'azimuth', 'txPol'],
    })
    expect(text).toMatch(/sampleRateHz: 30000000 +# GUESS: the variable run.fs, taken to be in MHz/)
    const expected = GOLDEN_PATHS.filter(({ location }) => location === 'L1').map((row) => ({
      ...row,
      location: '007',
    }))
    expectSamePaths(await pathsOf(edited(text, { elementSpacingWavelengths: 0.5 })), expected)
  })

  test('a frequency response', async () => {
    expect((await inspect(files[1])).draft.data).toEqual({
      variable: 'H',
      axes: ['snapshot', 'frequency'],
      frequencyStepHz: 1e6,
    })
  })

  test('more snapshots than taps, or a line break in a name', async () => {
    const { draft } = await inspect(files[2])
    expect(draft.data).toEqual({ variable: 'a\nsimulated: true', axes: ['snapshot', 'tap'] })
    expect(Object.keys(draft)).toEqual(['campaign', 'sounder', 'data', 'locations'])
  })
})

test('one VNA file a sweep is drafted as a pattern, not as many locations', async () => {
  const folder = scratch()
  for (const name of ['VV/az0', 'VV/az15', 'VH/az0', 'VH/az15'].map((sweep) => join(folder, `${sweep}.s2p`))) {
    mkdirSync(dirname(name), { recursive: true })
    writeFileSync(name, `# GHz S RI\n${[1, 2, 3].map((ghz) => `${ghz} 1 0 1 0 1 0 1 0\n`).join('')}`)
  }
  const { draft, guessed } = await inspect(join(folder, 'VV/az15.s2p'), '--out', join(folder, 'campaign.yaml'))
  expect(draft.locations).toEqual([expect.objectContaining({ file: '{txPol}{rxPol}/az{azimuth}.s2p' })])
  expect([draft.data, guessed]).toEqual([{ variable: 'S21', axes: ['frequency'] }, ['variable', 'file']])
})

test('a path list is drafted with its column map', async () => {
  expectSamePaths(await pathsOf((await inspect(join(GOLDEN, 'expected-paths.csv'))).text), GOLDEN_PATHS)
})

test('a logbook with a frequency column is not taken for a VNA export', async () => {
  const logbook = join(scratch(), 'log.csv')
  writeFileSync(logbook, 'id,frequency,file\n1,2.2,a.npy\n')
  expect((await inspect(logbook)).draft.locations).toBe(logbook)
})

test('--out never overwrites a campaign file', async () => {
  const out = join(scratch(), 'campaign.yaml')
  cpSync(join(GOLDEN, 'campaign.yaml'), out)
  const { code, stderr } = await runCli(['inspect', join(GOLDEN, 'L1.npy'), '--out', out])
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: .*never overwrites/)])
  expect(readFileSync(out)).toEqual(readFileSync(join(GOLDEN, 'campaign.yaml')))
})

test('samples without a header are not guessed at until their type is given', async () => {
  const path = join(scratch(), 'capture.bin')
  writeFileSync(path, readFileSync(join(GOLDEN, 'L1.npy')).subarray(128, 128 + 96 * 8))
  const { code, stderr } = await runCli(['inspect', path])
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: .*capture\.bin.*raw I\/Q.*--raw/)])
  expect((await inspect(path, '--raw', 'cf32_le')).draft.data.raw).toEqual({ type: 'cf32_le' })
})

describe.skipIf(!TEST_DATA)("other people's files, from their folders (skipped without POLARSTREAM_TEST_DATA)", () => {
  type Row = Record<string, string>
  const analysed = async (set: string, edits: Record<string, unknown> = {}) =>
    resultsOf(edited((await inspect(join(TEST_DATA ?? '', set))).text, edits))
  const db = (power: string) => 10 * Math.log10(Number(power))
  const strongest = (paths: Row[]) => paths.reduce((a, b) => (Number(b.p_vv) > Number(a.p_vv) ? b : a))
  const summary = (paths: Row[]) => [paths.length, Number(strongest(paths).delay_ns), db(strongest(paths).p_vv)]
  const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 2))
  /** How far a clockwise azimuth is from a counterclockwise one. */
  const offBy = ({ azimuth_deg }: Row, counterclockwiseDeg: number) =>
    Math.abs(((Number(azimuth_deg) + counterclockwiseDeg + 540) % 360) - 180)

  test.each([
    ['measured/uwb', { sampleRateHz: 998.4e6 }, [11, 752 / 0.9984, 82.828]],
    ['measured/iiot', { sampleRateHz: 625e6 }, [16, 8, -50.262]],
    ['paths/nist-qd', {}, [186, 43.437, -90.304]],
  ])('%s gives its paths', async (set, edits, expected) => {
    expect(summary((await analysed(set, edits)).paths)).toEqual(near(...expected))
  })

  test('granada is a plane with a path from straight ahead', async () => {
    const { paths } = await analysed('measured/granada')
    expect(new Set(paths.map(({ delay_ns }) => Number(delay_ns).toFixed(3)))).toEqual(new Set(['4.950']))
    expect(paths.some((path) => Math.abs(Number(path.elevation_deg)) < 1)).toBe(true)
  })

  test.each(['measured/openris', 'measured/openris-all'])('%s is one location with three pairs', async (set) => {
    const { paths } = await analysed(set)
    const path = strongest(paths)
    expect([path.delay_ns, path.azimuth_deg].map(Number)).toEqual(near(58.706, 60))
    expect([...[path.p_vv, path.p_vh, path.p_hh].map(db), path.p_hv]).toEqual([...near(-55.828, -74.911, -54.216), ''])
    expect(Math.max(...paths.map(({ p_vh }) => db(p_vh)))).toBeLessThan(-74.05)
  })

  test('powder has its code found, and its peak at sample 1489', async () => {
    const { paths } = await analysed('measured/powder', { sampleRateHz: 2.5e6, chipRateHz: 625e3 })
    expect(paths.map(({ delay_ns }) => Number(delay_ns) / 400)).toContain(1489)
  })

  test('uwb-jitter is offered the alignment of its snapshots', async () => {
    const { locations } = await analysed('measured/uwb-jitter', { sampleRateHz: 998.4e6, alignSnapshots: true })
    expect(Math.abs(Number(locations[0].delay_spread_ns) - 4.2)).toBeLessThan(0.5)
  })

  test('ubilocate is the frequency response of four antennas', async () => {
    const edits = { frequencyStepHz: 312.5e3, elementSpacingWavelengths: 0.5, alignSnapshots: true }
    expect((await analysed('measured/ubilocate', edits)).locations).toMatchObject([{ status: 'complete' }])
  })

  test('uwb-circle gives the direction of each direct path', async () => {
    const phasesRad = [0, -3.87862, -0.18004, -3.89741, -2.35074, 2.08489, 6.77866, 0.17383]
    const { paths } = await analysed('measured/uwb-circle', {
      ...{ sampleRateHz: 1e9, carrierHz: 3.9936e9, elementSpacingWavelengths: null },
      circle: { elements: 8, radiusM: 0.0732, direction: 'counterclockwise' },
      portPhasesDeg: phasesRad.map((rad) => (rad * 180) / Math.PI),
    })
    for (const [id, deg] of Object.entries({ '1-4': -63.1, '2-2': -21.1, 10: -2.4, 12: 36.9, 23: 39.5 })) {
      const direct = strongest(paths.filter(({ location, delay_ns }) => location === id && Number(delay_ns) <= 7))
      expect(offBy(direct, deg), id).toBeLessThan(2.2)
    }
  })

  test("graz-track gives the first three paths of the room's geometry", async () => {
    const { paths } = await analysed('measured/graz-track', {
      carrierHz: 7e9,
      sampleRateHz: 1 / 4.6414e-12,
      chipRateHz: 2e9,
      conjugate: true,
      halfSpace: 'left',
    })
    for (const [ns, deg] of [
      [16.16, 51.4],
      [20.1, 38.9],
      [26.92, 64.1],
    ]) {
      const errors = paths
        .filter(({ delay_ns }) => Math.abs(Number(delay_ns) - ns) < 0.7)
        .map((path) => offBy(path, deg))
      expect(Math.min(...errors), `${ns} ns`).toBeLessThan(1)
    }
  })

  test('Wireless InSite gives its receivers', async () => {
    const { paths, locations } = await analysed('paths/insite')
    const first = strongest(paths.filter(({ location }) => location === '1'))
    const found = [locations.length, paths.length, Number(first.delay_ns), db(first.p_vv), Number(first.elevation_deg)]
    expect(found).toEqual(near(15, 375, 152.41, -94.5871, 90 - 85.9851))
  })

  test('tampere gives its paths once its rows are named', async () => {
    const rows = { FILL_IN_1: 'lengthM', FILL_IN_2: 'departureAzimuthRad', FILL_IN_3: 'azimuthRad' }
    const { paths, locations } = await analysed('paths/tampere', rows)
    expect([locations.length, paths.length]).toEqual([45, 362])
  })

  test('ray-traced.csv gives its XPR', async () => {
    const { paths, locations } = await analysed('paths/ray-traced.csv')
    const first = locations.find(({ location }) => location === '0-0') ?? {}
    const figures = [first.xpr_tx_v_db, first.xpr_tx_h_db, first.delay_spread_ns].map(Number)
    expect([locations.length, paths.length, ...figures]).toEqual(near(21, 336, 45.465, 49.117, 14.3769))
  })
})
