// Kafka's four codecs, for the batches of other producers. None may inflate past the limit.
import { gunzipSync, gzipSync } from 'node:zlib'
import { Decompress } from 'fzstd'
import kafkajs from 'kafkajs'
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

/** A response holds more compressed data than should be in memory at once. Its batches can be fetched one by one. */
export class ResponseTooLarge extends Error {}

/** kafkajs decodes a whole response in one turn of the event loop, so this counts what one response has grown to. */
let inflatedThisTurn = 0
/** A batch that cannot be unpacked is fetched again for each of its offsets. This saves unpacking it each time. */
let lastFailure: { packed: Buffer; error: unknown } | undefined

function withinLimits(unpack: (packed: Buffer) => Buffer) {
  return async (packed: Buffer): Promise<Buffer> => {
    if (inflatedThisTurn > INFLATED_BYTES) throw new ResponseTooLarge()
    if (lastFailure?.packed.equals(packed)) throw lastFailure.error
    try {
      const inflated = unpack(packed)
      if (inflatedThisTurn === 0) setImmediate(() => (inflatedThisTurn = 0))
      inflatedThisTurn += inflated.length
      return inflated
    } catch (error) {
      lastFailure = { packed: Buffer.from(packed), error }
      throw error
    }
  }
}

/** kafkajs has one table of codecs for the whole process. Its own gzip has no limit, so that is replaced too. */
export function registerCodecs(): void {
  const { CompressionCodecs: codecs, CompressionTypes: types } = kafkajs
  const compress = async ({ buffer }: { buffer: Buffer }) => gzipSync(buffer)
  codecs[types.GZIP] = () => ({ compress, decompress: withinLimits(ungzip) })
  codecs[types.Snappy] = () => ({ decompress: withinLimits(unsnappy) })
  codecs[types.LZ4] = () => ({ decompress: withinLimits(unlz4) })
  codecs[types.ZSTD] = () => ({ decompress: withinLimits(unzstd) })
}
