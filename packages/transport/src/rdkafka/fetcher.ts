import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { PolarstreamError } from '@polarstream/core'
import { hasCode, kafkaError } from '../connection/failures.ts'
import { withProbes } from '../connection/probe.ts'
import { perSession, type Session } from '../connection/session.ts'
import type { Fetcher, FetchOptions } from '../driver.ts'
import { byLeader, KafkajsFetcher } from '../kafkajs/fetcher.ts'
import { findPartition, topicsOf, verified } from '../records.ts'
import type { Batch, Position, TopicPartition } from '../transport.ts'
import { commonConfig, connect } from './client.ts'
import type { ConsumedRecord, Consumer, Rdkafka } from './load.ts'

/** A response of this size arrives within librdkafka's longest time-out at 64 kbit/s. */
const FETCH_BYTES = 2 * 2 ** 20
/** Reads of up to this many records fetch a batch or two at a time. */
const FEW_RECORDS = 8
const POLL_RECORDS = 32
const LONGEST_PAUSE_MS = 20
/** Short, because the fallback asks the leaders in turn. */
const FALLBACK_WAIT_MS = 50
/** librdkafka's own error codes. */
const [BAD_MESSAGE, BAD_COMPRESSION, NOT_IMPLEMENTED, AUTO_OFFSET_RESET] = [-199, -198, -170, -140]

/** A consumer that is assigned partitions by offset. Fetchers with the same settings take turns at it. */
interface Shared {
  consumer: Consumer
  owner?: RdkafkaFetcher
}

const consumersOf = perSession(() => new Map<string, Promise<Shared>>())

function sharedConsumer(rdkafka: Rdkafka, session: Session, options: FetchOptions, topic: string): Promise<Shared> {
  const few = options.records <= FEW_RECORDS
  const settings = {
    'fetch.wait.max.ms': options.waitMs,
    'max.partition.fetch.bytes': few ? 2 ** 14 : FETCH_BYTES,
    'queued.max.messages.kbytes': few ? 16 : (8 * FETCH_BYTES) / 1024,
  }
  const open = async () => {
    const config = {
      ...commonConfig(session),
      ...settings,
      // librdkafka wants a group's name before it assigns partitions. It neither joins that group nor commits to it.
      'group.id': 'polarstream-reader',
      'enable.auto.commit': false,
      'enable.auto.offset.store': false,
      'enable.partition.eof': true,
      'check.crcs': true,
      'isolation.level': 'read_uncommitted',
      'fetch.max.bytes': FETCH_BYTES,
      'fetch.queue.backoff.ms': 2,
    }
    const consumer = new rdkafka.KafkaConsumer(config, { 'auto.offset.reset': 'error' })
    await connect(session, consumer, topic, (done) => consumer.disconnect(done))
    // Waiting inside librdkafka would hold one of Node's four pool threads.
    consumer.setDefaultConsumeTimeout(0)
    return { consumer }
  }
  const [consumers, key] = [consumersOf(session), JSON.stringify(settings)]
  if (!consumers.has(key)) consumers.set(key, open())
  return consumers.get(key) as Promise<Shared>
}

/** A record, or the offset at which a partition ends. */
type Event = ConsumedRecord | (TopicPartition & { offset: number })

async function poll(consumer: Consumer, records: number): Promise<Event[]> {
  const events: Event[] = []
  const note = (event: Event) => events.push(event)
  consumer.on('data', note).on('partition.eof', note)
  try {
    await promisify(consumer.consume).call(consumer, records)
  } catch (error) {
    // An account needs no right on the group that is never joined.
    if (!hasCode(error, 'GROUP_AUTHORIZATION_FAILED')) throw error
  } finally {
    consumer.off('data', note).off('partition.eof', note)
  }
  return events
}

export class RdkafkaFetcher implements Fetcher {
  #assigned: { session: Session; shared: Shared } | undefined
  /**
   * librdkafka skips a batch that it cannot read, and node-rdkafka drops the error if records came before it in the
   * same poll. So after a gap in the offsets the partitions are read again one record at a time.
   */
  #pollRecords = POLL_RECORDS
  /** Takes over from a librdkafka that was built without a codec which some producer uses. */
  #fallback: KafkajsFetcher | undefined
  #pauseMs = 0

  constructor(
    private readonly rdkafka: Rdkafka,
    private readonly options: FetchOptions,
  ) {}

  async fetch(session: Session, positions: Position[]): Promise<Batch[]> {
    const fallback = this.#fallback
    if (fallback) {
      const batches: Batch[] = []
      for (const led of (await byLeader(session, positions)).values())
        batches.push(...(await fallback.fetch(session, led)))
      return batches
    }
    try {
      return await withProbes(session, topicsOf(positions), () => this.#consume(session, positions))
    } catch (error) {
      this.close()
      const { code } = error as { code?: number }
      if (code === AUTO_OFFSET_RESET) throw kafkaError('OFFSET_OUT_OF_RANGE', 'offset out of range')
      if (code === BAD_MESSAGE) throw damagedBatch(positions)
      if (code !== NOT_IMPLEMENTED && code !== BAD_COMPRESSION) throw error
      this.#fallback = new KafkajsFetcher({ ...this.options, waitMs: Math.min(this.options.waitMs, FALLBACK_WAIT_MS) })
      return []
    }
  }

  async #consume(session: Session, positions: Position[]): Promise<Batch[]> {
    const shared = await sharedConsumer(this.rdkafka, session, this.options, positions[0].topic)
    const { consumer } = shared
    const deadlineMs = performance.now() + (this.options.waitMs || Infinity)
    do {
      session.ended.throwIfAborted()
      if (shared.owner !== this) {
        consumer.assign(positions.map(({ topic, partition, next }) => ({ topic, partition, offset: next })))
        shared.owner = this
        this.#assigned = { session, shared }
      }
      const events = await poll(consumer, this.#pollRecords)
      this.#pauseMs = events.length > 0 ? 0 : Math.min(1.2 * this.#pauseMs + 0.2, LONGEST_PAUSE_MS)
      const batches = this.#batchesOf(consumer, events, positions)
      if (batches?.length) return batches
      if (batches) await sleep(this.#pauseMs)
      else [shared.owner, this.#pollRecords] = [undefined, 1]
    } while (performance.now() < deadlineMs)
    return []
  }

  /** Undefined if the events have a gap that may hide an error. */
  #batchesOf(consumer: Consumer, events: Event[], positions: Position[]): Batch[] | undefined {
    const batches = new Map<Position, Batch>()
    for (const event of events) {
      const position = findPartition(positions, event) as Position
      const batch = batches.get(position) ?? { ...position, records: [], high: 0 }
      batches.set(position, batch)
      if (event.offset > batch.next && this.#pollRecords > 1) return undefined
      if ('value' in event) {
        const { offset, timestamp: timestampMs = 0, key = null, value, headers = [] } = event
        batch.records.push(verified({ offset, timestampMs, key, value, headers: Object.assign({}, ...headers) }))
        batch.next = offset + 1
        const { highOffset } = consumer.getWatermarkOffsets(batch.topic, batch.partition)
        // A reader stops at `high`, so while that is not known the log must not seem to end here.
        batch.high = highOffset >= batch.next ? highOffset : batch.next + 1
      } else {
        batch.next = Math.max(batch.next, event.offset)
        batch.high = batch.next
      }
    }
    return [...batches.values()]
  }

  close(): void {
    const { session, shared } = this.#assigned ?? {}
    if (shared?.owner !== this) return
    shared.owner = undefined
    if (!session?.ended.aborted) shared.consumer.unassign()
  }
}

function damagedBatch(positions: Position[]): PolarstreamError {
  const problem = `a batch in ${topicsOf(positions).join(' or ')} fails its checksum, so the broker's copy is damaged`
  const advice =
    'restore it from a replica, or continue with --transport kafkajs, which checks only records that polarstream wrote'
  return new PolarstreamError('SERVER_REFUSED', `${problem}; ${advice}`)
}
