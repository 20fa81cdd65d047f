import { randomUUID } from 'node:crypto'
import type { Admin, Connection, Position, StoredRecord, TopicPartition, Transport } from '@polarstream/transport'
import kafkajs from 'kafkajs'

export const TRANSPORTS = ['kafkajs', 'rdkafka'] as const

export async function newTopic(admin: Admin, partitions = 1, config: Record<string, string> = {}): Promise<string> {
  const name = `test-${randomUUID()}`
  await admin.ensureTopics([{ name, partitions, config }])
  return name
}

/** Records whose key and value are their index, dealt round the partitions. */
export function numbered(topic: string, from: number, to: number, partitions = 1) {
  return Array.from({ length: to - from }, (_, at) => {
    const key = String(from + at)
    return { topic, partition: (from + at) % partitions, key, value: Buffer.from(key) }
  })
}

export async function readAll(transport: Transport, ...range: Parameters<Transport['read']>): Promise<StoredRecord[]> {
  const all: StoredRecord[] = []
  for await (const records of transport.read(...range)) all.push(...records)
  return all
}

/** Does what an operator would do with Kafka's own tools. */
export async function asOperator<T>({ brokers }: Connection, work: (admin: kafkajs.Admin) => Promise<T>): Promise<T> {
  const admin = new kafkajs.Kafka({ brokers, connectionTimeout: 30_000, logLevel: kafkajs.logLevel.NOTHING }).admin()
  await admin.connect()
  return work(admin).finally(() => admin.disconnect())
}

/** A group member that notes all it is given. `records` are those since its last assignment. */
export async function listen(
  transport: Transport,
  group: string,
  topics: string[],
  onBatch = async () => {},
  starts?: Position[],
) {
  const heard = {
    assignments: [] as TopicPartition[][],
    records: [] as (StoredRecord & TopicPartition)[],
    expired: [] as (Position & { low: number })[],
    outages: [] as Error[],
    fatal: undefined as Error | undefined,
    keys: () => heard.records.map(({ key }) => key),
    holds: (count: number) => heard.assignments.at(-1)?.length === count,
  }
  const member = await transport.join(group, topics, {
    async onAssignment(partitions) {
      heard.assignments.push(partitions)
      heard.records = []
      return starts
    },
    async onBatch({ topic, partition, records }) {
      heard.records.push(...records.map((record) => ({ ...record, topic, partition })))
      await onBatch()
    },
    onExpired: (lost) => heard.expired.push(lost),
    onOutage: (error) => heard.outages.push(error),
    onFatal(error) {
      heard.fatal = error
    },
  })
  return Object.assign(heard, { member })
}
