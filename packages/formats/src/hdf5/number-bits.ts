// Which bits of a stored number count. h5wasm hands over the stored bytes and does not tell their precision, so this
// reads the Datatype message from the dataset's object header (HDF5 File Format Specification, sections IV.A.1 and IV.A.2.d).
import { type ByteSource, bytesAt } from '../byte-source.ts'
import { LIMITS } from '../limits.ts'
import type { Addressing } from './superblock.ts'

export interface NumberBits {
  offset: number
  precision: number
  /** False for a float that is not laid out as IEEE 754 lays out one of its size. */
  standard: boolean
}

const [DATATYPE, CONTINUATION] = [0x03, 0x10]
const SHARED_FLAG = 2
const MOST_BLOCKS = 1000
const MANTISSA_BITS: Readonly<Record<number, number>> = { 2: 10, 4: 23, 8: 52 }

const unsigned = (bytes: Buffer, at: number, length: number) => bytes.readUIntLE(at, Math.min(length, 6))

/** The messages of an object header of version 1 or 2, with those in its continuation blocks. */
function* messagesOf(source: ByteSource, { base, addressBytes, lengthBytes }: Addressing, address: number) {
  const read = (at: number, length: number) =>
    bytesAt(source, base + at, Math.min(length, LIMITS.headerBytes, source.size - base - at), 'an object header')
  const prefix = read(address, 40)
  const second = prefix.toString('latin1', 0, 4) === 'OHDR'
  const flags = second ? prefix[5] : 0
  const sizeAt = second ? 6 + (flags & 0x20 ? 16 : 0) + (flags & 0x10 ? 4 : 0) : 8
  const sizeBytes = second ? 1 << (flags & 3) : 4
  const blocks = [read(address + (second ? sizeAt + sizeBytes : 16), unsigned(prefix, sizeAt, sizeBytes))]
  const [typeBytes, headBytes] = second ? [1, flags & 4 ? 6 : 4] : [2, 8]
  for (const block of blocks) {
    for (let at = 0; at + headBytes <= block.length; ) {
      const [type, size] = [unsigned(block, at, typeBytes), block.readUInt16LE(at + typeBytes)]
      const body = block.subarray(at + headBytes, at + headBytes + size)
      yield { type, body, shared: (block[at + typeBytes + 2] & SHARED_FLAG) !== 0 }
      at += headBytes + size
      if (type !== CONTINUATION || blocks.length > MOST_BLOCKS) continue
      const next = read(unsigned(body, 0, addressBytes), unsigned(body, addressBytes, lengthBytes))
      // In version 2 a block has a signature and a checksum.
      blocks.push(second ? next.subarray(4, -4) : next)
    }
  }
}

/** Walks one datatype at `start` in the message, notes its numbers by their byte offsets, and returns where it ends. */
function walkType(message: Buffer, start: number, offset: number, found: Map<number, NumberBits>): number {
  const [typeClass, version] = [message[start] & 15, message[start] >> 4]
  const [classBits, bytes] = [message.readUInt16LE(start + 1), message.readUInt32LE(start + 4)]
  let at = start + 8
  const skipName = () => {
    const length = message.indexOf(0, at) + 1 - at
    if (length <= 0) throw new RangeError('a name does not end')
    at += version < 3 ? Math.ceil(length / 8) * 8 : length
  }
  switch (typeClass) {
    case 0: // integer
    case 1: {
      // float
      const [bitOffset, precision] = [message.readUInt16LE(at), message.readUInt16LE(at + 2)]
      const ieee = bitOffset === 0 && precision === 8 * bytes && message[at + 7] === MANTISSA_BITS[bytes]
      found.set(offset, { offset: bitOffset, precision, standard: typeClass === 0 || ieee })
      return at + (typeClass === 0 ? 4 : 12)
    }
    case 2: // time
      return at + 2
    case 4: // bit field
      return at + 4
    case 5: // opaque
      return at + (classBits & 255)
    case 6: // compound
      for (let member = 0; member < classBits; member++) {
        skipName()
        const offsetBytes = version < 3 ? 4 : Math.floor(Math.log2(bytes) / 8) + 1
        const own = unsigned(message, at, offsetBytes)
        at = walkType(message, at + offsetBytes + (version === 1 ? 28 : 0), offset + own, found)
      }
      return at
    case 8: // enumeration
      at = walkType(message, at, offset, found)
      for (let member = 0; member < classBits; member++) skipName()
      return at + classBits * bytes
    case 9: // variable length
      return walkType(message, at, 0, new Map())
    case 10: // array
      return walkType(message, at + (version < 3 ? 4 + 8 * message[at] : 1 + 4 * message[at]), offset, found)
    case 11: // complex
      return walkType(message, at, offset, found)
    default:
      return at
  }
}

/** By the byte offset of each number in an element. Undefined where the header does not hold the type. */
export function numberBits(
  source: ByteSource,
  addressing: Addressing,
  address: number,
  followShared = true,
): Map<number, NumberBits> | undefined {
  for (const { type, body, shared } of messagesOf(source, addressing, address)) {
    if (type !== DATATYPE) continue
    const found = new Map<number, NumberBits>()
    if (!shared) {
      walkType(body, 0, 0, found)
      return found
    }
    // A named type has an object header of its own. A type in the file's heap of shared messages is not followed.
    const named = body[0] === 2 || (body[0] === 3 && body[1] === 2)
    if (!named || !followShared) break
    return numberBits(source, addressing, unsigned(body, 2, addressing.addressBytes), false)
  }
  return undefined
}
