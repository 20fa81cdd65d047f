// kafkajs does not check the CRC of a batch, so each record that we write carries a checksum of its own in a header.
import { crc32 } from 'node:zlib'
import type { OutgoingRecord, StoredRecord, TopicPartition } from './transport.ts'

const CHECKSUM_HEADER = 'polarstream-crc32'

/** The most for the key and value of one record, and for one batch. Brokers allow 1,048,588 bytes by default. */
export const BATCH_BYTES = 1_000_000

export const sizeOf = ({ key, value }: OutgoingRecord): number => Buffer.byteLength(key) + (value?.length ?? 0)

/** The CRC-32 of the key followed by the value, as eight hexadecimal digits. */
function checksumOf(key: Buffer | string | null, value: Buffer | null): string {
  // zlib starts again from zero when it is given an empty buffer.
  const sum = [key, value].reduce((sum, part) => (part?.length ? crc32(part, sum) : sum), 0)
  return sum.toString(16).padStart(8, '0')
}

export const headersOf = ({ key, value, headers }: OutgoingRecord): Record<string, string> => ({
  ...headers,
  [CHECKSUM_HEADER]: checksumOf(key, value),
})

interface FetchedRecord {
  offset: number
  timestampMs: number
  key: Buffer | null
  value: Buffer | null
  headers: Record<string, unknown>
}

/** Records of other programs and of the first release have no checksum header, and pass unchecked. */
export function verified({ offset, timestampMs, key, value, headers }: FetchedRecord): StoredRecord {
  const { [CHECKSUM_HEADER]: checksum, ...others } = headers
  const record: StoredRecord = { offset, timestampMs, key: key?.toString() ?? null, value }
  const texts = Object.entries(others).map(([name, text]) => [name, String(text)])
  if (texts.length > 0) record.headers = Object.fromEntries(texts)
  if (checksum === undefined || String(checksum) === checksumOf(key, value)) return record
  const unreadable = "it does not match its checksum, so the broker's copy is damaged; send it again"
  return { ...record, value: Buffer.alloc(0), unreadable, damaged: true }
}

export function byTopic<T extends { topic: string }>(items: T[]): [string, T[]][] {
  return topicsOf(items).map((topic) => [topic, items.filter((item) => item.topic === topic)])
}

export const topicsOf = (items: { topic: string }[]): string[] => [...new Set(items.map(({ topic }) => topic))]

/** The item that belongs to the same topic and partition as `wanted`. */
export function findPartition<T extends TopicPartition>(items: T[], wanted: TopicPartition): T | undefined {
  return items.find(({ topic, partition }) => topic === wanted.topic && partition === wanted.partition)
}
