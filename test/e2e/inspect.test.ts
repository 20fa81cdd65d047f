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
  const guessed = [...stdout.matchAll(/(\w+): .*# GUESS:/g)].map((match) => match[1])
  return { text: stdout, draft: parse(stdout), guessed }
}

/** Analyses a draft as it stands, from a folder of its own. */
async function pathsOf(text: string) {
  const folder = scratch()
  writeFileSync(join(folder, 'campaign.yaml'), text)
  const { code, stderr } = await runCli(['analyze', folder, '--out', join(folder, 'out')])
  expect(code, stderr).toBe(0)
  return readCsv(folder, 'out', 'paths.csv')
}

test('the draft for a golden file gives the golden paths, and marks all that the file does not state', async () => {
  const { text, guessed } = await inspect(join(GOLDEN, 'L1.npy'))
  expect(text).toMatch(/2 × 24 × 3 × 2 × 8 × 96 +complex64/)
  expect(guessed).toEqual([
    'sampleRateHz',
    'chipRateHz',
    'elementSpacingWavelengths',
    'azimuthStepDeg',
    'axes',
    'file',
    'file',
  ])
  expectSamePaths(await pathsOf(text), GOLDEN_PATHS)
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
    expectSamePaths(await pathsOf(text), expected)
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

describe.skipIf(!TEST_DATA)('measured files (skipped without POLARSTREAM_TEST_DATA)', () => {
  test.each([
    ['iiot/cir_m_test_35G1G_1_1.mat', 'tap', 0],
    ['granada/Array_8x8x3x3_32_33.mat', 'frequency', 4],
    ['powder/measurements.hdf5', 'sample', 1],
  ])('%s has its %s axis found', async (file, name, index) => {
    expect((await inspect(join(TEST_DATA ?? '', 'measured', file))).draft.data.axes[index]).toBe(name)
  })
})
