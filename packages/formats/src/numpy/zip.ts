// The directory of a zip file (PKWARE's APPNOTE, section 4.3). Libraries give streams; we need positions.
import { type ByteSource, bytesAt, sliceOf } from '../byte-source.ts'
import { malformed, truncated, unsupported } from '../failures.ts'
import { checkInflatedSize, inflateWhole } from '../inflate.ts'
import { checkLimit } from '../limits.ts'
import type { Scratch } from '../scratch.ts'

export interface ZipMember {
  name: string
  /** 0 is stored and 8 deflated. */
  method: number
  encrypted: boolean
  crc: number
  size: number
  /** As they lie in the file. */
  bytes(): ByteSource
}

export const ZIP_MAGIC = 'PK\x03\x04'
export const STORED = 0
const DEFLATED = 8

export const canUnpack = ({ encrypted, method }: ZipMember): boolean =>
  !encrypted && (method === STORED || method === DEFLATED)

/** The bytes of a member, inflated if need be. */
export function unzipped(member: ZipMember, scratch: Scratch): ByteSource | Promise<ByteSource> {
  const source = member.bytes()
  if (!canUnpack(member))
    throw unsupported(source.path, 'it is encrypted, or not compressed with deflate; unpack it first')
  if (member.method === STORED) return source
  const deflated = { source, crc: member.crc }
  checkInflatedSize(deflated, member.size)
  return inflateWhole(deflated, member.size, scratch)
}

const END_BYTES = 22
const LOCATOR_BYTES = 20
const ENTRY_BYTES = 46
const IN_ZIP64 = 0xffffffff

const uint64 = (bytes: Buffer, at: number) => Number(bytes.readBigUInt64LE(at))

/** The directory comes last, so once it is there, whatever points outside the file is damage and not truncation. */
function record(source: ByteSource, position: number, length: number, signature: string): Buffer {
  const bytes = position + length <= source.size && bytesAt(source, position, length, 'a zip record')
  if (bytes && bytes.toString('latin1', 0, 4) === signature) return bytes
  throw malformed(source.path, 'its zip directory points to something else')
}

function directoryOf(source: ByteSource): Buffer {
  const tailBytes = Math.min(source.size, LOCATOR_BYTES + END_BYTES + 0xffff)
  const tail = bytesAt(source, source.size - tailBytes, tailBytes, 'the zip directory')
  const end = tail.length < END_BYTES ? -1 : tail.lastIndexOf('PK\x05\x06', tail.length - END_BYTES, 'latin1')
  if (end < 0) throw truncated(source.path, 'the zip directory at its end is missing')
  let [length, position] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)]
  const locator = end - LOCATOR_BYTES
  if (locator >= 0 && tail.toString('latin1', locator, locator + 4) === 'PK\x06\x07') {
    const wide = record(source, uint64(tail, locator + 8), 56, 'PK\x06\x06')
    ;[length, position] = [uint64(wide, 40), uint64(wide, 48)]
  }
  checkLimit(source.path, 'the size in bytes of the zip directory', length, 'indexBytes')
  return length === 0 ? Buffer.alloc(0) : record(source, position, length, 'PK\x01\x02')
}

/** Replaces each number that did not fit 32 bits by the next one of the zip64 extra field. */
function widened(path: string, numbers: number[], extra: Buffer): number[] {
  let at = 0
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2)
  at -= 4
  return numbers.map((number) => {
    if (number !== IN_ZIP64) return number
    at += 8
    if (at + 8 > extra.length) throw malformed(path, 'a zip64 size is missing')
    return uint64(extra, at)
  })
}

export function* zipMembers(source: ByteSource): Generator<ZipMember> {
  const { path } = source
  const directory = directoryOf(source)
  for (let at = 0, count = 1; at < directory.length; count++) {
    checkLimit(path, 'the number of arrays', count, 'variables')
    const entry = directory.subarray(at)
    if (entry.length < ENTRY_BYTES || entry.toString('latin1', 0, 4) !== 'PK\x01\x02') {
      throw malformed(path, 'its zip directory is cut short')
    }
    const nameEnd = ENTRY_BYTES + entry.readUInt16LE(28)
    const extraEnd = nameEnd + entry.readUInt16LE(30)
    const narrow = [24, 20, 42].map((field) => entry.readUInt32LE(field))
    const [size, storedSize, position] = widened(path, narrow, entry.subarray(nameEnd, extraEnd))
    yield {
      name: entry.toString('utf8', ENTRY_BYTES, nameEnd),
      method: entry.readUInt16LE(10),
      encrypted: (entry[8] & 1) === 1,
      crc: entry.readUInt32LE(16),
      size,
      bytes() {
        const local = record(source, position, 30, ZIP_MAGIC)
        return sliceOf(source, position + 30 + local.readUInt16LE(26) + local.readUInt16LE(28), storedSize, 'an array')
      },
    }
    at += extraEnd + entry.readUInt16LE(32)
  }
}
