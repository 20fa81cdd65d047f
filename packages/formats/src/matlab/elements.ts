import { type ByteSource, bytesAt, sliceOf } from '../byte-source.ts'
import { malformed } from '../failures.ts'
import { checkLimit } from '../limits.ts'

export const TAG_BYTES = 8

export interface Element {
  type: number
  body: ByteSource
}

export const uint32At = (bytes: Buffer, at: number, littleEndian: boolean): number =>
  littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at)

/** Steps through the tagged data elements that make up one Level 5 array. */
export class Elements {
  #position = 0

  constructor(
    readonly source: ByteSource,
    readonly littleEndian: boolean,
  ) {}

  next(): Element {
    const { source, littleEndian } = this
    const start = this.#position
    if (start + TAG_BYTES > source.size) throw malformed(source.path, 'a variable ends before all its parts')
    const tag = bytesAt(source, start, TAG_BYTES, 'a tag')
    const word = uint32At(tag, 0, littleEndian)
    // Up to four bytes of data share the tag, whose first word then holds both their count and their type.
    const small = word > 0xffff
    const [type, size, at] = small
      ? [word & 0xffff, word >>> 16, start + 4]
      : [word, uint32At(tag, 4, littleEndian), start + 8]
    if ((small && size > 4) || at + size > source.size) {
      throw malformed(source.path, `a part of a variable declares ${size} bytes, more than the variable holds`)
    }
    this.#position = small ? start + TAG_BYTES : at + Math.ceil(size / 8) * 8
    return { type, body: sliceOf(source, at, size, 'a variable') }
  }

  bytes(): Buffer {
    const { body } = this.next()
    checkLimit(body.path, "the size in bytes of a variable's header", body.size, 'headerBytes')
    return bytesAt(body, 0, body.size, 'a variable')
  }

  integers(): number[] {
    const bytes = this.bytes()
    return Array.from({ length: bytes.length >> 2 }, (_, index) => uint32At(bytes, 4 * index, this.littleEndian))
  }
}

export const cString = (bytes: Buffer): string => bytes.toString().split('\0', 1)[0]
