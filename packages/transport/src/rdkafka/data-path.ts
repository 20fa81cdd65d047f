import { BATCH_BYTES, type DataPath, timeoutMsFor } from '../data-path.ts'
import { failureOf } from '../failures.ts'
import { Link } from '../kafkajs/link.ts'
import { rangesOf } from '../kafkajs/offsets.ts'
import { inPortions } from '../portions.ts'
import type { Connection, OutgoingRecord } from '../transport.ts'
import { commonConfig, connect } from './client.ts'
import { RdkafkaFeed } from './feed.ts'
import type { Producer, Rdkafka } from './load.ts'

/** librdkafka cuts a portion into batches and keeps several under way. */
const PORTION_BYTES = 8 * BATCH_BYTES
const CHECK_AFTER_MS = 1000

function newProducer(rdkafka: Rdkafka, connection: Connection): Producer {
  const config = {
    ...commonConfig(connection),
    dr_cb: true,
    'enable.idempotence': true,
    'linger.ms': 1,
    'message.max.bytes': 2 ** 20,
    'batch.size': BATCH_BYTES,
    'queue.buffering.max.messages': PORTION_BYTES,
    'socket.timeout.ms': timeoutMsFor(2 * BATCH_BYTES),
    'topic.metadata.propagation.max.ms': 5000,
    'allow.auto.create.topics': false,
  }
  return new rdkafka.Producer(config, { acks: -1, 'message.timeout.ms': timeoutMsFor(PORTION_BYTES) })
}

/** librdkafka says little when the broker goes away, so a delivery that takes long makes us `check` on it. */
async function deliver(producer: Producer, records: OutgoingRecord[], check: () => Promise<unknown>): Promise<void> {
  const timers: NodeJS.Timeout[] = []
  try {
    await new Promise<void>((resolve, reject) => {
      let waiting = records.length
      let checking: Promise<unknown> | undefined
      const checkOnce = () => {
        checking ??= check().then(() => (checking = undefined), reject)
      }
      producer.on('delivery-report', (error) => (error ? reject(error) : --waiting === 0 && resolve()))
      for (const { topic, partition, value, key } of records) {
        // node-rdkafka makes a tombstone of a buffer with no memory behind it, and cuts a string key at a NUL.
        producer.produce(topic, partition, value?.length === 0 ? Buffer.alloc(1).subarray(1) : value, Buffer.from(key))
      }
      timers.push(
        setInterval(() => producer.poll(), 1),
        setInterval(checkOnce, CHECK_AFTER_MS),
      )
    })
  } finally {
    timers.forEach(clearInterval)
    producer.removeAllListeners('delivery-report')
  }
}

export function rdkafkaDataPath(rdkafka: Rdkafka, connection: Connection): DataPath {
  const probe = new Link(connection)
  let producer: Producer | undefined
  let sending: Promise<unknown> = Promise.resolve()

  async function discard(): Promise<void> {
    const old = producer
    producer = undefined
    if (old) await new Promise((resolve) => old.disconnect(0, resolve))
  }

  /** A producer that has failed is replaced: its idempotence may not survive, and its queue must not. */
  async function attempt(records: OutgoingRecord[]): Promise<void> {
    const check = () => probe.run((session) => rangesOf(session, records[0].topic))
    try {
      if (!producer) {
        // librdkafka reports a wrong password or certificate as a mere timeout.
        await check()
        const made = newProducer(rdkafka, connection)
        await connect(made, records[0].topic)
        producer = made
      }
      await deliver(producer, records, check)
    } catch (error) {
      await discard()
      throw failureOf(error, connection)
    }
  }

  return {
    send: inPortions(PORTION_BYTES, (records) => {
      const sent = attempt(records)
      sending = sent.catch(() => {})
      return sent
    }),
    feed: (positions, group) => new RdkafkaFeed(rdkafka, connection, group, positions),
    async close() {
      probe.close()
      await sending
      await discard()
    },
  }
}
