import { bytesOf, Random } from '@polarstream/core'
import { expect, test } from 'vitest'
import { memorySource } from '../byte-source.ts'
import { product } from '../limits.ts'
import { offsetsOf } from '../testing/files.ts'
import { plainItem, readBox, readCost, type StoredArray } from './read-box.ts'
import { tiledReader } from './tiled-reader.ts'
import { packedStrides } from './walk.ts'

/** The element at stored position k is k - kj. Every read is noted. */
function counted(shape: number[], firstAxisFastest: boolean, apart: boolean, tileBytes?: number) {
  const reads: Uint8Array[] = []
  const sourceOf = (values: Float32Array) => {
    const memory = memorySource('test', bytesOf(values))
    const read = (position: number, into: Uint8Array) => {
      if (position + into.length > memory.size) throw new Error('read past the end')
      reads.push(into)
      memory.read(position, into)
    }
    return { ...memory, read }
  }
  const type = { kind: 'f', bytes: 4, littleEndian: true } as const
  const numbers = (count: number, value: (at: number) => number) =>
    sourceOf(new Float32Array(count).map((_, at) => value(at)))
  const items = product(shape)
  const item = plainItem(type, !apart)
  const array: StoredArray = apart
    ? {
        shape,
        firstAxisFastest,
        item,
        source: numbers(items, (k) => k),
        apart: { item, source: numbers(items, (k) => -k) },
      }
    : { shape, firstAxisFastest, item, source: numbers(2 * items, (at) => (at >> 1) * (at % 2 ? -1 : 1)) }
  const read = tiledReader(
    {
      ...array,
      types: [type],
      read: (...request) => readBox(array, ...request),
      cost: (count) => readCost(array, count),
    },
    tileBytes,
  )
  return { read, reads }
}

test('no box, order or tile size puts a sample in the wrong place', () => {
  const random = new Random(1)
  for (let trial = 0; trial < 150; trial++) {
    const shape = random.shuffled([1, 2, 3, 5, 8, 40, 130]).slice(0, 1 + random.index(5))
    const firstAxisFastest = random.index(2) === 0
    const { read } = counted(shape, firstAxisFastest, random.index(2) === 0, 2 ** (6 + random.index(14)))
    for (let request = 0; request < 6; request++) {
      const count = shape.map((size) => [1, 1, size, 1 + random.index(size)][random.index(4)])
      const start = shape.map((size, axis) => random.index(size - count[axis] + 1))
      const gap = 1 + random.index(2)
      const strides = packedStrides(count, random.index(2) === 0).map((stride) => stride * gap)
      const into = new (random.index(2) ? Float32Array : Float64Array)(2 * gap * product(count)).fill(0.5)
      const expected = into.slice()
      const stored = offsetsOf(start, count, packedStrides(shape, firstAxisFastest))
      for (const [at, to] of offsetsOf(
        count.map(() => 0),
        count,
        strides,
      ).entries())
        expected.set([stored[at], -stored[at]], 2 * to)
      read({ start, count }, into, strides)
      expect(
        into.findIndex((value, at) => value !== expected[at]),
        JSON.stringify({ trial, shape, start, count }),
      ).toBe(-1)
    }
  }
})

const LOCATION = [2, 24, 4, 2, 8, 200]
const SWEEP = [1, 1, 4, 2, 8, 200]

test('a sweep stored as it is wanted is not copied', () => {
  const { read, reads } = counted(LOCATION, false, false)
  const into = new Float32Array(2 * product(SWEEP))
  read({ start: [1, 5, 0, 0, 0, 0], count: SWEEP }, into, packedStrides(SWEEP))
  expect(reads.length).toBe(1)
  expect(reads[0].buffer).toBe(into.buffer)
})

test.each([
  ['pass by pass', (sweep: number) => [Math.floor(sweep / 24), sweep % 24]],
  ['V and H in turn', (sweep: number) => [sweep % 2, sweep >> 1]],
  ['backwards', (sweep: number) => [Math.floor(sweep / 24), 23 - (sweep % 24)]],
])("a file in MATLAB's order is not scanned once a sweep when read %s", (_, indexOf) => {
  const fileBytes = 8 * product(LOCATION)
  const { read, reads } = counted(LOCATION, true, true, fileBytes / 2)
  const into = new Float32Array(2 * product(SWEEP))
  for (let sweep = 0; sweep < 48; sweep++)
    read({ start: [...indexOf(sweep), 0, 0, 0, 0], count: SWEEP }, into, packedStrides(SWEEP))
  expect(reads.reduce((bytes, { length }) => bytes + length, 0)).toBeLessThanOrEqual(4 * fileBytes)
  expect(reads.length).toBeLessThan(100)
})
