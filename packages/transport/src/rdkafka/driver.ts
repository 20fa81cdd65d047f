import { kafkaError } from '../connection/failures.ts'
import { perSession, type Session } from '../connection/session.ts'
import { type Driver, transferTimeoutMs } from '../driver.ts'
import { BATCH_BYTES, headersOf } from '../records.ts'
import type { OutgoingRecord } from '../transport.ts'
import { commonConfig, connect } from './client.ts'
import { RdkafkaFetcher } from './fetcher.ts'
import type { Producer, Rdkafka } from './load.ts'

/** librdkafka cuts a portion into batches and keeps several under way. */
const PORTION_BYTES = 8 * BATCH_BYTES
/** librdkafka's own code for a partition that the topic lacks. */
const UNKNOWN_PARTITION = -190

/** A producer lives as long as its session, so that nothing in its queue survives a failure. */
const slotOf = perSession(() => ({}) as { producer?: Promise<Producer> })

async function openProducer(rdkafka: Rdkafka, session: Session, topic: string): Promise<Producer> {
  const config = {
    ...commonConfig(session),
    dr_cb: true,
    'enable.idempotence': true,
    // Few, so that a lasting error such as too few replicas is reported.
    'message.send.max.retries': 3,
    'linger.ms': 1,
    'message.max.bytes': 2 ** 20,
    'batch.size': BATCH_BYTES,
    'queue.buffering.max.messages': PORTION_BYTES,
    'topic.metadata.propagation.max.ms': 5000,
  }
  const producer = new rdkafka.Producer(config, { acks: -1, 'message.timeout.ms': transferTimeoutMs(PORTION_BYTES) })
  await connect(session, producer, topic, (done) => producer.disconnect(0, done))
  return producer
}

async function deliver(session: Session, producer: Producer, records: OutgoingRecord[]): Promise<void> {
  let poller: NodeJS.Timeout | undefined
  const delivered = new Promise<void>((resolve, reject) => {
    let waiting = records.length
    producer.on('delivery-report', (error) => (error ? reject(error) : --waiting === 0 && resolve()))
    for (const record of records) {
      const { topic, partition, value, key } = record
      // node-rdkafka makes a tombstone of a buffer with no memory behind it, and cuts a string key at a NUL.
      const bytes = value?.length === 0 ? Buffer.alloc(1).subarray(1) : value
      const headers = Object.entries(headersOf(record)).map(([name, text]) => ({ [name]: text }))
      producer.produce(topic, partition, bytes, Buffer.from(key), null, undefined, headers)
    }
    poller = setInterval(() => session.ended.aborted || producer.poll(), 1)
  })
  try {
    await session.watch(delivered)
  } catch (error) {
    if ((error as { code?: number }).code !== UNKNOWN_PARTITION) throw error
    throw kafkaError('UNKNOWN_TOPIC_OR_PARTITION', 'unknown partition')
  } finally {
    clearInterval(poller)
    producer.removeAllListeners('delivery-report')
  }
}

export function rdkafkaDriver(rdkafka: Rdkafka): Driver {
  return {
    portionBytes: PORTION_BYTES,
    async produce(session, records) {
      const slot = slotOf(session)
      slot.producer ??= openProducer(rdkafka, session, records[0].topic)
      await deliver(session, await slot.producer, records)
    },
    // librdkafka fetches from all leaders at once by itself.
    divide: async (_, positions) => [positions],
    fetcher: (options) => new RdkafkaFetcher(rdkafka, options),
  }
}
