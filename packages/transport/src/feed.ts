import { PolarstreamError } from '@polarstream/core'
import { RetryingClient } from './connection/client.ts'
import { deferred, type Session } from './connection/session.ts'
import type { Driver, Fetcher } from './driver.ts'
import { type FetchedBatch, fetchInRange } from './fetch.ts'
import { findPartition, topicsOf } from './records.ts'
import type { Batch, Connection, Position } from './transport.ts'

/** How long a broker holds an empty fetch. It answers as soon as a record arrives. */
const FETCH_WAIT_MS = 400

/** Some partitions that are fetched together, on connections of their own. */
interface Source {
  client: RetryingClient
  fetcher: Fetcher
  positions: Position[]
}

function lostTail({ topic, partition, next, high }: Batch): PolarstreamError {
  const found = `partition ${partition} of ${topic} ends at offset ${high}, but offset ${next} had been reached`
  const causes = 'the broker has lost its last records, as in a power cut, or the topic was created again'
  return new PolarstreamError('NOT_FOUND', `${found}: ${causes}`)
}

/** Follows some partitions. Each source has one fetch under way, so that a quiet broker does not hold up a busy one. */
export class Feed {
  readonly #clients: RetryingClient[]
  /** Sources whose fetch has settled, oldest first. */
  readonly #settled: [Source, Promise<FetchedBatch[]>][] = []
  #wake = () => {}
  #started: Promise<void> | undefined
  #closed: Promise<unknown> | undefined

  constructor(
    private readonly connection: Connection,
    private readonly driver: Driver,
    private readonly starts: Position[],
  ) {
    this.#clients = [new RetryingClient(connection)]
  }

  /** Resolves within about a second, possibly with no batches. After a rejection the feed cannot be used again. */
  async next(): Promise<FetchedBatch[]> {
    this.#started ??= this.#start()
    await this.#started
    if (this.#settled.length === 0) {
      const { promise, resolve } = deferred<void>()
      this.#wake = resolve
      await promise
    }
    const [[source, answer]] = this.#settled.splice(0, 1)
    const advancing: FetchedBatch[] = []
    for (const batch of await answer) {
      const position = findPartition(source.positions, batch) as Position
      if (batch.next === position.next) continue
      position.next = batch.next
      advancing.push(batch)
      // A broker fills its answer in the order of the request, so those that were served go to the back.
      source.positions = [...source.positions.filter((other) => other !== position), position]
    }
    this.#fetch(source)
    return advancing
  }

  async #start(): Promise<void> {
    const starts = this.starts.map((start) => ({ ...start }))
    const sets = await this.#clients[0].run(readAction(starts), (session) => this.driver.divide(session, starts))
    for (const [index, positions] of sets.entries()) {
      if (index > 0) this.#clients.push(new RetryingClient(this.connection))
      if (this.#closed) await this.#clients[index].close()
      const fetcher = this.driver.fetcher({ waitMs: FETCH_WAIT_MS, records: Infinity })
      this.#fetch({ client: this.#clients[index], fetcher, positions })
    }
  }

  #fetch(source: Source): void {
    const { client, fetcher, positions } = source
    const work = async (session: Session) => {
      const batches = await fetchInRange(session, fetcher, positions)
      const pastEnd = batches.find((batch) => batch.pastEnd)
      if (pastEnd) throw lostTail(pastEnd)
      return batches
    }
    const answer = client.run(readAction(positions), work, { retryMs: 0 })
    const onSettled = () => {
      this.#settled.push([source, answer])
      this.#wake()
    }
    answer.then(onSettled, onSettled)
  }

  close(): Promise<unknown> {
    this.#closed ??= Promise.all(this.#clients.map((client) => client.close()))
    return this.#closed
  }
}

const readAction = (positions: Position[]) => `read ${topicsOf(positions).join(', ')}`
