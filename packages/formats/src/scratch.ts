import { randomUUID } from 'node:crypto'
import { closeSync, openSync, unlinkSync, writeSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { messageOf, PolarstreamError } from '@polarstream/core'
import { type ByteSource, memorySource, readFully } from './byte-source.ts'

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
      path: this.path,
      size,
      read: (position, into) => readFully(this.path, this.#file(), start + position, into),
      write: (position, bytes) => this.#write(start + position, bytes),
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
