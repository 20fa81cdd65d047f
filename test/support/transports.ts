import { randomUUID } from 'node:crypto'
import type { Admin, StoredRecord, TopicPartition, Transport } from '@polarstream/transport'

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

/** A group member that notes all it is given. `records` are those since its last assignment. */
export async function listen(transport: Transport, group: string, topics: string[], onBatch = async () => {}) {
  const heard = {
    assignments: [] as TopicPartition[][],
    records: [] as (StoredRecord & TopicPartition)[],
    fatal: undefined as Error | undefined,
    keys: () => heard.records.map(({ key }) => key),
    holds: (count: number) => heard.assignments.at(-1)?.length === count,
  }
  const member = await transport.join(group, topics, {
    async onAssignment(partitions) {
      heard.assignments.push(partitions)
      heard.records = []
    },
    async onBatch({ topic, partition, records }) {
      heard.records.push(...records.map((record) => ({ ...record, topic, partition })))
      await onBatch()
    },
    onFatal(error) {
      heard.fatal = error
    },
  })
  return Object.assign(heard, { member })
}
