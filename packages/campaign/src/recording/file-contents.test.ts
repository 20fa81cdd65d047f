// What a file says besides its samples: the members of its cells, its frequencies, and the gaps in a SigMF recording.
import { join } from 'node:path'
import { bytesOf } from '@polarstream/core'
import { describe, expect, test } from 'vitest'
import { runPython } from '../../../../test/support/python.ts'
import { mSequence } from '../signal/m-sequence.ts'
import { folderWith, largestError, openOne } from '../testing/campaign-folder.ts'

const WRITE = `
import os, sys, numpy as np, scipy.io
os.chdir(sys.argv[1])
cells = np.empty((1, 5), object)
cells[0] = [np.eye(16, dtype="c8")[n + 1 : n + 2] for n in range(3)] + [np.zeros((0, 0))] * 2
scipy.io.savemat("cells.mat", {"c": cells})
even = 3e9 + 2e6 * np.arange(50)
grids = {"even": even, "falling": even[::-1], "fft": np.fft.ifftshift(even), "uneven": even + 1e6 * (even > 3.05e9)}
for name, f in grids.items():
    scipy.io.savemat(name + ".mat", {"run": {"Freq_GHz": f / 1e9, "H": np.exp(-2j * np.pi * f * 70e-9)}})
`
const folder = folderWith({})
runPython(['-c', WRITE, folder])

/** The strongest tap of each snapshot. */
function peaksOf({ sweeps: [{ samples, snapshots, taps }] }: Awaited<ReturnType<typeof openOne>>): number[] {
  return Array.from({ length: snapshots }, (_, snapshot) => {
    const at = (tap: number) => 2 * (snapshot * taps + tap)
    const sizes = Array.from({ length: taps }, (_, tap) => Math.hypot(samples[at(tap)], samples[at(tap) + 1]))
    return sizes.indexOf(Math.max(...sizes))
  })
}

test('a member of a cell is named as in MATLAB, and a pattern takes all that are not empty', async () => {
  const open = (variable: string) => openOne({ data: { file: join(folder, 'cells.mat'), axes: ['tap'], variable } }, {})
  expect(peaksOf(await open('c{2}'))).toEqual([2])
  expect(peaksOf(await open('c{{snapshot}}'))).toEqual([1, 2, 3])
})

describe('the frequencies beside the data', () => {
  const open = (name: string, keys: object = {}) =>
    openOne(
      {
        sounder: { sampleRateHz: null },
        data: { file: join(folder, `${name}.mat`), axes: ['frequency'], variable: 'run.H', ...keys },
      },
      {},
    )

  test.each(['even', 'falling', 'fft'])('give the step and the order: %s', async (name) => {
    const recording = await open(name)
    expect([peaksOf(recording), recording.sounder.sampleRateHz]).toEqual([[7], expect.closeTo(100e6, 0)])
    expect(largestError(recording.sweeps[0].samples, (await open('even')).sweeps[0].samples)).toBeLessThan(1e-6)
  })

  test('are checked against the campaign file', async () => {
    await expect(open('uneven', { frequencyStepHz: 2e6 })).rejects.toThrow(/not evenly spaced.*0.002 to 0.003/)
    await expect(open('even', { frequencyStepHz: 1e6 })).rejects.toThrow(
      /steps of 0.002, but frequencyStepHz is 1000000/,
    )
    expect((await open('even', { frequencyStepHz: 1e6, frequencyVariable: 'none' })).sounder.sampleRateHz).toBe(50e6)
  })
})

describe('the captures of a SigMF recording', () => {
  const code = mSequence([5, 3])
  /** Samples of a receiver's stream, with one path at this tap. */
  const stream = (from: number, to: number, tap = 4) =>
    Array.from({ length: to - from }, (_, n) => [1 - 2 * code[(from + n + 31 - tap) % 31], 0]).flat()

  function open(samples: number[], captures: Record<string, unknown>[], keys: object = {}) {
    const named = captures.map((fields) =>
      Object.fromEntries(Object.entries(fields).map(([key, value]) => [`core:${key}`, value])),
    )
    const metadata = { global: { 'core:datatype': 'cf32_le', 'core:sample_rate': 30e6 }, captures: named }
    const files = { 'a.sigmf-meta': JSON.stringify(metadata), 'a.sigmf-data': bytesOf(Float32Array.from(samples)) }
    return openOne(
      { data: { file: 'a.sigmf-meta', axes: ['sample'], correlator: { polynomial: [5, 3] }, ...keys } },
      files,
    )
  }

  test('are cut to whole periods where samples were lost', async () => {
    const samples = [...stream(0, 70), ...stream(80, 160), ...stream(200, 250)]
    const captures = [
      [0, 1000],
      [70, 1080],
      [150, 1200],
    ].map(([start, index]) => ({ sample_start: start, global_index: index }))
    const recording = await open(samples, captures)
    expect([peaksOf(recording), recording.notes]).toEqual([
      [4, 4, 4, 4, 4],
      expect.stringContaining('50 samples were lost in 2 gaps'),
    ])
    const skipping = await open(samples, captures, { correlator: { polynomial: [5, 3], skipSamples: 3 } })
    expect(new Set(peaksOf(skipping))).toEqual(new Set([1]))
  })

  test('are not joined across carriers', async () => {
    const samples = [...stream(0, 62), ...stream(0, 62, 9)]
    const captures = [
      { sample_start: 0, frequency: 915e6 },
      { sample_start: 31 },
      { sample_start: 62, frequency: 2.4e9 },
    ]
    await expect(open(samples, captures)).rejects.toThrow(/2 carriers \(915 MHz, 2400 MHz\).*capture1/)
    const second = await open(samples, captures, { variable: 'capture3' })
    expect([peaksOf(second), second.sounder.carrierHz]).toEqual([[9, 9], 2.4e9])
  })

  test('get a note where only their times show a pause', async () => {
    const captures = ['00.000', '02.500'].map((seconds, n) => ({
      sample_start: 31 * n,
      datetime: `2024-05-01T10:00:${seconds}Z`,
    }))
    expect((await open(stream(0, 62), captures)).notes).toContain('paused for 2.50 s before capture 2')
  })
})
