import { setTimeout as sleep } from 'node:timers/promises'
import { PolarstreamError } from '@polarstream/core'
import type { Connection } from '../transport.ts'
import { openSession } from './bootstrap.ts'
import { classify, Outage } from './failures.ts'
import type { Session } from './session.ts'

/** Long enough for a new topic or a change of leader, and short enough for a person who mistyped the address. */
const RETRY_MS = 5000
/** Longer than the 9 s after which a cluster replaces a frozen broker, so that the next try finds new leaders. */
const SILENCE_MS = 12_000
const LONGEST_SILENCE_MS = 96_000
/** No second try starts later than this, so that a dead link is reported within 30 s. */
const SECOND_TRY_MS = 15_000

interface RunOptions {
  /** How long to keep trying in an outage. There is a second try in any case, on new connections. */
  retryMs?: number
  /** The limit for one try. A silent connection is detected even without it. */
  timeoutMs?: number
}

/** Runs requests one after another, and tries each again in a new session if it fails. */
export class RetryingClient {
  readonly #closing = new AbortController()
  #session: Session | undefined
  #queue: Promise<unknown> = Promise.resolve()
  #cleanedUp: Promise<unknown> = Promise.resolve()
  #silenceLimitMs = SILENCE_MS
  #outage: { atMs: number; error: PolarstreamError } | undefined

  constructor(private readonly connection: Connection) {}

  /** `work` must be safe to repeat. `action` names it in messages, such as "write to sweeps". */
  run<T>(action: string, work: (session: Session) => Promise<T>, options: RunOptions = {}): Promise<T> {
    const calledMs = performance.now()
    const result = this.#queue.then(() => {
      // Requests that were queued behind an outage fail with it, so that each need not wait for its own time-out.
      if (this.#outage && this.#outage.atMs > calledMs) throw this.#outage.error
      return this.#retry(action, work, options)
    })
    this.#queue = result.then(
      () => {},
      () => {},
    )
    return result
  }

  async #retry<T>(action: string, work: (session: Session) => Promise<T>, options: RunOptions): Promise<T> {
    const { retryMs = RETRY_MS, timeoutMs } = options
    const { signal } = this.#closing
    const startMs = performance.now()
    let unexpectedSinceMs: number | undefined
    for (let tries = 1; !signal.aborted; tries++) {
      try {
        return await this.#try(work, timeoutMs)
      } catch (thrown) {
        this.#dropSession()
        if (signal.aborted) break
        const { kind, error } = classify(thrown, this.connection, action)
        const nowMs = performance.now()
        if (kind === 'refusal' || error.code === 'USAGE') throw error
        unexpectedSinceMs = kind === 'unexpected' ? (unexpectedSinceMs ?? nowMs) : undefined
        if (unexpectedSinceMs !== undefined && nowMs - unexpectedSinceMs >= Math.max(retryMs, RETRY_MS)) throw error
        if (kind === 'outage' && nowMs - startMs >= Math.max(retryMs, tries === 1 ? SECOND_TRY_MS : 0)) {
          this.#outage = { atMs: nowMs, error }
          throw error
        }
        await sleep(Math.min(10 * 2 ** tries, 500), undefined, { signal }).catch(() => {})
      }
    }
    throw new PolarstreamError('SERVER_UNAVAILABLE', 'the connection to Kafka was closed')
  }

  /**
   * Where all connections share one queue, as in an SSH tunnel, a large upload holds up every answer. So the limit on
   * silence doubles each time it is reached, and falls again as far as the waits on the link allow.
   */
  async #try<T>(work: (session: Session) => Promise<T>, timeoutMs: number | undefined): Promise<T> {
    if (this.#session?.ended.aborted) this.#dropSession()
    this.#session ??= await openSession(this.connection, this.#closing.signal)
    this.#closing.signal.throwIfAborted()
    const session = this.#session
    session.silenceLimitMs = this.#silenceLimitMs
    session.longestSilenceMs = 0
    const timer = timeoutMs && setTimeout(() => session.end(new Outage(`not done in ${timeoutMs} ms`)), timeoutMs)
    try {
      const result = await session.watch(work(session))
      this.#limitSilence(Math.max(0.75 * this.#silenceLimitMs, 1.5 * session.longestSilenceMs))
      return result
    } catch (error) {
      if (session.fellSilent) this.#limitSilence(2 * this.#silenceLimitMs)
      throw error
    } finally {
      clearTimeout(timer)
    }
  }

  #limitSilence(limitMs: number): void {
    this.#silenceLimitMs = Math.min(Math.max(limitMs, SILENCE_MS), LONGEST_SILENCE_MS)
  }

  #dropSession(): void {
    this.#cleanedUp = Promise.all([this.#cleanedUp, this.#session?.end()]).then(() => {})
    this.#session = undefined
  }

  /** Fails whatever is waiting or under way. */
  async close(): Promise<void> {
    this.#closing.abort()
    this.#dropSession()
    await this.#queue
    await this.#cleanedUp
  }
}
