// kafkajs is pinned at 2.2.3, because 2.2.4 restarts a timer every millisecond on each idle connection.
import { setMaxListeners } from 'node:events'
import { isIP, connect as netConnect, type Socket } from 'node:net'
import { connect as tlsConnect } from 'node:tls'
import kafkajs, { type Admin, type ISocketFactory, type Kafka, type SASLOptions } from 'kafkajs'
import type { Connection } from '../transport.ts'
import { kafkaError, Outage } from './failures.ts'
import { readTlsFiles } from './tls-files.ts'

export const CONNECT_TIMEOUT_MS = 10_000
const KEEP_ALIVE_MS = 15_000
const TICK_MS = 500

/**
 * Connections to a cluster, made through one of its brokers. After any failure the whole session is replaced.
 *
 * A session ends when it waits for an answer and no byte arrives for `silenceLimitMs`. Unlike a time-out for each
 * request, this notices a dead link quickly and still lets a large response come in over a slow one.
 */
export class Session {
  readonly kafka: Kafka
  silenceLimitMs = CONNECT_TIMEOUT_MS
  /** Added to the limit while a request is under way that the broker holds on purpose. */
  extraSilenceMs = 0
  /** The longest silence since the owner last reset this. */
  longestSilenceMs = 0
  /** False keeps the session when a broker closes a connection, and leaves the reconnection to kafkajs. */
  endsWithAnySocket = true
  readonly #ending = new AbortController()
  readonly #sockets = new Set<Socket>()
  readonly #cleanups: (() => Promise<unknown>)[] = []
  readonly #watchdog = setInterval(() => this.#tick(), TICK_MS).unref()
  #cleanedUp: Promise<unknown> | undefined
  #waiting = 0
  #silenceMs = 0

  constructor(
    readonly connection: Connection,
    readonly seed: string,
    private readonly onBroker: (address: string) => void,
  ) {
    setMaxListeners(0, this.ended)
    this.kafka = new kafkajs.Kafka({
      clientId: 'polarstream',
      brokers: [seed],
      ssl: connection.tls && readTlsFiles(connection.tls),
      sasl: connection.sasl as SASLOptions | undefined,
      socketFactory: this.#connect,
      connectionTimeout: CONNECT_TIMEOUT_MS,
      enforceRequestTimeout: false,
      retry: { retries: 0 },
      logLevel: kafkajs.logLevel.ERROR,
      // kafkajs reports a missing right on a group as a missing coordinator. Only its log has the cause.
      logCreator:
        () =>
        ({ log: { error } }) => {
          if (/group authorization failed/i.test(error)) this.end(kafkaError('GROUP_AUTHORIZATION_FAILED', error))
        },
    })
  }

  /** Its reason is the error that ended the session. */
  get ended(): AbortSignal {
    return this.#ending.signal
  }

  /** Whether the session has ended because nothing arrived. */
  get fellSilent(): boolean {
    return this.#silenceMs >= this.silenceLimitMs + this.extraSilenceMs
  }

  /** Settles as `work` does, or rejects when the session ends. Silence is counted meanwhile. */
  watch<T>(work: Promise<T>): Promise<T> {
    const { promise, reject, resolve } = deferred<T>()
    const onEnd = () => reject(this.ended.reason)
    if (this.ended.aborted) onEnd()
    this.ended.addEventListener('abort', onEnd)
    this.#waiting++
    work.then(resolve, reject)
    return promise.finally(() => {
      this.#waiting--
      this.ended.removeEventListener('abort', onEnd)
    })
  }

  /** For clients that do not use the session's sockets. */
  onEnd(cleanup: () => Promise<unknown>): void {
    this.#cleanups.push(cleanup)
  }

  /** Unlike kafkajs's disconnect, this does not wait for answers that may never come. It never rejects. */
  end(reason: unknown = new Outage('the connection was closed')): Promise<unknown> {
    if (!this.ended.aborted) {
      clearInterval(this.#watchdog)
      this.#ending.abort(reason)
      for (const socket of this.#sockets) socket.destroy(new Error('closed'))
      this.#cleanedUp = Promise.allSettled(this.#cleanups.map((cleanup) => cleanup()))
    }
    return this.#cleanedUp ?? Promise.resolve()
  }

  /** Ticks are counted, and not the time, so that a process that was busy or suspended does not blame the link. */
  #tick(): void {
    this.#silenceMs = this.#waiting > 0 ? this.#silenceMs + TICK_MS : 0
    this.longestSilenceMs = Math.max(this.longestSilenceMs, this.#silenceMs - this.extraSilenceMs)
    if (this.fellSilent) this.end(new Outage(`no answer in ${Math.round(this.#silenceMs / 1000)} s`))
  }

  readonly #connect: ISocketFactory = ({ host, port, ssl, onConnect }) => {
    if (this.ended.aborted) throw new Error('closed')
    const socket = ssl
      ? tlsConnect({ host, port, ...ssl, servername: isIP(host) ? undefined : host }, onConnect)
      : netConnect({ host, port }, onConnect)
    this.#sockets.add(socket)
    socket.once('data', () => this.onBroker(`${host}:${port}`))
    socket.on('data', () => {
      this.#silenceMs = 0
    })
    socket.once('close', () => {
      this.#sockets.delete(socket)
      if (this.endsWithAnySocket) this.end(new Outage('connection closed'))
    })
    return socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS)
  }
}

export function deferred<T>() {
  let resolve!: (value: T) => void
  let reject!: (reason: unknown) => void
  const promise = new Promise<T>((onValue, onError) => {
    resolve = onValue
    reject = onError
  })
  return { promise, resolve, reject }
}

/** Returns a function that calls `make` once for each session, and remembers the result. */
export function perSession<T>(make: (session: Session) => T): (session: Session) => T {
  const made = new WeakMap<Session, T>()
  return (session) => {
    if (!made.has(session)) made.set(session, make(session))
    return made.get(session) as T
  }
}

export const adminOf = perSession(async ({ kafka }): Promise<Admin> => {
  const admin = kafka.admin()
  await admin.connect()
  return admin
})
