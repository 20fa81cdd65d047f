import { setTimeout as sleep, setImmediate as yieldTurn } from 'node:timers/promises'
import { PolarstreamError } from '@polarstream/core'
import type { DataPath, Feed } from './data-path.ts'
import type { Membership } from './kafkajs/membership.ts'
import type { GroupHandlers, GroupMember, Position, TopicPartition } from './transport.ts'

/** Also how soon a member hears of a rebalance. */
const HEARTBEAT_MS = 300
const OUTAGE_PAUSE_MS = 200

const pause = (ms: number, signal: AbortSignal) => sleep(ms, undefined, { signal }).catch(() => {})

/** Joins, delivers until the group moves on, and joins again. The same for both clients, so they can share a group. */
export class Member implements GroupMember {
  readonly #closing = new AbortController()
  readonly #stopped: Promise<void>
  /** Ends when the group moves on. */
  #generation = new AbortController()
  /** False while joining: what the caller holds then belongs to an assignment that is over. */
  #assigned = false
  #left: Promise<void> | undefined
  #away = false

  constructor(
    private readonly membership: Membership,
    private readonly dataPath: DataPath,
    private readonly handlers: GroupHandlers,
  ) {
    this.#stopped = this.#run()
  }

  async #run(): Promise<void> {
    try {
      while (!this.#closing.signal.aborted) {
        const partitions = await this.#unlessAway(this.membership.join())
        if (this.#closing.signal.aborted) break
        if (partitions) await this.#serve(partitions)
        else await pause(OUTAGE_PAUSE_MS, this.#closing.signal)
      }
    } catch (error) {
      await this.#leave()
      this.handlers.onFatal(error as Error)
    }
  }

  async #serve(partitions: TopicPartition[]): Promise<void> {
    const generation = new AbortController()
    const delivered = new AbortController()
    this.#generation = generation
    this.#assigned = true
    const beating = this.#beat(generation, delivered.signal)
    try {
      await this.handlers.onAssignment(partitions)
      await this.#deliver(partitions, generation.signal)
    } finally {
      this.#assigned = false
      delivered.abort()
      await beating
    }
  }

  /** Goes on after the group has moved on, so that the group waits for a handler that is still at work. */
  async #beat(generation: AbortController, until: AbortSignal): Promise<void> {
    while (!until.aborted) {
      // A refusal ends the generation too: joining again then reports it.
      if ((await this.#unlessAway(this.membership.heartbeat()).catch(() => false)) === false) generation.abort()
      await pause(HEARTBEAT_MS, until)
    }
  }

  async #deliver(partitions: TopicPartition[], over: AbortSignal): Promise<void> {
    let positions: Position[] | undefined
    while (!over.aborted) {
      positions ??= await this.#unlessAway(this.membership.positions(partitions))
      if (positions?.length) await this.#drain(this.dataPath.feed(positions, this.membership.groupId), positions, over)
      await pause(OUTAGE_PAUSE_MS, over)
    }
  }

  /** Returns when the generation is over or the feed meets an outage. It keeps `positions` up to date. */
  async #drain(feed: Feed, positions: Position[], over: AbortSignal): Promise<void> {
    let closed: Promise<void> | undefined
    const close = () => (closed ??= feed.close())
    over.addEventListener('abort', close)
    try {
      while (!over.aborted) {
        const batches = await this.#unlessAway(
          feed.next().catch((error) => (over.aborted ? [] : Promise.reject(error))),
        )
        if (!batches) return
        for (const batch of batches) {
          if (over.aborted) return
          await this.handlers.onBatch(batch)
          const { topic, partition, next } = batch
          positions[positions.findIndex((at) => at.topic === topic && at.partition === partition)].next = next
          // Handlers that only compute would otherwise keep the heartbeat's timer from its turn.
          await yieldTurn()
        }
      }
    } finally {
      over.removeEventListener('abort', close)
      await close()
    }
  }

  /** Undefined in an outage. */
  async #unlessAway<T>(work: Promise<T>): Promise<T | undefined> {
    try {
      const result = await work
      this.#away = false
      return result
    } catch (error) {
      if (!(error instanceof PolarstreamError && error.retriable)) throw error
      if (!this.#away && !this.#closing.signal.aborted) this.handlers.onOutage?.(error)
      this.#away = true
      return undefined
    }
  }

  async commit(offsets: Position[]): Promise<boolean> {
    if (!this.#assigned) return false
    return offsets.length === 0 || ((await this.#unlessAway(this.membership.commit(offsets))) ?? false)
  }

  #leave(): Promise<void> {
    this.#left ??= this.membership.leave()
    return this.#left
  }

  async close(): Promise<void> {
    this.#closing.abort()
    this.#generation.abort()
    // A join may wait for minutes; leaving cuts it short.
    if (!this.#assigned) await this.#leave()
    await this.#stopped
    await this.#leave()
  }
}
