// Reading by offset, outside any group.
import { rangesOf } from './admin/offsets.ts'
import type { RetryingClient } from './connection/client.ts'
import { ignoring } from './connection/failures.ts'
import type { Session } from './connection/session.ts'
import type { Driver, Fetcher } from './driver.ts'
import { byTopic } from './records.ts'
import type { Batch, Position, StoredRecord } from './transport.ts'

export interface FetchedBatch extends Batch {
  /** The position was before the first stored offset. The batch has no records, and `next` is that offset. */
  expired?: boolean
  /** The position is past the end of the log. */
  pastEnd?: boolean
}

/** Fetches once. For a position outside its log, a batch without records says on which side it lies. */
export async function fetchInRange(session: Session, fetcher: Fetcher, positions: Position[]): Promise<FetchedBatch[]> {
  const batches: FetchedBatch[] | undefined = await fetcher
    .fetch(session, positions)
    .catch(ignoring('OFFSET_OUT_OF_RANGE'))
  if (batches) return batches
  const outside: FetchedBatch[] = []
  for (const [topic, ofTopic] of byTopic(positions)) {
    const ranges = await rangesOf(session, topic)
    for (const { partition, next } of ofTopic) {
      const { low, high } = ranges[partition]
      if (next < low) outside.push({ topic, partition, records: [], next: low, high, expired: true })
      if (next > high) outside.push({ topic, partition, records: [], next, high, pastEnd: true })
    }
  }
  return outside
}

export async function* readRange(
  client: RetryingClient,
  driver: Driver,
  start: Position,
  to: number,
): AsyncIterable<StoredRecord[]> {
  const position = { ...start }
  const fetcher = driver.fetcher({ waitMs: 0, records: to - start.next })
  const fetchNext = async (session: Session) => {
    const [batch] = await fetchInRange(session, fetcher, [position])
    const endsEarly = batch && !batch.pastEnd && batch.high < to && batch.next >= batch.high
    if (!endsEarly || to >= Number.MAX_SAFE_INTEGER) return batch
    // A new leader shows fewer records for a moment. Unlike a fetch, a request for offsets fails during that time.
    return { ...batch, high: (await rangesOf(session, start.topic))[start.partition].high }
  }
  try {
    for (let end = to; position.next < end; ) {
      const batch = await client.run(`read ${start.topic}`, fetchNext)
      if (!batch) continue
      position.next = batch.next
      end = Math.min(to, batch.high)
      const wanted = batch.records.filter(({ offset }) => offset < to)
      if (wanted.length > 0) yield wanted
    }
  } finally {
    fetcher.close()
  }
}
