// The Produce request, version 7. kafkajs's own encoder copies every value nine times, which was most of what sending cost.
import type { OutgoingRecord } from '../transport.ts'
import { crc32c } from './crc32c.ts'
import { type Broker, produceResponse } from './internals.ts'
import { AT } from './record-batches.ts'
import { byTopic } from './session.ts'

const ALL_REPLICAS = -1
const REPLICATION_TIMEOUT_MS = 30_000

function integer(value: number, bytes: 2 | 4): Buffer {
  const encoded = Buffer.alloc(bytes)
  encoded.writeIntBE(value, 0, bytes)
  return encoded
}

function varint(value: number): Buffer {
  const bytes: number[] = []
  let rest = ((value << 1) ^ (value >> 31)) >>> 0
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80)
  return Buffer.from([...bytes, rest])
}

const sizeOf = (parts: Buffer[]) => parts.reduce((sum, part) => sum + part.length, 0)

function recordParts({ key, value }: OutgoingRecord, index: number): Buffer[] {
  const keyBytes = Buffer.from(key)
  // Attributes and time; offset; key; value; no headers.
  const parts = [
    Buffer.alloc(2),
    varint(index),
    varint(keyBytes.length),
    keyBytes,
    varint(value?.length ?? -1),
    ...(value ? [value] : []),
    varint(0),
  ]
  return [varint(sizeOf(parts)), ...parts]
}

/** Uncompressed, and of no producer session. */
function batchOf(records: OutgoingRecord[]): Buffer {
  const batch = Buffer.concat([Buffer.alloc(AT.records), ...records.flatMap(recordParts)])
  batch.writeInt32BE(batch.length - AT.afterLength, AT.length)
  batch.writeInt8(2, AT.version)
  batch.writeInt32BE(records.length - 1, AT.lastOffsetDelta)
  for (const at of [AT.firstTime, AT.lastTime]) batch.writeBigInt64BE(BigInt(Date.now()), at)
  batch.fill(0xff, AT.producer, AT.count)
  batch.writeInt32BE(records.length, AT.count)
  batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes)), AT.checksum)
  return batch
}

/** Resolves when every replica has the records, all of whose partitions `broker` leads. */
export async function produceTo(broker: Broker, records: OutgoingRecord[]): Promise<void> {
  const topics = byTopic(records)
  const noTransaction = integer(-1, 2)
  const parts = [noTransaction, integer(ALL_REPLICAS, 2), integer(REPLICATION_TIMEOUT_MS, 4), integer(topics.length, 4)]
  for (const [topic, ofTopic] of topics) {
    const partitions = new Set(ofTopic.map(({ partition }) => partition))
    parts.push(integer(Buffer.byteLength(topic), 2), Buffer.from(topic), integer(partitions.size, 4))
    for (const partition of partitions) {
      const batch = batchOf(ofTopic.filter((record) => record.partition === partition))
      parts.push(integer(partition, 4), integer(batch.length, 4), batch)
    }
  }
  const buffer = Buffer.concat(parts)
  // `buf` and `buffer` are all that kafkajs asks of an encoder.
  const request = { apiKey: 0, apiVersion: 7, apiName: 'Produce', encode: async () => ({ buf: buffer, buffer }) }
  await broker.connectionPool.send({ request, response: produceResponse })
}
