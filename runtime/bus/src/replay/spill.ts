import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { MessageRef } from '@polarstream/core'
import { decodeMessage, encodeMessage } from '@polarstream/schemas/codec'
import type { RoutedType, Topic, WholeMessage } from '@polarstream/topology'
import type { Arrival } from '../intake.ts'

/** The stored message from which another was made. */
interface Cause {
  topic: Topic
  ref: MessageRef
}

interface Extent {
  type: RoutedType
  start: number
  sizeBytes: number
  cause: Cause
}

/** Messages in a temporary file. A take's raw sweeps lie in every partition, so none is whole until all are read. */
export class Spill {
  readonly #extents = new Map<MessageRef, Extent>()
  readonly #folder = mkdtempSync(join(tmpdir(), 'polarstream-replay-'))
  readonly #file = openSync(join(this.#folder, 'sweeps'), 'w+')
  #sizeBytes = 0

  constructor() {
    // Where an open file can be removed, not even a killed replay leaves it behind.
    if (process.platform !== 'win32') rmSync(this.#folder, { recursive: true })
  }

  add(message: WholeMessage, cause: Cause): void {
    const value = encodeMessage(message)
    writeFileSync(this.#file, value)
    this.#extents.set(`spill:${this.#extents.size}`, {
      type: message.type,
      start: this.#sizeBytes,
      sizeBytes: value.length,
      cause,
    })
    this.#sizeBytes += value.length
  }

  refs(types: readonly RoutedType[]): MessageRef[] {
    return [...this.#extents].flatMap(([ref, { type }]) => (types.includes(type) ? [ref] : []))
  }

  /** Undefined for a ref that is not of this file. */
  causeOf(ref: MessageRef): Cause | undefined {
    return this.#extents.get(ref)?.cause
  }

  read(ref: MessageRef): Arrival {
    const { start, sizeBytes } = this.#extents.get(ref) as Extent
    const value = Buffer.allocUnsafeSlow(sizeBytes)
    readSync(this.#file, value, 0, sizeBytes, start)
    return { ref, value, message: decodeMessage(value) as WholeMessage }
  }

  close(): void {
    closeSync(this.#file)
    rmSync(this.#folder, { recursive: true, force: true })
  }
}
