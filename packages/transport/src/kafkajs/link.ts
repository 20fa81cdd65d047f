import { setTimeout as sleep } from 'node:timers/promises'
import { PolarstreamError } from '@polarstream/core'
import { timeoutMsFor } from '../data-path.ts'
import { failureOf } from '../failures.ts'
import type { Connection } from '../transport.ts'
import { Session } from './session.ts'

/** Long enough for a new topic or a change of leader, short enough for a person who mistyped the address. */
const PATIENCE_MS = 5000

interface Limits {
  /** For one try. */
  timeoutMs?: number
  /** No try starts later than this after the call, except that each broker gets one on a fresh connection. */
  patienceMs?: number
}

/** Runs requests one after another, on connections that it makes again after any failure. */
export class Link {
  readonly #closing = new AbortController()
  #session: Session | undefined
  #sessions = 0
  #queue: Promise<unknown> = Promise.resolve()

  constructor(private readonly connection: Connection) {}

  /** `work` must be safe to repeat. */
  run<T>(work: (session: Session) => Promise<T>, limits: Limits = {}): Promise<T> {
    const { timeoutMs = timeoutMsFor(0), patienceMs = PATIENCE_MS } = limits
    const deadline = performance.now() + patienceMs
    const result = this.#queue.then(() => this.#persist(work, timeoutMs, deadline))
    this.#queue = result.then(
      () => {},
      () => {},
    )
    return result
  }

  async #persist<T>(work: (session: Session) => Promise<T>, timeoutMs: number, deadline: number): Promise<T> {
    const { signal } = this.#closing
    const allTried = this.#sessions + this.connection.brokers.length
    for (let pauseMs = 20; !signal.aborted; pauseMs = Math.min(2 * pauseMs, 500)) {
      try {
        return await this.#attempt(work, timeoutMs)
      } catch (error) {
        this.#session?.destroy()
        this.#session = undefined
        const failure = failureOf(error, this.connection)
        if (!failure.retriable || (this.#sessions >= allTried && performance.now() >= deadline)) throw failure
        await sleep(pauseMs, undefined, { signal }).catch(() => {})
      }
    }
    throw new PolarstreamError('SERVER_UNAVAILABLE', 'the connection to Kafka was closed')
  }

  async #attempt<T>(work: (session: Session) => Promise<T>, timeoutMs: number): Promise<T> {
    const { signal } = this.#closing
    const { brokers } = this.connection
    this.#session ??= new Session(this.connection, brokers[this.#sessions++ % brokers.length])
    const session = this.#session
    let giveUp = () => {}
    const givenUp = new Promise<never>((_, reject) => {
      giveUp = () => reject(new Error(`no answer in ${Math.round(timeoutMs / 1000)} s`))
    })
    const timer = setTimeout(giveUp, timeoutMs)
    signal.addEventListener('abort', giveUp)
    try {
      return await Promise.race([session.cluster.connect().then(() => work(session)), givenUp])
    } finally {
      clearTimeout(timer)
      signal.removeEventListener('abort', giveUp)
    }
  }

  /** Fails whatever is waiting or under way. */
  close(): void {
    this.#closing.abort()
    this.#session?.destroy()
  }
}
