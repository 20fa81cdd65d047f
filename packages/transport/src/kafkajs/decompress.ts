// Kafka's four codecs, for the batches of other producers. None may inflate past the limit.
import { gunzipSync } from 'node:zlib'
import { Decompress } from 'fzstd'
import lz4 from 'lz4js'
import snappy from 'snappyjs'

export const INFLATED_BYTES = 64 * 2 ** 20

/** Joins the parts that `fill` adds. `add` throws at the limit. */
function gather(fill: (add: (part: Uint8Array) => void) => void): Buffer {
  const parts: Uint8Array[] = []
  let bytes = 0
  fill((part) => {
    bytes += part.length
    if (bytes > INFLATED_BYTES) throw new RangeError('too large')
    parts.push(part)
  })
  return Buffer.concat(parts)
}

/** librdkafka writes one bare block; Java writes snappy-java's header of 16 bytes, then blocks with their lengths. */
function unsnappy(packed: Buffer): Buffer {
  return gather((add) => {
    if (packed.toString('latin1', 0, 7) !== '\x82SNAPPY') return add(snappy.uncompress(packed, INFLATED_BYTES))
    for (let at = 16; at < packed.length; ) {
      const end = at + 4 + packed.readUInt32BE(at)
      add(snappy.uncompress(packed.subarray(at + 4, end), INFLATED_BYTES))
      at = end
    }
  })
}

/** An LZ4 frame of independent blocks, as Kafka demands. lz4js's own frame reader misplaces block checksums. */
function unlz4(packed: Buffer): Buffer {
  const checksumBytes = packed[4] & 0x10 ? 4 : 0
  const contentSizeBytes = packed[4] & 0x08 ? 8 : 0
  const blockBytes = 2 ** (8 + 2 * ((packed[5] >> 4) & 7))
  const scratch = Buffer.allocUnsafe(blockBytes)
  return gather((add) => {
    for (let at = 7 + contentSizeBytes; packed.readUInt32LE(at) !== 0; ) {
      const stored = packed.readInt32LE(at) < 0
      const block = packed.subarray(at + 4, at + 4 + (packed.readUInt32LE(at) & 0x7fffffff))
      add(stored ? block : Buffer.from(scratch.subarray(0, lz4.decompressBlock(block, scratch, 0, block.length, 0))))
      at += 4 + block.length + checksumBytes
    }
  })
}

const ungzip = (packed: Buffer) => gunzipSync(packed, { maxOutputLength: INFLATED_BYTES })
const unzstd = (packed: Buffer) => gather((add) => new Decompress((part) => add(part.slice())).push(packed, true))

/** By the codec's number in a batch's attributes. */
export const DECOMPRESSORS = [(packed: Buffer) => packed, ungzip, unsnappy, unlz4, unzstd]
