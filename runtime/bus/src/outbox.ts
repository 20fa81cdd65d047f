import type { WholeMessage } from '@polarstream/topology'
import type { OutgoingRecord } from '@polarstream/transport'
import { type RunContext, withRetry } from './context.ts'
import { Publisher } from './publisher.ts'

const UNSENT_LIMIT_BYTES = 16 * 1024 * 1024

/** Sends in the background, in order, through any outage, so that a runner need not wait for each acknowledgement. */
export class Outbox {
  readonly publisher: Publisher
  /** The records of the next send, while more may still join them. */
  #next: OutgoingRecord[] | undefined
  #unsentBytes = 0
  #sending: Promise<void> = Promise.resolve()

  constructor(private readonly context: RunContext) {
    this.publisher = new Publisher(context.bus)
  }

  post(message: WholeMessage): void {
    this.add(this.publisher.encode(message))
  }

  add(records: OutgoingRecord[]): void {
    if (records.length === 0) return
    const group = this.#next ?? []
    if (group !== this.#next) {
      this.#next = group
      this.#sending = this.#sending.then(() => this.#send(group))
      // A failure stays in the chain, for `flush` to throw.
      this.#sending.catch(() => {})
    }
    for (const record of records) group.push(record)
    this.#unsentBytes += sizeOf(records)
  }

  /** Like `add`, but none of the records is sent before all earlier ones are acknowledged. */
  addAfter(records: OutgoingRecord[]): void {
    if (records.length > 0) this.#next = undefined
    this.add(records)
  }

  /** Resolves when all that was added is acknowledged. */
  flush(): Promise<void> {
    return this.#sending
  }

  /** Back-pressure: resolves when more may be added. */
  async waitForRoom(): Promise<void> {
    if (this.#unsentBytes > UNSENT_LIMIT_BYTES) await this.flush()
  }

  async #send(records: OutgoingRecord[]): Promise<void> {
    if (this.#next === records) this.#next = undefined
    await withRetry(this.context, () => this.publisher.send(records))
    this.#unsentBytes -= sizeOf(records)
  }
}

const sizeOf = (records: OutgoingRecord[]) => records.reduce((sum, { value }) => sum + (value?.length ?? 0), 0)
