import { randomUUID } from 'node:crypto'
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { messageOf } from '@polarstream/core'

export interface SpoolOptions {
  /** The system's temporary folder by default. */
  folder?: string
  /** Called once if the file cannot be written. The spool then keeps its data in memory. */
  onFallback?(warning: string): void
}

/** The bytes themselves, or their place in the file. */
export type SpoolEntry = Uint8Array | { offset: number; length: number }

/** A small campaign stays under this, and so needs no file. */
const MEMORY_BYTES = 2 ** 20

const openFiles = new FinalizationRegistry<number>((descriptor) => closeSync(descriptor))

/** Keeps bytes in a temporary file. The file has no name, so the system removes it however the process ends. */
export class Spool {
  #descriptor: number | undefined
  #fileBytes = 0
  #memoryBytes = 0
  #failed = false

  constructor(private readonly options: SpoolOptions = {}) {}

  put(bytes: Uint8Array): SpoolEntry {
    if (!this.#failed && this.#memoryBytes + bytes.length > MEMORY_BYTES) {
      try {
        return this.#append(bytes)
      } catch (error) {
        this.#failed = true
        this.options.onFallback?.(
          `cannot write a temporary file (${messageOf(error)}), so all paths stay in memory; set TMPDIR to a folder with free space`,
        )
      }
    }
    this.#memoryBytes += bytes.length
    return new Uint8Array(bytes)
  }

  /** The bytes start at the beginning of their buffer, so any typed array can view them. */
  get(entry: SpoolEntry): Uint8Array {
    if (entry instanceof Uint8Array) return entry
    const bytes = new Uint8Array(entry.length)
    for (let done = 0; done < bytes.length; ) {
      const count = readSync(this.#descriptor as number, bytes, done, bytes.length - done, entry.offset + done)
      if (count === 0) throw new Error('the temporary file of the results is shorter than what was written to it')
      done += count
    }
    return bytes
  }

  /** Frees the disk space now. Without this call, it is freed when the spool is garbage-collected. */
  close(): void {
    if (this.#descriptor === undefined) return
    openFiles.unregister(this)
    closeSync(this.#descriptor)
    this.#descriptor = undefined
  }

  #append(bytes: Uint8Array): SpoolEntry {
    if (this.#descriptor === undefined) {
      const path = join(this.options.folder ?? tmpdir(), `.polarstream-${randomUUID()}`)
      this.#descriptor = openSync(path, 'wx+', 0o600)
      openFiles.register(this, this.#descriptor, this)
      unlinkSync(path)
    }
    const offset = this.#fileBytes
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.#descriptor, bytes, done, bytes.length - done, offset + done)
    }
    this.#fileBytes += bytes.length
    return { offset, length: bytes.length }
  }
}
