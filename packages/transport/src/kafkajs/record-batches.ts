// Kafka's record batches, version 2 (kafka.apache.org/documentation, "Record Batch"). kafkajs's own reader hides where
// a batch ends, so it cannot pass one that compaction has emptied, and one that it cannot unpack stops it for good.
import { messageOf } from '@polarstream/core'
import type { StoredRecord } from '../transport.ts'
import { DECOMPRESSORS, INFLATED_BYTES } from './decompress.ts'
import { Decoder } from './internals.ts'

export const AT = {
  length: 8,
  afterLength: 12,
  version: 16,
  checksum: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTime: 27,
  lastTime: 35,
  producer: 43,
  count: 57,
  records: 61,
}
const CODEC_BITS = 0x07
const CONTROL_BIT = 0x20

function recordsOf(batch: Buffer, baseOffset: number): StoredRecord[] {
  const attributes = batch.readInt16BE(AT.attributes)
  const count = batch.readInt32BE(AT.count)
  if (count === 0 || attributes & CONTROL_BIT) return []
  const all = new Decoder(DECOMPRESSORS[attributes & CODEC_BITS](batch.subarray(AT.records)))
  const records: StoredRecord[] = []
  while (records.length < count) {
    const record = new Decoder(all.readVarIntBytes() as Buffer)
    record.forward(1) // attributes
    record.readVarLong() // timestamp
    const offset = baseOffset + record.readVarInt()
    records.push({ offset, key: record.readVarIntBytes()?.toString() ?? null, value: record.readVarIntBytes() })
  }
  return records
}

/**
 * The records from offset `from` on, and the offset to fetch next.
 * It stops at a batch that is cut off, as the last of a response may be, or once it has `budgetBytes`.
 */
export function readBatches(bytes: Buffer, from: number, budgetBytes: number) {
  const records: StoredRecord[] = []
  let next = from
  let heldBytes = 0
  for (let at = 0; at + AT.records <= bytes.length && heldBytes < budgetBytes; ) {
    const end = at + AT.afterLength + bytes.readUInt32BE(at + AT.length)
    if (end > bytes.length) break
    const batch = bytes.subarray(at, end)
    const baseOffset = Number(batch.readBigInt64BE(0))
    let found: StoredRecord[]
    try {
      found = recordsOf(batch, baseOffset)
    } catch (error) {
      const unreadable = `its batch cannot be unpacked within ${INFLATED_BYTES} bytes (${messageOf(error)})`
      found = [{ offset: baseOffset, key: null, value: Buffer.alloc(0), unreadable }]
    }
    for (const record of found) {
      if (record.offset >= from) records.push(record)
      heldBytes += (record.key?.length ?? 0) + (record.value?.length ?? 0)
    }
    next = Math.max(next, baseOffset + batch.readInt32BE(AT.lastOffsetDelta) + 1)
    at = end
  }
  return { records, next }
}
