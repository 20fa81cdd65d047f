// After a power cut or an unclean election, a partition can lose its last records and give their offsets to new ones.
// A reader notices that by remembering the broker's timestamp of the last record that it has read.
import { PolarstreamError } from '@polarstream/core'
import type { Topic } from '@polarstream/topology'
import type { StoredRecord } from '@polarstream/transport'
import { type RunContext, withRetry } from './context.ts'
import { pause } from './outage.ts'
import { readRecords } from './records.ts'

/** No broker restarts, and no leader is replaced, in less time than this. */
const SHORTEST_OUTAGE_MS = 3000
const REJOIN_PAUSE_MS = 1000

export type RecordMark = Pick<StoredRecord, 'offset' | 'timestampMs'>

export const markOf = ({ offset, timestampMs }: RecordMark): RecordMark => ({ offset, timestampMs })

/** What a member holds in memory no longer fits what is stored. It must start again from the stored state. */
export class StaleStateError extends PolarstreamError {
  constructor(message: string) {
    super('NOT_FOUND', message)
  }
}

export const lostTailText = ({ bus }: RunContext, topic: Topic, partition: number): string =>
  `${bus.nameOf(topic)}, partition ${partition}, has lost its last records`

async function markAt(context: RunContext, topic: Topic, partition: number, from: number, to = from + 1) {
  for await (const record of readRecords(context, topic, partition, from, to)) return markOf(record)
  return undefined
}

/** Whether another record has taken the offset of the marked one. One that has expired or been compacted is not replaced. */
export async function isReplaced(context: RunContext, topic: Topic, partition: number, mark: RecordMark) {
  const stored = await markAt(context, topic, partition, mark.offset)
  return stored !== undefined && stored.timestampMs !== mark.timestampMs
}

/** The same before reading `next`. It asks the broker only if there was time for an outage between the two. */
export async function isReplacedBefore(
  context: RunContext,
  topic: Topic,
  partition: number,
  [last, next]: [RecordMark | undefined, RecordMark],
): Promise<boolean> {
  const gapMs = next.timestampMs - (last?.timestampMs ?? next.timestampMs)
  return last !== undefined && (gapMs < 0 || gapMs >= SHORTEST_OUTAGE_MS) && isReplaced(context, topic, partition, last)
}

/** The first offset whose record is later than `timeMs`, or the end of the partition. */
export async function firstOffsetAfter(context: RunContext, topic: Topic, partition: number, timeMs: number) {
  let { low, high } = (await withRetry(context, () => context.bus.ranges(topic)))[partition]
  while (low < high) {
    const middle = Math.floor((low + high) / 2)
    const mark = await markAt(context, topic, partition, middle, high)
    if (mark && mark.timestampMs <= timeMs) low = mark.offset + 1
    else high = middle
  }
  return low
}

/** The transport reports a position beyond the end of a partition in these words. */
const isStale = (error: unknown): error is Error =>
  error instanceof StaleStateError || (error instanceof PolarstreamError && /lost its last records/.test(error.message))

/** Runs a member of a group, and starts it again whenever its state has become stale. */
export async function restartWhenStale(context: RunContext, run: () => Promise<void>, repair?: () => Promise<void>) {
  do {
    try {
      return await run()
    } catch (error) {
      if (!isStale(error)) throw error
      context.log.warn({ reason: error.message }, 'restarting from the stored state')
      await repair?.()
    }
  } while (await pause(REJOIN_PAUSE_MS, context.signal))
}
