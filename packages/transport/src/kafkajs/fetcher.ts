// kafkajs's consumer cannot read without joining a group, and a van's account has no right to any group. So reads use
// the Cluster and Broker objects that kafkajs declares in its types and hands to every partition assignor.
import { setTimeout as sleep, setImmediate as yieldTurn } from 'node:timers/promises'
import { messageOf } from '@polarstream/core'
import kafkajs, { type Broker, type Cluster, type PartitionAssigner } from 'kafkajs'
import { rangesOf } from '../admin/offsets.ts'
import { kafkaError, Outage } from '../connection/failures.ts'
import { perSession, type Session } from '../connection/session.ts'
import type { Fetcher, FetchOptions } from '../driver.ts'
import { byTopic, findPartition, topicsOf, verified } from '../records.ts'
import type { Batch, Position } from '../transport.ts'
import { INFLATED_BYTES, ResponseTooLarge, registerCodecs } from './codecs.ts'

/** What one fetch may bring, in all and from one partition. The first batch always comes whole. */
const FETCH_BYTES = 8 * 2 ** 20
const PARTITION_FETCH_BYTES = 4 * 2 ** 20
/** A guess at the size of a record. */
const RECORD_BYTES = 2 ** 18
const READ_UNCOMMITTED = 0
/** After a response that could not be decoded, this many fetches take one batch of each partition. */
const SINGLE_BATCH_FETCHES = 16
const EMPTY_RESPONSE_PAUSE_MS = 50

/** kafkajs leaves the response of `Broker.fetch` untyped. Its messages are those that a consumer delivers. */
interface FetchResponse {
  responses: { topicName: string; partitions: { partition: number; highWatermark: string; messages: Message[] }[] }[]
}

interface Message {
  offset: string
  timestamp: string
  key: Buffer | null
  value: Buffer | null
  headers?: Record<string, Buffer | Buffer[] | undefined>
  isControlRecord?: boolean
}

const readerOf = perSession(async ({ kafka }) => {
  registerCodecs()
  let cluster!: Cluster
  const assignor: PartitionAssigner = (given) => {
    cluster = given.cluster
    return kafkajs.PartitionAssigners.roundRobin(given)
  }
  // The consumer is connected but never run, so it joins no group.
  const consumer = kafka.consumer({ groupId: 'unused', partitionAssigners: [assignor], allowAutoTopicCreation: false })
  const reader = { cluster, lastResponseBytes: 0 }
  consumer.on(consumer.events.REQUEST, ({ payload }) => (reader.lastResponseBytes = payload.size))
  await consumer.connect()
  return reader
})

export async function byLeader(session: Session, positions: Position[]): Promise<Map<number, Position[]>> {
  const { cluster } = await readerOf(session)
  await cluster.addMultipleTargetTopics(topicsOf(positions))
  const grouped = new Map<number, Position[]>()
  for (const position of positions) {
    const { topic, partition } = position
    const leader = cluster.findTopicPartitionMetadata(topic).find((one) => one.partitionId === partition)?.leader
    if (leader === undefined) throw kafkaError('UNKNOWN_TOPIC_OR_PARTITION', `${topic} has no partition ${partition}`)
    grouped.set(leader, [...(grouped.get(leader) ?? []), position])
  }
  return grouped
}

async function fetchFrom(broker: Broker, positions: Position[], maxBytes: number, waitMs: number): Promise<Batch[]> {
  const { responses }: FetchResponse = await broker.fetch({
    isolationLevel: READ_UNCOMMITTED,
    maxWaitTime: waitMs,
    maxBytes: FETCH_BYTES,
    topics: byTopic(positions).map(([topic, ofTopic]) => ({
      topic,
      partitions: ofTopic.map(({ partition, next }) => ({ partition, fetchOffset: String(next), maxBytes })),
    })),
  })
  return responses.flatMap(({ topicName: topic, partitions }) =>
    partitions.map(({ partition, highWatermark, messages }) => {
      const from = (findPartition(positions, { topic, partition }) as Position).next
      const records = messages
        .filter(({ offset, isControlRecord }) => Number(offset) >= from && !isControlRecord)
        .map(({ offset, timestamp, key, value, headers = {} }) =>
          verified({ offset: Number(offset), timestampMs: Number(timestamp), key, value, headers }),
        )
      const next = Math.max(from, Number(messages.at(-1)?.offset ?? -1) + 1)
      return { topic, partition, records, next, high: Number(highWatermark) }
    }),
  )
}

/** kafkajs's own errors come from the broker or the connection. Any other comes from decoding the response. */
const isDecodingError = (error: unknown) => !(error instanceof Error && error.name.startsWith('KafkaJS'))

/**
 * Fetches the batch that holds a position. kafkajs does not tell where a batch ends, so one that compaction has emptied
 * is passed one offset at a time. A broker may also send nothing at all, as when tiered storage is slow, and then no
 * offset may be passed. The size of the response tells the two cases apart.
 */
async function fetchSingleBatch(session: Session, broker: Broker, position: Position): Promise<Batch[]> {
  const reader = await readerOf(session)
  const [batch] = await fetchFrom(broker, [position], 1, 0)
  if (!batch) return []
  if (batch.next > position.next || batch.next >= batch.high) return [batch]
  const responseBytes = reader.lastResponseBytes
  const atEnd = await fetchFrom(broker, [{ ...position, next: batch.high }], 1, 0)
  if (atEnd.length > 0 && responseBytes > reader.lastResponseBytes) return [{ ...batch, next: batch.next + 1 }]
  await sleep(EMPTY_RESPONSE_PAUSE_MS)
  return [batch]
}

/** A batch that cannot be unpacked gives an unreadable record for each of its offsets. */
async function fetchSingleBatches(session: Session, broker: Broker, positions: Position[]): Promise<Batch[]> {
  const batches: Batch[] = []
  for (const { topic, partition, next } of positions) {
    await yieldTurn()
    try {
      batches.push(...(await fetchSingleBatch(session, broker, { topic, partition, next })))
    } catch (error) {
      if (!isDecodingError(error)) throw error
      if (error instanceof ResponseTooLarge) continue
      const unreadable = `its batch cannot be unpacked within ${INFLATED_BYTES} bytes (${messageOf(error)})`
      const record = { offset: next, timestampMs: 0, key: null, value: Buffer.alloc(0), unreadable }
      const { high } = (await rangesOf(session, topic))[partition]
      batches.push({ topic, partition, records: [record], next: next + 1, high })
    }
  }
  return batches
}

/** Fetches partitions that have one leader. */
export class KafkajsFetcher implements Fetcher {
  #singleBatchFetches = 0

  constructor(private readonly options: FetchOptions) {}

  async fetch(session: Session, positions: Position[]): Promise<Batch[]> {
    const [leader, ...others] = (await byLeader(session, positions)).keys()
    if (others.length > 0) throw new Outage('the leaders of the partitions have changed')
    const broker = await (await readerOf(session)).cluster.findBroker({ nodeId: String(leader) })
    if (this.#singleBatchFetches > 0) {
      this.#singleBatchFetches--
      return fetchSingleBatches(session, broker, positions)
    }
    const maxBytes = Math.min(PARTITION_FETCH_BYTES, 1 + (this.options.records - 1) * RECORD_BYTES)
    try {
      const batches = await fetchFrom(broker, positions, maxBytes, this.options.waitMs)
      const stuck = batches.filter((batch) => batch.next === findPartition(positions, batch)?.next)
      const behind = stuck.filter(({ next, high }) => next < high)
      // A partition may also bring nothing because the others have filled the response.
      return stuck.length === batches.length && behind.length > 0
        ? await fetchSingleBatches(session, broker, behind)
        : batches
    } catch (error) {
      if (!isDecodingError(error)) throw error
      this.#singleBatchFetches = SINGLE_BATCH_FETCHES
      return []
    }
  }

  close(): void {}
}
