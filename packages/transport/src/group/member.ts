import { setTimeout as sleep, setImmediate as yieldTurn } from 'node:timers/promises'
import { PolarstreamError } from '@polarstream/core'
import { committedOf, rangesOf } from '../admin/offsets.ts'
import { RetryingClient } from '../connection/client.ts'
import { classify, Outage } from '../connection/failures.ts'
import { perSession, type Session } from '../connection/session.ts'
import type { Driver } from '../driver.ts'
import { Feed } from '../feed.ts'
import { byTopic, findPartition } from '../records.ts'
import type { Connection, GroupHandlers, GroupMember, Position, TopicPartition } from '../transport.ts'
import { continues, type Generation, GroupConsumer } from './consumer.ts'

const RETRY_PAUSE_MS = 200

const pause = (ms: number, signal: AbortSignal) => sleep(ms, undefined, { signal }).catch(() => {})

/** Joins a group, delivers its share until the next rebalance, and so on. It is the same for both clients. */
export class Member implements GroupMember {
  readonly #closing = new AbortController()
  readonly #client: RetryingClient
  readonly #consumerOf: (session: Session) => GroupConsumer
  readonly #stopped: Promise<void>
  #consumer: GroupConsumer | undefined
  /** The generation that the handlers know of. Their commits must not be sent as those of a later generation. */
  #served: Generation | undefined
  /** What was last given to the handlers, the starts that they chose, and how far delivery has come. */
  #share: { generation: Generation; chosen: Position[]; positions?: Position[] } | undefined
  #left: Promise<void> | undefined
  #inOutage = false

  constructor(
    private readonly connection: Connection,
    private readonly driver: Driver,
    private readonly group: string,
    topics: string[],
    private readonly handlers: GroupHandlers,
  ) {
    this.#client = new RetryingClient(connection)
    this.#consumerOf = perSession((session) => (this.#consumer = new GroupConsumer(session, group, topics)))
    this.#stopped = this.#run()
  }

  async #run(): Promise<void> {
    const join = (session: Session) => this.#consumerOf(session).generation()
    try {
      while (!this.#closing.signal.aborted) {
        const generation = await this.#unlessOutage(this.#client.run(`join the group ${this.group}`, join))
        if (this.#closing.signal.aborted) break
        if (generation) await this.#serve(generation)
        else await pause(RETRY_PAUSE_MS, this.#closing.signal)
        const reason = generation?.over.reason
        if (reason instanceof Outage) this.#reportOutage(classify(reason, this.connection, 'send a heartbeat').error)
      }
    } catch (error) {
      await this.#leave()
      this.handlers.onFatal(error as Error)
    }
  }

  async #serve(generation: Generation): Promise<void> {
    const over = AbortSignal.any([generation.over, this.#closing.signal])
    // kafkajs joins again whenever the coordinator moves. That must not make a sink read all its results again.
    const kept = this.#share && (await continues(this.#share.generation, generation)) ? this.#share : undefined
    if (over.aborted) return
    this.#served = generation
    try {
      const chosen = kept?.chosen ?? (await this.handlers.onAssignment(generation.partitions)) ?? []
      const share = { generation, chosen, positions: kept?.positions }
      this.#share = share
      while (!over.aborted) {
        share.positions ??= await this.#unlessOutage(this.#startPositions(generation.partitions, chosen))
        if (share.positions?.length) await this.#deliver(share.positions, over)
        await pause(RETRY_PAUSE_MS, over)
      }
    } finally {
      this.#served = undefined
    }
  }

  async #startPositions(partitions: TopicPartition[], chosen: Position[]): Promise<Position[]> {
    const positions = partitions.flatMap((partition) => findPartition(chosen, partition) ?? []).map((at) => ({ ...at }))
    for (const [topic, others] of byTopic(partitions.filter((partition) => !findPartition(chosen, partition)))) {
      const found = await this.#client.run(`read the offsets of the group ${this.group}`, async (session) => {
        const ranges = await rangesOf(session, topic)
        const committed = await committedOf(session, this.group, topic)
        return others.map(({ partition }) => {
          const [{ low, high }, offset] = [ranges[partition], committed[partition]]
          // An offset past the end was committed for an earlier topic of this name.
          return { topic, partition, next: offset === null || offset > high ? low : offset }
        })
      })
      positions.push(...found)
    }
    return positions
  }

  /** Returns when the generation is over or the feed meets an outage. It keeps `positions` up to date. */
  async #deliver(positions: Position[], over: AbortSignal): Promise<void> {
    if (over.aborted) return
    const feed = new Feed(this.connection, this.driver, positions)
    const close = () => feed.close()
    over.addEventListener('abort', close)
    try {
      while (!over.aborted) {
        const batches = await this.#unlessOutage(
          feed.next().catch((error) => (over.aborted ? [] : Promise.reject(error))),
        )
        if (!batches) return
        for (const { expired, ...batch } of batches) {
          if (over.aborted) return
          const position = findPartition(positions, batch) as Position
          if (expired) this.handlers.onExpired?.({ ...position, low: batch.next })
          else await this.handlers.onBatch(batch)
          position.next = batch.next
          // Handlers that only compute would otherwise block the heartbeat's timer.
          await yieldTurn()
        }
      }
    } finally {
      over.removeEventListener('abort', close)
      await close()
    }
  }

  /** Gives undefined in an outage, and reports its start. */
  async #unlessOutage<T>(work: Promise<T>): Promise<T | undefined> {
    try {
      const result = await work
      this.#inOutage = false
      return result
    } catch (error) {
      if (!(error instanceof PolarstreamError && error.retriable)) throw error
      this.#reportOutage(error)
      return undefined
    }
  }

  #reportOutage(error: PolarstreamError): void {
    if (!this.#inOutage && !this.#closing.signal.aborted) this.handlers.onOutage?.(error)
    this.#inOutage = true
  }

  async commit(offsets: Position[]): Promise<boolean> {
    return this.#served !== undefined && (offsets.length === 0 || this.#served.commit(offsets))
  }

  #leave(): Promise<void> {
    this.#left ??= Promise.resolve(this.#consumer?.leave()).then(() => this.#client.close())
    return this.#left
  }

  async close(): Promise<void> {
    this.#closing.abort()
    // A join may wait for a long time, and leaving cuts it short.
    if (!this.#served) await this.#leave()
    await this.#stopped
    await this.#leave()
  }
}
