import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Cluster, Consumer, PartitionAssigner } from 'kafkajs'
import { classify, Outage } from '../connection/failures.ts'
import { deferred, type Session } from '../connection/session.ts'
import { findPartition } from '../records.ts'
import type { Position, TopicPartition } from '../transport.ts'
import { rangeAssignor } from './range-assignor.ts'

const SESSION_TIMEOUT_MS = 8000
/** An instance of the first release finishes its batch before it joins again, which may take this long. */
const REBALANCE_TIMEOUT_MS = 120_000
/** Also how soon a member hears of a rebalance. */
const HEARTBEAT_MS = 250
/** How soon partitions that were added start a rebalance. */
const METADATA_AGE_MS = 10_000
const LEAVE_MS = 3000
/** A few rounds of kafkajs's fetch loop may overlap a join. This many, or two seconds, mean that it has given the join up. */
const MOST_ROUNDS_DURING_JOIN = 16

/** One member's share of the partitions, from one rebalance to the next. */
export interface Generation {
  partitions: TopicPartition[]
  /** The group counts its generations. kafkajs tells the number with the first heartbeat, if there is one. */
  number: Promise<number | undefined>
  /** Its reason is an Outage if the coordinator fell silent. */
  over: AbortSignal
  /** False if the offsets were not stored. */
  commit(offsets: Position[]): Promise<boolean>
}

/** Whether a member has kept its share, with no generation in between in which another member could have had it. */
export async function continues(earlier: Generation, later: Generation): Promise<boolean> {
  const same = earlier.partitions.length === later.partitions.length
  if (!same || !earlier.partitions.every((partition) => findPartition(later.partitions, partition))) return false
  const [before, after] = await Promise.all([earlier.number, later.number])
  return before !== undefined && (after === before || after === before + 1)
}

/**
 * A kafkajs consumer that only keeps the membership and commits. Its partitions are paused and fetched elsewhere,
 * because kafkajs sends no heartbeat while a handler works. It lives as long as its session.
 */
export class GroupConsumer {
  readonly #consumer: Consumer
  #current = new AbortController()
  #latest: Generation | undefined
  #next = deferred<Generation>()
  #fetchesDuringJoin = 0

  constructor(
    private readonly session: Session,
    private readonly groupId: string,
    topics: string[],
  ) {
    const sessionTimeout = session.connection.sessionTimeoutMs ?? SESSION_TIMEOUT_MS
    const onJoin = () => {
      this.#current.abort()
      this.#fetchesDuringJoin = 0
      // The coordinator answers only when every member has joined or timed out.
      session.extraSilenceMs = sessionTimeout
    }
    let cluster: Cluster | undefined
    const assignor: PartitionAssigner = (given) => {
      cluster = given.cluster
      return rangeAssignor(cluster, onJoin)
    }
    // A broker that is not the coordinator may go away without a rebalance.
    session.endsWithAnySocket = false
    const consumer = session.kafka.consumer({
      groupId,
      sessionTimeout,
      rebalanceTimeout: REBALANCE_TIMEOUT_MS,
      heartbeatInterval: Math.min(HEARTBEAT_MS, sessionTimeout / 2),
      maxWaitTimeInMs: HEARTBEAT_MS / 2,
      metadataMaxAge: METADATA_AGE_MS,
      allowAutoTopicCreation: false,
      readUncommitted: true,
      partitionAssigners: [assignor],
      retry: { retries: 10, initialRetryTime: 20, maxRetryTime: 200, restartOnFailure: async () => false },
    })
    this.#consumer = consumer
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => this.#begin(payload.memberAssignment))
    consumer.on(consumer.events.CRASH, ({ payload }) => session.end(payload.error))
    consumer.on(consumer.events.FETCH, () => this.#checkFetchLoop(cluster?.getNodeIds().length))
    session.onEnd(async () => {
      this.#current.abort(session.fellSilent ? session.ended.reason : undefined)
      consumer.stop().catch(() => {})
    })
    session.watch(this.#run(topics)).catch((error) => session.end(error))
  }

  /** Lasts as long as the session, so that unanswered heartbeats count as silence. */
  async #run(topics: string[]): Promise<void> {
    const consumer = this.#consumer
    await consumer.connect()
    await consumer.subscribe({ topics, fromBeginning: true })
    const running = consumer.run({ autoCommit: false, eachBatch: async () => {} })
    consumer.pause(topics.map((topic) => ({ topic })))
    await running
    if (this.session.ended.aborted) await consumer.stop()
    else await once(this.session.ended, 'abort')
  }

  /** Ends the session if kafkajs is in a state that it never leaves. The next session joins as a new member. */
  async #checkFetchLoop(brokers = 1): Promise<void> {
    // kafkajs 2.2.3 forgets a broker that closes its connection, and spins for ever once it has forgotten all.
    if (brokers === 0) this.session.end(new Outage('connection closed'))
    // If a join fails, as it does while a new coordinator loads its groups, kafkajs fetches again and never joins.
    else if (this.#current.signal.aborted && ++this.#fetchesDuringJoin > MOST_ROUNDS_DURING_JOIN * brokers) {
      await this.leave()
      this.session.end(new Outage('a rebalance did not finish'))
    }
  }

  #begin(assignment: Record<string, number[]>): void {
    if (this.session.ended.aborted) return
    this.session.extraSilenceMs = 0
    // A commit and a heartbeat can each start a join, so one generation may follow another directly.
    this.#current.abort()
    this.#current = new AbortController()
    const over = this.#current.signal
    const partitions = Object.entries(assignment).flatMap(([topic, numbers]) =>
      numbers.map((partition) => ({ topic, partition })),
    )
    const number = deferred<number | undefined>()
    const consumer = this.#consumer
    const unsubscribe = consumer.on(consumer.events.HEARTBEAT, ({ payload }) =>
      number.resolve(payload.groupGenerationId),
    )
    over.addEventListener('abort', () => number.resolve(undefined))
    number.promise.then(unsubscribe)
    const waiting = this.#next
    this.#next = deferred()
    this.#latest = { partitions, number: number.promise, over, commit: (offsets) => this.#commit(offsets, over) }
    waiting.resolve(this.#latest)
  }

  /** The present generation. During a rebalance it waits for the next. */
  async generation(): Promise<Generation> {
    return this.#latest?.over.aborted === false ? this.#latest : this.#next.promise
  }

  async #commit(offsets: Position[], over: AbortSignal): Promise<boolean> {
    if (over.aborted) return false
    const consumer = this.#consumer
    // A consumer that has stopped reports success without committing, so only the event can be trusted.
    let stored = false
    const unsubscribe = consumer.on(consumer.events.COMMIT_OFFSETS, () => (stored = true))
    const request = offsets.map(({ topic, partition, next }) => ({ topic, partition, offset: String(next) }))
    try {
      await this.session.watch(consumer.commitOffsets(request))
    } catch (thrown) {
      const { kind, error } = classify(thrown, this.session.connection, `commit for the group ${this.groupId}`)
      if (kind === 'refusal') throw error
    } finally {
      unsubscribe()
    }
    return stored
  }

  /** Tells the coordinator, so that the others need not wait for the session to time out. */
  async leave(): Promise<void> {
    await Promise.race([this.#consumer.stop().catch(() => {}), sleep(LEAVE_MS, undefined, { ref: false })])
  }
}
