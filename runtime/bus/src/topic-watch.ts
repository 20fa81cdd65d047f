import { PolarstreamError } from '@polarstream/core'
import type { Topic } from '@polarstream/topology'
import type { RunContext } from './context.ts'
import { pause } from './outage.ts'

const RETRY_MS = 5000

/** Ends a reader's pause when a topic gets new records. The reader polls anyway, so a failure here only costs time. */
export class TopicWatch {
  readonly #closing = new AbortController()
  readonly #signal: AbortSignal
  readonly #running: Promise<void>
  #news = new AbortController()

  constructor(
    private readonly context: RunContext,
    private readonly topic: Topic,
  ) {
    this.#signal = AbortSignal.any([context.signal, this.#closing.signal])
    this.#running = this.#run()
  }

  /** Does not wait if records have come since the last pause. Resolves to false if the reader must stop. */
  async pause(mostMs: number): Promise<boolean> {
    await pause(mostMs, this.#news.signal)
    if (this.#news.signal.aborted) this.#news = new AbortController()
    return !this.#signal.aborted
  }

  close(): Promise<void> {
    this.#closing.abort()
    return this.#running
  }

  async #run(): Promise<void> {
    do {
      await this.#watch().catch((error) => {
        const expected = error instanceof PolarstreamError || this.#signal.aborted
        if (!expected) this.context.log.warn({ reason: String(error) }, 'new results may be shown a little later')
      })
    } while (await pause(RETRY_MS, this.#signal))
  }

  async #watch(): Promise<void> {
    const { bus } = this.context
    const topic = bus.nameOf(this.topic)
    const ranges = await bus.ranges(this.topic)
    if (this.#signal.aborted) return
    const watch = bus.transport.watch(ranges.map(({ partition, high }) => ({ topic, partition, next: high })))
    const close = () => watch.close()
    this.#signal.addEventListener('abort', close)
    try {
      while (!this.#signal.aborted) if (await watch.next()) this.#news.abort()
    } finally {
      this.#signal.removeEventListener('abort', close)
      await close()
    }
  }
}
