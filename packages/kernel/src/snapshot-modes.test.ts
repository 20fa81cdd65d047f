import { floatsOf, Random, type SweepSource, sweepFloats, toDb } from '@polarstream/core'
import { expect, test } from 'vitest'
import { reduceSweep } from './index.ts'

const SHAPE = {
  txPol: 'V',
  azimuthDeg: 0,
  rxPols: 'V',
  snapshots: 20,
  elements: 16,
  taps: 64,
  verticalLine: false,
} as const
const TAP = 9
/** Three waves at one tap, as [amplitude, phase step over the elements]. */
const WAVES = [
  [1, 0.3],
  [0.7, 1.9],
  [0.2, -1.4],
]

/** `turnsRad` is how far each wave's phase turns from one snapshot to the next. */
async function reduced(turnsRad: number[]) {
  const random = new Random(5)
  const samples = new Float32Array(sweepFloats(SHAPE)).map(() => random.normal(0, 0.01))
  for (let row = 0; row < SHAPE.snapshots * SHAPE.elements; row++) {
    WAVES.forEach(([amplitude, stepRad], wave) => {
      const rad = stepRad * (row % SHAPE.elements) + turnsRad[wave] * Math.floor(row / SHAPE.elements)
      samples[2 * (row * SHAPE.taps + TAP)] += amplitude * Math.cos(rad)
      samples[2 * (row * SHAPE.taps + TAP) + 1] += amplitude * Math.sin(rad)
    })
  }
  const source: SweepSource = { ...SHAPE, read: async (into) => into.set(samples) }
  return { samples, sweep: await reduceSweep({ campaign: 'c', location: 'l', take: 1 }, source) }
}

/** Summed over the snapshots, or the modes, in `floats`. */
function beamPower(floats: Float32Array, stepRad: number): number {
  let power = 0
  for (let start = 2 * TAP; start < floats.length; start += 2 * SHAPE.elements * SHAPE.taps) {
    let [re, im] = [0, 0]
    for (let element = 0, at = start; element < SHAPE.elements; element++, at += 2 * SHAPE.taps) {
      re += floats[at] * Math.cos(stepRad * element) + floats[at + 1] * Math.sin(stepRad * element)
      im += floats[at + 1] * Math.cos(stepRad * element) - floats[at] * Math.sin(stepRad * element)
    }
    power += re * re + im * im
  }
  return power
}

test('a still scene needs no mode, whatever its common phase does', async () => {
  const { samples, sweep } = await reduced([0.8, 0.8, 0.8])
  expect(sweep.snapshotModes).toHaveLength(0)
  expect(sweep.lagSums.length + sweep.meanSnapshot.length).toBeLessThan(samples.byteLength / 19)
})

test('the mean and the modes give the beams of a moving scene, which the mean alone does not', async () => {
  const { samples, sweep } = await reduced([0, 0.9, -2])
  const [mean, modes] = [floatsOf(sweep.meanSnapshot), floatsOf(sweep.snapshotModes as Uint8Array)]
  expect(modes.length / mean.length).toBeLessThanOrEqual(WAVES.length)
  for (const [, stepRad] of WAVES) {
    const exact = beamPower(samples, stepRad) / SHAPE.snapshots
    expect(toDb((beamPower(mean, stepRad) + beamPower(modes, stepRad)) / exact)).toBeCloseTo(0, 2)
  }
  expect(beamPower(mean, -1.4)).toBeLessThan(beamPower(samples, -1.4) / SHAPE.snapshots / 2)
})
