import { pipeline, Readable } from 'node:stream'
import { constants, crc32, createInflate, createInflateRaw, inflateRawSync, inflateSync } from 'node:zlib'
import { messageOf, PolarstreamError } from '@polarstream/core'
import { type ByteSource, blocksOf, headOf, memorySource } from './byte-source.ts'
import { malformed } from './failures.ts'
import { checkLimit } from './limits.ts'
import type { Scratch } from './scratch.ts'

/** Deflate cannot do better than two bits for 258 bytes. */
export const MOST_DEFLATE_RATIO = 1032

/** Each block is a trip to another thread and back, during which nothing is inflated. */
const BLOCK_BYTES = 2 ** 20

/** Compressed bytes: a zlib stream, which carries its own checksum, or a zip member's bare one with its CRC. */
export interface Deflated {
  source: ByteSource
  crc?: number
}

function damaged(path: string, cause: unknown): PolarstreamError {
  return cause instanceof PolarstreamError ? cause : malformed(path, `it does not inflate (${messageOf(cause)})`, cause)
}

export function checkInflatedSize({ source }: Deflated, size: number): void {
  checkLimit(source.path, 'the inflated size in bytes of an array', size, 'inflatedBytes')
  if (size > source.size * MOST_DEFLATE_RATIO) {
    throw malformed(source.path, `${source.size} compressed bytes cannot hold the ${size} that they declare`)
  }
}

/** At least the first `wanted` bytes, if there are so many, without inflating the rest. */
export function inflateHead({ source, crc }: Deflated, wanted: number): ByteSource {
  const inflate = crc === undefined ? inflateSync : inflateRawSync
  for (let taken = 1024; ; taken *= 2) {
    let head: Buffer
    try {
      head = inflate(headOf(source, taken), { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: 2 ** 24 })
    } catch (cause) {
      throw damaged(source.path, cause)
    }
    if (head.length >= wanted || taken >= Math.min(source.size, 2 ** 24)) return memorySource(source.path, head)
  }
}

/** Inflates once, to the end, so that the checksum has passed before any sample is used. */
export async function inflateWhole(
  { source, crc }: Deflated,
  mostBytes: number,
  scratch: Scratch,
): Promise<ByteSource> {
  const region = scratch.allocate(mostBytes)
  let size = 0
  let sum = 0
  const inflater = (crc === undefined ? createInflate : createInflateRaw)({ chunkSize: BLOCK_BYTES })
  // The next block is read while this one is inflated.
  const ahead = Readable.from(blocksOf(source, BLOCK_BYTES), { highWaterMark: 1 })
  try {
    // A failure of either stream reaches this loop.
    for await (const block of pipeline(ahead, inflater, () => {}) as AsyncIterable<Buffer>) {
      if (size + block.length > mostBytes) throw malformed(source.path, 'an array inflates to more than it declares')
      region.write(size, block)
      size += block.length
      if (crc !== undefined) sum = crc32(block, sum)
    }
  } catch (cause) {
    throw damaged(source.path, cause)
  }
  if (crc !== undefined && sum !== crc) throw malformed(source.path, 'an array fails its checksum')
  return { path: source.path, size, read: region.read }
}
