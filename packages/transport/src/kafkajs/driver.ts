import { kafkaError } from '../connection/failures.ts'
import { perSession, type Session } from '../connection/session.ts'
import type { Driver } from '../driver.ts'
import { BATCH_BYTES, byTopic, headersOf } from '../records.ts'
import type { OutgoingRecord } from '../transport.ts'
import { byLeader, KafkajsFetcher } from './fetcher.ts'

const ALL_REPLICAS = -1

/**
 * Idempotence is left off, because kafkajs loses count of its sequence numbers when an answer is lost.
 * One portion is under way at a time, so a retry can store records twice but cannot reorder them.
 */
const producerOf = perSession(async ({ kafka }) => {
  const producer = kafka.producer({
    allowAutoTopicCreation: false,
    createPartitioner: () => (given) => given.message.partition as number,
  })
  await producer.connect()
  return producer
})

async function produce(session: Session, records: OutgoingRecord[]): Promise<void> {
  const topicMessages = byTopic(records).map(([topic, ofTopic]) => ({
    topic,
    messages: ofTopic.map((record) => ({ ...record, headers: headersOf(record) })),
  }))
  const answers = await (await producerOf(session)).sendBatch({ acks: ALL_REPLICAS, topicMessages })
  // kafkajs drops the records of a partition that it does not know, without an error.
  const stored = new Set(answers.map(({ topicName, partition }) => `${topicName}/${partition}`))
  const dropped = records.find(({ topic, partition }) => !stored.has(`${topic}/${partition}`))
  if (dropped) throw kafkaError('UNKNOWN_TOPIC_OR_PARTITION', `${dropped.topic} has no partition ${dropped.partition}`)
}

export const kafkajsDriver: Driver = {
  portionBytes: BATCH_BYTES,
  produce,
  divide: async (session, positions) => [...(await byLeader(session, positions)).values()],
  fetcher: (options) => new KafkajsFetcher(options),
}
