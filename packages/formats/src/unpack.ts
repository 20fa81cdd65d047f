// Files that were compressed as a whole, with gzip or xz.
import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { messageOf, PolarstreamError } from '@polarstream/core'
import { type ByteSource, blocksOf } from './byte-source.ts'
import { malformed, truncated } from './failures.ts'
import type { Scratch } from './scratch.ts'

const BLOCK_BYTES = 2 ** 18
const GZIP_MAGIC = '\x1f\x8b\x08'
const XZ_MAGIC = '\xfd7zXZ\0'

export const isPacked = (start: string): boolean => start.startsWith(GZIP_MAGIC) || start.startsWith(XZ_MAGIC)

async function unpackedBlocks(source: ByteSource, start: string): Promise<AsyncIterable<Uint8Array>> {
  const blocks = Readable.from(blocksOf(source, BLOCK_BYTES))
  // A failure reaches whoever iterates over the last stream.
  if (start.startsWith(GZIP_MAGIC)) return pipeline(blocks, createGunzip({ chunkSize: BLOCK_BYTES }), () => {})
  // The package is CommonJS, and loaders differ on where they put its exports.
  const library = await import('xz-decompress')
  const { XzReadableStream } = library.default ?? library
  return new XzReadableStream(Readable.toWeb(blocks) as ReadableStream<Uint8Array>)
}

export async function unpack(source: ByteSource, start: string, scratch: Scratch): Promise<ByteSource> {
  const blocks = await unpackedBlocks(source, start)
  try {
    return await scratch.collect(blocks)
  } catch (cause) {
    if (cause instanceof PolarstreamError) throw cause
    if ((cause as NodeJS.ErrnoException).code === 'Z_BUF_ERROR')
      throw truncated(source.path, 'its compressed data ends early')
    throw malformed(source.path, `it does not unpack (${messageOf(cause)})`, cause)
  }
}
