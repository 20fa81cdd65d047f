import { floatsOf } from '@polarstream/core'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { reduceSweep } from './reduce-sweep.ts'
import { noiseSweep, plainLagSums } from './testing/plain.ts'

const TAKE = { campaign: 'c', location: 'l', take: 1 }

async function relativeError(source: ReturnType<typeof noiseSweep>): Promise<number> {
  const sweep = await reduceSweep(TAKE, source)
  const plain = plainLagSums(source, source.samples)
  const fast = floatsOf(sweep.lagSums)
  expect(fast.length).toBe(plain.length)
  const worst = plain.reduce((most, value, at) => Math.max(most, Math.abs(value - fast[at] * sweep.scale ** 2)), 0)
  return worst / plain.reduce((most, value) => Math.max(most, value))
}

test('the SIMD sums equal the plain ones for any shape, also where taps do not fill a vector', async () => {
  const shapes = fc.record({
    elements: fc.oneof(fc.constant(8), fc.integer({ min: 1, max: 17 })),
    taps: fc.integer({ min: 1, max: 70 }),
    snapshots: fc.integer({ min: 1, max: 6 }),
    rxPols: fc.constantFrom('V', 'H', 'VH'),
  })
  const property = fc.asyncProperty(shapes, async (shape) => {
    expect(await relativeError(noiseSweep(shape))).toBeLessThan(1e-6)
  })
  await fc.assert(property, { seed: 1, numRuns: 150 })
})

test('a very long sweep does not lose precision', async () => {
  const source = noiseSweep({ snapshots: 50_000, elements: 1, taps: 2 })
  source.samples.fill(0.1)
  expect(await relativeError(source)).toBeLessThan(1e-5)
})

test.each([1e-30, 1e-20, 1e25])('samples of size %d neither underflow nor overflow', async (size) => {
  const source = noiseSweep({})
  source.samples.set(source.samples.map((sample) => sample * size))
  expect(await relativeError(source)).toBeLessThan(1e-6)
})

test('NaN and infinity are counted wherever they are, and do not reach the next sweep', async () => {
  const source = noiseSweep({})
  source.samples[source.samples.length - 1] = NaN
  expect((await reduceSweep(TAKE, source)).nonFiniteSamples).toBe(1)
  source.samples[5] = -Infinity
  expect((await reduceSweep(TAKE, source)).nonFiniteSamples).toBe(2)
  expect(await relativeError(noiseSweep({ taps: 5 }))).toBeLessThan(1e-6)
})

test('snapshots that differ by a phase do not cancel in the mean', async () => {
  const source = noiseSweep({ snapshots: 4, elements: 3, rxPols: 'V' })
  const floats = source.samples.length / 4
  const first = source.samples.slice(0, floats)
  for (let snapshot = 1; snapshot < 4; snapshot++) {
    const [cos, sin] = [Math.cos(1.7 * snapshot), Math.sin(1.7 * snapshot)]
    for (let at = 0; at < floats; at += 2) {
      source.samples.set(
        [first[at] * cos - first[at + 1] * sin, first[at] * sin + first[at + 1] * cos],
        snapshot * floats + at,
      )
    }
  }
  const mean = floatsOf((await reduceSweep(TAKE, source)).meanSnapshot)
  expect([...mean]).toEqual([...first].map((value) => expect.closeTo(value, 5)))
})

test('overlapping calls do not share memory', async () => {
  const errors = await Promise.all([1, 2, 3].map((seed) => relativeError(noiseSweep({}, seed))))
  expect(Math.max(...errors)).toBeLessThan(1e-6)
})

test('a larger sweep detaches no buffer, which would slow every typed array in the thread', async () => {
  let first = new Float32Array(0)
  const small = noiseSweep({ elements: 2, taps: 16, snapshots: 2, rxPols: 'V' })
  const read = (into: Float32Array) => {
    first = into
    return small.read(into)
  }
  await reduceSweep(TAKE, { ...small, read })
  await reduceSweep(TAKE, noiseSweep({ elements: 8, taps: 4096, snapshots: 20, rxPols: 'VH' }))
  expect(first.length).toBeGreaterThan(0)
})
