import { type Item, readBox, readCost, type StoredArray, typesOf } from '../array/read-box.ts'
import { type BoxReader, tiledReader } from '../array/tiled-reader.ts'
import { offsetOf } from '../array/walk.ts'
import { type ByteSource, memorySource } from '../byte-source.ts'
import type { Selection } from '../data-file.ts'
import { product } from '../limits.ts'
import type { Scratch } from '../scratch.ts'
import type { Hdf5File } from './library.ts'

export interface Dataset {
  object: string
  /** In HDF5's order, last axis fastest. */
  shape: number[]
  chunk: number[] | null
  item: Item
}

/** The most that is asked of the library at once, unless one chunk is larger. Its memory never shrinks. */
const BLOCK_BYTES = 2 ** 22
/** A box whose chunks hold this many times its size would have them inflated again for its neighbours. */
const SHARED = 1.5

/** Whole chunks, as many as fit, along the fastest axes first. */
function blockShape({ shape, chunk, item }: Dataset): number[] {
  const block = shape.map((size, axis) => Math.min(size, chunk?.[axis] ?? 1))
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    const times = Math.max(1, Math.floor(BLOCK_BYTES / (product(block) * item.bytes)))
    block[axis] = Math.min(shape[axis], block[axis] * times)
  }
  return block
}

/** The first index of each cell of a grid that a box touches. */
function* corners(box: Selection, cell: number[], corner: number[] = []): Generator<number[]> {
  const axis = corner.length
  if (axis === cell.length) return yield corner
  const end = box.start[axis] + box.count[axis]
  for (let at = box.start[axis] - (box.start[axis] % cell[axis]); at < end; at += cell[axis]) {
    yield* corners(box, cell, [...corner, at])
  }
}

function itemsInChunks({ start, count }: Selection, shape: number[], chunk: number[]): number {
  const end = (axis: number) =>
    Math.min(shape[axis], Math.ceil((start[axis] + count[axis]) / chunk[axis]) * chunk[axis])
  return product(start.map((at, axis) => end(axis) - at + (at % chunk[axis])))
}

const minus = (a: number[], b: number[]) => a.map((value, axis) => value - b[axis])

/** The library keeps no chunk between reads, so chunks that boxes share are inflated once, into scratch space. */
export function datasetReader(file: Hdf5File, dataset: Dataset, scratch: Scratch): BoxReader {
  const { object, shape, chunk, item } = dataset
  const block = blockShape(dataset)
  const kept = new Map<string, StoredArray>()
  const packed = (count: number[], source: ByteSource) => ({ shape: count, firstAxisFastest: false, item, source })

  function keep(whole: Selection): StoredArray {
    const region = scratch.allocate(product(whole.count) * item.bytes)
    file.withBox(object, whole, item.bytes, (bytes) => region.write(0, bytes))
    const array = packed(whole.count, region)
    kept.set(whole.start.join(), array)
    return array
  }

  const read: BoxReader = (box, into, strides) => {
    const shared = chunk && itemsInChunks(box, shape, chunk) >= SHARED * product(box.count)
    for (const corner of corners(box, block)) {
      const end = corner.map((at, axis) => Math.min(at + block[axis], shape[axis]))
      const start = corner.map((at, axis) => Math.max(at, box.start[axis]))
      const count = end.map((at, axis) => Math.min(at, box.start[axis] + box.count[axis]) - start[axis])
      const part = into.subarray(2 * offsetOf(minus(start, box.start), strides))
      const array = kept.get(corner.join()) ?? (shared && keep({ start: corner, count: minus(end, corner) }))
      if (array) {
        readBox(array, { start: minus(start, corner), count }, part, strides)
        continue
      }
      file.withBox(object, { start, count }, item.bytes, (bytes) =>
        readBox(packed(count, memorySource(file.path, bytes)), { start: count.map(() => 0), count }, part, strides),
      )
    }
  }

  function cost(count: number[]): number {
    const inBlock = count.map((size, axis) => Math.min(size, block[axis]))
    return (readCost({ shape: block, firstAxisFastest: false, item }, inBlock) * product(count)) / product(inBlock)
  }

  return tiledReader({ shape, firstAxisFastest: false, types: typesOf(item), read, cost })
}

/** All bytes of a dataset, in scratch space. The library cannot read one field of a record alone. */
export function copyDataset(file: Hdf5File, object: string, shape: number[], itemBytes: number, scratch: Scratch) {
  const [rows = 1, ...rest] = shape
  const rowBytes = product(rest) * itemBytes
  const region = scratch.allocate(rows * rowBytes)
  const rowsPerBlock = Math.max(1, Math.floor(BLOCK_BYTES / rowBytes))
  for (let row = 0; row < rows; row += rowsPerBlock) {
    const start = shape.map((_, axis) => (axis === 0 ? row : 0))
    const count = shape.map((size, axis) => (axis === 0 ? Math.min(rowsPerBlock, rows - row) : size))
    file.withBox(object, { start, count }, itemBytes, (bytes) => region.write(row * rowBytes, bytes))
  }
  return region
}
