import type { Topic } from '@polarstream/topology'
import type { Batch, StoredRecord } from '@polarstream/transport'
import { type RunContext, withRetry } from './context.ts'

/** The records from offset `from` up to `to`. After an outage it continues where it stopped. */
export async function* readRecords(
  context: RunContext,
  topic: Topic,
  partition: number,
  from: number,
  to: number,
): AsyncIterable<StoredRecord> {
  const { bus } = context
  let position = from
  let reading: AsyncIterator<StoredRecord[]> | undefined
  const nextChunk = () => {
    reading ??= bus.transport.read(bus.nameOf(topic), partition, position, to)[Symbol.asyncIterator]()
    return reading.next().catch((error) => {
      reading = undefined
      throw error
    })
  }
  try {
    while (position < to) {
      const chunk = await withRetry(context, nextChunk)
      if (chunk.done) return
      for (const record of chunk.value) {
        position = record.offset + 1
        yield record
      }
    }
  } finally {
    await reading?.return?.()
  }
}

/**
 * A batch's records from `position` on. A group delivers from its committed offset, and a member that is out of date
 * may have moved that either way: so what was seen is skipped, and what was jumped over is fetched.
 */
export async function* recordsFrom(
  context: RunContext,
  topic: Topic,
  position: number,
  { partition, records, next }: Batch,
): AsyncIterable<StoredRecord> {
  yield* readRecords(context, topic, partition, position, records[0]?.offset ?? next)
  yield* records.filter(({ offset }) => offset >= position)
}
