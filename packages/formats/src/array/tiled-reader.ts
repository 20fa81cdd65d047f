import type { Selection } from '../data-file.ts'
import { product } from '../limits.ts'

import { fitsFloat32, type NumberType } from './number-type.ts'
import { copyBox, offsetOf, packedStrides, type Samples, walkOf } from './walk.ts'

export type BoxReader = (selection: Selection, into: Samples, strides: number[]) => void

export interface BoxSource {
  shape: number[]
  firstAxisFastest: boolean
  /** The kinds of number that it holds. */
  types: NumberType[]
  read: BoxReader
  /** Of reading a box of this size, counted in items copied. */
  cost(count: number[]): number
}

type Tile = Selection & { strides: number[] }

/** Half a location of the paper's size. Each worker thread holds one tile for each variable that needs it. */
const TILE_BYTES = 64 * 2 ** 20
/** A box is scattered when reading it costs this many times its size. */
const SCATTERED = 6

/**
 * The box, widened to at most `mostItems`. Short axes (polarizations, elements) are widened first, so that the one
 * axis that is cut is a long one, and the file is passed over only a few times whichever axis the caller steps along.
 */
function tileAround(shape: number[], box: Selection, mostItems: number): Selection {
  const [start, count] = [[...box.start], [...box.count]]
  const growth = (axis: number) => shape[axis] / box.count[axis]
  for (const axis of [...shape.keys()].sort((a, b) => growth(a) - growth(b))) {
    const boxes = Math.floor(mostItems / product(count))
    const length = Math.min(shape[axis], boxes * box.count[axis])
    const aligned = box.start[axis] - (box.start[axis] % length)
    start[axis] = aligned + length >= box.start[axis] + box.count[axis] ? aligned : box.start[axis]
    count[axis] = Math.min(length, shape[axis] - start[axis])
    if (length < shape[axis]) break
  }
  return { start, count }
}

function holds(tile: Selection, { start, count }: Selection): boolean {
  return start.every((at, axis) => at >= tile.start[axis] && at + count[axis] <= tile.start[axis] + tile.count[axis])
}

/** The axes that the box runs along come fastest, so that each box like it is one stretch of the tile. */
function tileStrides(tile: Selection, box: Selection, firstAxisFastest: boolean): number[] {
  const stored = firstAxisFastest ? [...box.count.keys()] : [...box.count.keys()].reverse()
  const order = stored.sort((a, b) => Number(box.count[a] === 1) - Number(box.count[b] === 1))
  const strides = packedStrides(
    order.map((axis) => tile.count[axis]),
    true,
  )
  return box.count.map((_, axis) => strides[order.indexOf(axis)])
}

/**
 * Reads boxes of an array. Where a box is scattered over the file, as a sweep is when MATLAB saves the sweep axes first,
 * one pass gathers its neighbours too, and later boxes come from memory.
 */
export function tiledReader(array: BoxSource, tileBytes = TILE_BYTES): BoxReader {
  let tile: Tile | undefined
  let values: Samples = new Float32Array(0)

  function gather(box: Selection, width: number): Tile | undefined {
    const [items, mostItems] = [product(box.count), Math.floor(tileBytes / (2 * width))]
    if (2 * items > mostItems || array.cost(box.count) < SCATTERED * items) return undefined
    const around = tileAround(array.shape, box, mostItems)
    const length = 2 * product(around.count)
    if (values.length < length || values.BYTES_PER_ELEMENT !== width) {
      values = width === 4 ? new Float32Array(length) : new Float64Array(length)
    }
    // Forgotten first, so that a read that fails leaves no half-filled tile in use.
    tile = undefined
    const strides = tileStrides(around, box, array.firstAxisFastest)
    array.read(around, values, strides)
    tile = { ...around, strides }
    return tile
  }

  return (box, into, strides) => {
    const width = array.types.every(fitsFloat32) ? 4 : into.BYTES_PER_ELEMENT
    const source = tile && holds(tile, box) && values.BYTES_PER_ELEMENT >= width ? tile : gather(box, width)
    if (!source) return array.read(box, into, strides)
    const first = offsetOf(box.start, source.strides) - offsetOf(source.start, source.strides)
    const [real, imaginary] = [0, 1].map((part) => ({ values, first: part, step: 2 }))
    copyBox(walkOf(box.count, source.strides, strides), real, imaginary, first, into, 0)
  }
}
