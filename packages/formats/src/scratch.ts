import { randomUUID } from 'node:crypto'
import { closeSync, openSync, unlinkSync, writeSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { messageOf, PolarstreamError } from '@polarstream/core'
import { type ByteSource, memorySource, readFully } from './byte-source.ts'
import { checkLimit } from './limits.ts'

export interface Region extends ByteSource {
  write(position: number, bytes: Uint8Array): void
}

const MEMORY_BYTES = 8 * 2 ** 20

/**
 * Room for what one file inflates to: memory for the first few megabytes, then a temporary file.
 * That file is unlinked as soon as it is made, so that not even a killed process leaves it behind.
 */
export class Scratch {
  #memoryLeft = MEMORY_BYTES
  #descriptor: number | undefined
  #fileBytes = 0
  #closed = false

  constructor(readonly path: string) {}

  allocate(size: number): Region {
    if (size <= this.#memoryLeft) {
      this.#memoryLeft -= size
      const memory = new Uint8Array(size)
      return { ...memorySource(this.path, memory), write: (position, bytes) => memory.set(bytes, position) }
    }
    const start = this.#fileBytes
    this.#fileBytes += size
    return {
      ...this.#fileSource(start, size),
      write: (position, bytes) => this.#write(start + position, bytes),
    }
  }

  /** Stores blocks whose total size is not known beforehand. Nothing else may be allocated meanwhile. */
  async collect(blocks: AsyncIterable<Uint8Array>): Promise<ByteSource> {
    const start = this.#fileBytes
    const held: Uint8Array[] = []
    let size = 0
    for await (const block of blocks) {
      size += block.length
      checkLimit(this.path, 'its unpacked size in bytes', size, 'inflatedBytes')
      held.push(new Uint8Array(block))
      if (size <= this.#memoryLeft) continue
      for (const bytes of held.splice(0)) {
        this.#fileBytes += bytes.length
        this.#write(this.#fileBytes - bytes.length, bytes)
      }
    }
    if (size > this.#memoryLeft) return this.#fileSource(start, size)
    this.#memoryLeft -= size
    return memorySource(this.path, Buffer.concat(held))
  }

  #fileSource(start: number, size: number): ByteSource {
    return {
      path: this.path,
      size,
      read: (position, into) => readFully(this.path, this.#file(), start + position, into),
    }
  }

  close(): void {
    if (!this.#closed && this.#descriptor !== undefined) closeSync(this.#descriptor)
    this.#closed = true
  }

  #file(): number {
    if (this.#closed) throw new Error(`${this.path} was read after it was closed`)
    if (this.#descriptor === undefined) {
      const name = join(tmpdir(), `polarstream-${randomUUID()}`)
      this.#descriptor = openSync(name, 'wx+', 0o600)
      unlinkSync(name)
    }
    return this.#descriptor
  }

  #write(position: number, bytes: Uint8Array): void {
    try {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(this.#file(), bytes, done, bytes.length - done, position + done)
      }
    } catch (cause) {
      throw new PolarstreamError(
        'OUTPUT_UNWRITABLE',
        `${this.path}: cannot unpack it into ${tmpdir()} (${messageOf(cause)}); ` +
          `set TMPDIR to a folder with ${Math.ceil(this.#fileBytes / 1e6)} MB free`,
        { cause },
      )
    }
  }
}
