import { closeSync, fstatSync, openSync, readSync } from 'node:fs'
import { PolarstreamError } from '@polarstream/core'
import { truncated, unsupported } from './failures.ts'

/** Bytes that can be read at any position. Reads are synchronous: a trip to the thread pool costs more than most of them. */
export interface ByteSource {
  /** Of the user's file, for messages. */
  path: string
  size: number
  /** Fills all of `into`, or throws. */
  read(position: number, into: Uint8Array): void
}

export interface FileSource extends ByteSource {
  close(): void
}

export function requireBytes(source: Pick<ByteSource, 'path' | 'size'>, end: number, what: string): void {
  if (end > source.size) throw truncated(source.path, `${what} needs ${end} bytes, and there are ${source.size}`)
}

export function bytesAt(source: ByteSource, position: number, length: number, what: string): Buffer {
  requireBytes(source, position + length, what)
  const bytes = Buffer.alloc(length)
  source.read(position, bytes)
  return bytes
}

/** The first `length` bytes, or as many as there are. */
export function headOf(source: ByteSource, length: number): Buffer {
  return bytesAt(source, 0, Math.min(length, source.size), 'the header')
}

export function* blocksOf(source: ByteSource, blockBytes: number): Generator<Buffer> {
  for (let position = 0; position < source.size; position += blockBytes) {
    yield bytesAt(source, position, Math.min(blockBytes, source.size - position), 'the data')
  }
}

export function sliceOf(source: ByteSource, start: number, size: number, what: string): ByteSource {
  requireBytes(source, start + size, what)
  return { path: source.path, size, read: (position, into) => source.read(start + position, into) }
}

/** Stretches of a source, one after another. */
export function joinedSource(source: ByteSource, stretches: { start: number; size: number }[]): ByteSource {
  let size = 0
  const placed = stretches.map((stretch) => {
    size += stretch.size
    return { ...stretch, from: size - stretch.size }
  })
  return {
    path: source.path,
    size,
    read(position, into) {
      for (let at = placed.findLastIndex(({ from }) => from <= position), done = 0; done < into.length; at++) {
        const { start, from, size: length } = placed[at]
        const end = Math.min(into.length, from + length - position)
        source.read(start + position + done - from, into.subarray(done, end))
        done = end
      }
    },
  }
}

export function memorySource(path: string, bytes: Uint8Array): ByteSource {
  return {
    path,
    size: bytes.length,
    read: (position, into) => into.set(bytes.subarray(position, position + into.length)),
  }
}

/** One system call moves less than 2 GiB. */
const MOST_BYTES_PER_CALL = 2 ** 30

export function readFully(path: string, descriptor: number, position: number, into: Uint8Array): void {
  for (let done = 0; done < into.length; ) {
    const got = readSync(descriptor, into, done, Math.min(into.length - done, MOST_BYTES_PER_CALL), position + done)
    if (got === 0) throw truncated(path, `it shrank to ${position + done} bytes or fewer while it was being read`)
    done += got
  }
}

function openDescriptor(path: string): number {
  try {
    return openSync(path, 'r')
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException
    if (code !== 'ENOENT' && code !== 'ENOTDIR') throw cause
    throw new PolarstreamError('FILE_MISSING', `${path}: there is no such file; check its name and folder`, { cause })
  }
}

export function openFileSource(path: string): FileSource {
  const descriptor = openDescriptor(path)
  const status = fstatSync(descriptor)
  if (!status.isFile()) {
    closeSync(descriptor)
    throw unsupported(path, `this is ${status.isDirectory() ? 'a folder' : 'a device or a pipe'}; name a file`)
  }
  let open = true
  return {
    path,
    size: status.size,
    read(position, into) {
      // The descriptor's number may belong to another file by now.
      if (!open) throw new Error(`${path} was read after it was closed`)
      readFully(path, descriptor, position, into)
    },
    close() {
      if (open) closeSync(descriptor)
      open = false
    },
  }
}
