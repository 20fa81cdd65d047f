import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { FETCH_BYTES, FETCH_WAIT_MS, type Feed, PARTITION_FETCH_BYTES } from '../data-path.ts'
import { failureOf } from '../failures.ts'
import { KafkajsFeed } from '../kafkajs/feed.ts'
import type { Batch, Connection, Position } from '../transport.ts'
import { commonConfig, connect } from './client.ts'
import type { ConsumedRecord, Consumer, Rdkafka } from './load.ts'

const LONGEST_PAUSE_MS = 20
const POLL_RECORDS = 32
/** Empty polls in a row, while records are known to wait, after which librdkafka is taken to have skipped them. */
const STALLED_POLLS = 150

/**
 * librdkafka skips a batch whose codec it was built without, and node-rdkafka can swallow the error.
 * So at the first offset that does not follow on, kafkajs takes over for the rest of the assignment.
 */
export class RdkafkaFeed implements Feed {
  readonly #positions: Position[]
  #consumer: Consumer | undefined
  #fallback: Feed | undefined
  #polling: Promise<unknown> = Promise.resolve()
  #stalledPolls = 0
  #pauseMs = 0

  constructor(
    private readonly rdkafka: Rdkafka,
    private readonly connection: Connection,
    private readonly group: string,
    starts: Position[],
  ) {
    this.#positions = starts.map((start) => ({ ...start }))
  }

  next(): Promise<Batch[]> {
    if (this.#fallback) return this.#fallback.next()
    const polled = this.#poll()
    this.#polling = polled.catch(() => {})
    return polled
  }

  async #poll(): Promise<Batch[]> {
    this.#consumer ??= await this.#open()
    const consumer = this.#consumer
    try {
      const batches = this.#batchesOf(consumer, await promisify(consumer.consume).call(consumer, POLL_RECORDS))
      // Waiting inside librdkafka would hold one of Node's four pool threads for each member.
      this.#pauseMs = batches.length > 0 ? 0 : Math.min(this.#pauseMs + 1, LONGEST_PAUSE_MS)
      if (this.#pauseMs > 0) await sleep(this.#pauseMs)
      const behind = () => this.#positions.some((at) => highOf(consumer, at) > at.next)
      this.#stalledPolls = batches.length === 0 && behind() ? this.#stalledPolls + 1 : 0
      if (this.#stalledPolls >= STALLED_POLLS) throw new Error('stalled')
      for (const batch of batches) this.#positionOf(batch).next = batch.next
      return batches
    } catch {
      // A lasting fault meets kafkajs too, which names it.
      this.#fallback = new KafkajsFeed(this.connection, this.#positions)
      await this.#disconnect()
      return []
    }
  }

  #positionOf({ topic, partition }: ConsumedRecord | Batch): Position {
    return this.#positions.find((at) => at.topic === topic && at.partition === partition) as Position
  }

  #batchesOf(consumer: Consumer, consumed: ConsumedRecord[]): Batch[] {
    const batches = new Map<Position, Batch>()
    for (const record of consumed) {
      const position = this.#positionOf(record)
      const batch = batches.get(position) ?? { ...position, records: [], high: highOf(consumer, position) }
      if (record.offset !== batch.next) throw new Error('a gap')
      batch.records.push({ offset: batch.next++, key: record.key?.toString() ?? null, value: record.value })
      batch.high = Math.max(batch.high, batch.next)
      batches.set(position, batch)
    }
    return [...batches.values()]
  }

  async #open(): Promise<Consumer> {
    const config = {
      ...commonConfig(this.connection),
      // librdkafka wants a group to assign partitions. It neither joins nor commits to it.
      'group.id': this.group,
      'enable.auto.commit': false,
      'enable.auto.offset.store': false,
      'isolation.level': 'read_uncommitted',
      'fetch.wait.max.ms': FETCH_WAIT_MS,
      'fetch.max.bytes': FETCH_BYTES,
      'max.partition.fetch.bytes': PARTITION_FETCH_BYTES,
      'queued.max.messages.kbytes': (3 * FETCH_BYTES) / 1024,
      'fetch.queue.backoff.ms': 5,
    }
    const consumer = new this.rdkafka.KafkaConsumer(config, { 'auto.offset.reset': 'error' })
    await connect(consumer, this.#positions[0].topic).catch((error) => {
      throw failureOf(error, this.connection)
    })
    consumer.setDefaultConsumeTimeout(0)
    consumer.assign(this.#positions.map(({ topic, partition, next }) => ({ topic, partition, offset: next })))
    return consumer
  }

  async #disconnect(): Promise<void> {
    const consumer = this.#consumer
    this.#consumer = undefined
    if (consumer) await new Promise((resolve) => consumer.disconnect(resolve))
  }

  async close(): Promise<void> {
    await this.#polling
    await Promise.all([this.#disconnect(), this.#fallback?.close()])
  }
}

const highOf = (consumer: Consumer, { topic, partition }: Position) =>
  consumer.getWatermarkOffsets(topic, partition).highOffset
