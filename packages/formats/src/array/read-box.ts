import { bytesOf } from '@polarstream/core'
import type { ByteSource } from '../byte-source.ts'
import type { Selection } from '../data-file.ts'
import { product } from '../limits.ts'
import { type Lane, laneOver, type NumberType } from './number-type.ts'
import { type Axis, copyBox, forEachOffset, offsetOf, packedStrides, type Samples, walkOf } from './walk.ts'

/** What one array element looks like. A plain number is a real part at byte 0. */
export interface Item {
  bytes: number
  real: { type: NumberType; at: number }
  imaginary?: { type: NumberType; at: number }
}

export function plainItem(type: NumberType, complex = false): Item {
  const real = { type, at: 0 }
  return complex ? { bytes: 2 * type.bytes, real, imaginary: { type, at: type.bytes } } : { bytes: type.bytes, real }
}

export function typesOf(...items: (Item | undefined)[]): NumberType[] {
  return items.flatMap((item) => [item?.real.type ?? [], item?.imaginary?.type ?? []].flat())
}

/** An uncompressed array, packed from the first byte of its source. */
export interface StoredArray {
  shape: number[]
  firstAxisFastest: boolean
  source: ByteSource
  item: Item
  /** MATLAB keeps all imaginary parts after all real parts. */
  apart?: { source: ByteSource; item: Item }
}

/** Small enough to stay in the processor's cache between the read and the copy. */
const BLOCK_BYTES = 2 ** 18
/** A system call costs about as much as copying this, so a smaller gap is read through. */
const CALL_BYTES = 2 ** 13

/** Splits a walk into the axes that take separate reads, one that is read `group` indices at a time, and those inside a read. */
function planReads(walk: Axis[], itemBytes: number) {
  const blockItems = Math.max(1, Math.floor(BLOCK_BYTES / itemBytes))
  let innerSpan = 1
  for (let depth = walk.length - 1; ; depth--) {
    const axis = walk[depth]
    const near = (axis.from - innerSpan) * itemBytes <= CALL_BYTES
    const group = near ? Math.min(axis.count, Math.floor((blockItems - innerSpan) / axis.from) + 1) : 1
    const span = innerSpan + (group - 1) * axis.from
    if (group < axis.count || depth === 0) {
      return { outer: walk.slice(0, depth), axis, group, inner: walk.slice(depth + 1), innerSpan, span }
    }
    innerSpan = span
  }
}

/** What reading a box costs, counted in items copied. */
export function readCost(array: Omit<StoredArray, 'source'>, count: number[]): number {
  const { shape, firstAxisFastest, item } = array
  const strides = packedStrides(shape, firstAxisFastest)
  const { outer, axis, group, span } = planReads(walkOf(count, strides, strides), item.bytes)
  const reads = product(outer.map((each) => each.count)) * Math.ceil(axis.count / group)
  return reads * span + ((reads - 1) * CALL_BYTES) / item.bytes
}

function storedAsWanted({ bytes, real, imaginary }: Item, into: Samples): boolean {
  const width = into.BYTES_PER_ELEMENT
  const native = ({ kind, bytes, littleEndian }: NumberType) => kind === 'f' && bytes === width && littleEndian
  return bytes === 2 * width && imaginary?.at === width && native(real.type) && native(imaginary.type)
}

function blockReader(source: ByteSource, item: Item, mostItems: number) {
  const block = new ArrayBuffer(mostItems * item.bytes)
  const lanes = [item.real, item.imaginary].flatMap((part) =>
    part ? laneOver(block, part.type, part.at, item.bytes) : [],
  )
  return (first: number, count: number): Lane[] => {
    source.read(first * item.bytes, new Uint8Array(block, 0, count * item.bytes))
    return lanes.map((lane) => lane(count))
  }
}

export function readBox(array: StoredArray, { start, count }: Selection, into: Samples, strides: number[]): void {
  const { source, item, apart } = array
  const storedStrides = packedStrides(array.shape, array.firstAxisFastest)
  const first = offsetOf(start, storedStrides)
  const walk = walkOf(count, storedStrides, strides)
  const run = walk[walk.length - 1]
  const longRun = run.from === 1 && run.to === 1 && (walk.length === 1 || run.count * item.bytes * 2 >= CALL_BYTES)
  if (longRun && storedAsWanted(item, into)) {
    forEachOffset(walk.slice(0, -1), first, 0, (from, to) => {
      source.read(from * item.bytes, bytesOf(into.subarray(2 * to, 2 * (to + run.count))))
    })
    return
  }
  const { outer, axis, group, inner, innerSpan, span } = planReads(walk, item.bytes)
  const readBlock = blockReader(source, item, span)
  const readApart = apart && blockReader(apart.source, apart.item, span)
  forEachOffset(outer, first, 0, (from, to) => {
    for (let done = 0; done < axis.count; done += group) {
      const part = { ...axis, count: Math.min(group, axis.count - done) }
      const [at, items] = [from + done * axis.from, innerSpan + (part.count - 1) * axis.from]
      const [real, imaginary = readApart?.(at, items)[0]] = readBlock(at, items)
      copyBox(
        part.count > 1 || inner.length === 0 ? [part, ...inner] : inner,
        real,
        imaginary,
        0,
        into,
        to + done * axis.to,
      )
    }
  })
}
