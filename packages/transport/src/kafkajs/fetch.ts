import { FETCH_BYTES, PARTITION_FETCH_BYTES, timeoutMsFor } from '../data-path.ts'
import type { Position, StoredRecord, TopicPartition } from '../transport.ts'
import { type Broker, Decoder, errorFromCode, fetchRequest } from './internals.ts'
import type { Link } from './link.ts'
import { rangesOf } from './offsets.ts'
import { readBatches } from './record-batches.ts'
import { byTopic } from './session.ts'

const OFFSET_OUT_OF_RANGE = 1
/** A guess, so that a read of a few records does not bring megabytes. The first batch always comes whole. */
const RECORD_BYTES = 2 ** 18

export interface Fetched extends TopicPartition {
  outOfRange: boolean
  high: number
  /** Record batches, not yet unpacked. */
  bytes: Buffer
}

/** Fetch response, version 11. */
function decode(payload: Buffer) {
  const decoder = new Decoder(payload)
  const clientSideThrottleTime = decoder.readInt32()
  const errorCode = decoder.readInt16()
  if (errorCode !== 0) throw errorFromCode(errorCode)
  decoder.forward(4) // session
  const topics = decoder.readArray(() => {
    const topic = decoder.readString()
    return decoder.readArray((): Fetched => {
      const partition = decoder.readInt32()
      const code = decoder.readInt16()
      if (code !== 0 && code !== OFFSET_OUT_OF_RANGE) throw errorFromCode(code)
      const high = Number(decoder.readInt64())
      decoder.forward(16) // last stable and first offset
      decoder.readArray(() => decoder.forward(16)) // aborted transactions
      decoder.forward(4) // preferred replica
      return { topic, partition, outOfRange: code !== 0, high, bytes: decoder.readBytes() ?? Buffer.alloc(0) }
    })
  })
  return { clientSideThrottleTime, body: topics.flat() }
}

/** The broker fills its answer in the order of `positions`. */
export function fetchFrom(broker: Broker, positions: Position[], maxBytes: number, waitMs: number): Promise<Fetched[]> {
  const topics = byTopic(positions).map(([topic, ofTopic]) => ({
    topic,
    partitions: ofTopic.map(({ partition, next }) => ({ partition, fetchOffset: next, maxBytes })),
  }))
  const fields = { replicaId: -1, isolationLevel: 0, maxWaitTime: waitMs, minBytes: 1, maxBytes: FETCH_BYTES, topics }
  const response = { decode, parse: ({ body }: { body: Fetched[] }) => body }
  return broker.connectionPool.send({ request: fetchRequest(fields), response })
}

export async function* readRange(link: Link, start: Position, to: number): AsyncIterable<StoredRecord[]> {
  const { topic, partition } = start
  for (let from = start.next; from < to; ) {
    const maxBytes = Math.min(PARTITION_FETCH_BYTES, 1 + (to - from - 1) * RECORD_BYTES)
    const { bytes, low } = await link.run(
      async (session) => {
        const [leader] = (await session.byLeader([start])).keys()
        const [fetched] = await fetchFrom(await session.broker(leader), [{ ...start, next: from }], maxBytes, 0)
        return { ...fetched, low: fetched.outOfRange ? (await rangesOf(session, topic))[partition].low : 0 }
      },
      { timeoutMs: timeoutMsFor(maxBytes) },
    )
    const { records, next } = readBatches(bytes, from, FETCH_BYTES)
    const wanted = records.filter(({ offset }) => offset < to)
    if (wanted.length > 0) yield wanted
    // Neither records nor a later start: the log ends before `to`.
    if (Math.max(next, low) <= from) return
    from = Math.max(next, low)
  }
}
