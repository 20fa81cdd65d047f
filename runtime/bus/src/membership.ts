import type { Topic } from '@polarstream/topology'
import type { Batch, GroupMember } from '@polarstream/transport'
import { type RunContext, withRetry } from './context.ts'
import { isOutage, pause } from './outage.ts'

const TICK_MS = 500

export interface TopicPartition {
  topic: Topic
  partition: number
}

/** A partition, and the offset to read next. */
export interface TopicPosition extends TopicPartition {
  next: number
}

/** Stores the offsets to read next; false if the group has moved on or the broker is unavailable. */
export type Commit = (offsets: TopicPosition[]) => Promise<boolean>

/** A group's member. Its methods are called one at a time, and none after one has thrown. */
export interface Member {
  /** Gets the whole new share of the partitions, and returns where to read on. The group's offsets play no part. */
  assign(assignment: TopicPartition[]): Promise<TopicPosition[]>
  processBatch(topic: Topic, batch: Batch): Promise<void>
  /** The broker has become unavailable. Unlike the other methods, this may be called at any time. */
  onOutage?(): void
  /** About twice a second, and once more at a clean stop. */
  tick(commit: Commit): Promise<void>
}

/** Runs a member until the signal asks it to stop, or it fails. */
export async function runMember(context: RunContext, group: string, topics: Topic[], member: Member): Promise<void> {
  const { bus, log, signal } = context
  const topicOf = new Map(topics.map((topic) => [bus.nameOf(topic), topic]))
  const failed = new AbortController()
  const ended = AbortSignal.any([signal, failed.signal])
  const onBroker = (position: TopicPosition) => ({ ...position, topic: bus.nameOf(position.topic) })
  let turns = Promise.resolve()
  const inTurn = (work: () => Promise<void>) => {
    turns = turns.then(() => (failed.signal.aborted ? undefined : work())).catch((error) => failed.abort(error))
    return turns
  }

  const joined: GroupMember = await withRetry(context, () =>
    bus.transport.join(bus.nameOf(group), [...topicOf.keys()], {
      async onAssignment(partitions) {
        let starts: TopicPosition[] = []
        await inTurn(async () => {
          if (signal.aborted) return
          const assignment = partitions.map(({ topic, partition }) => ({
            topic: topicOf.get(topic) as Topic,
            partition,
          }))
          context.meter?.assigned(assignment)
          starts = await member.assign(assignment)
          log.info({ partitions: partitions.length }, 'assigned')
          context.meter?.ready()
        })
        return starts.map(onBroker)
      },
      onExpired: ({ topic, partition, next, low }) =>
        log.warn({ topic, partition, from: next, to: low }, 'the broker deleted records before they were read'),
      onBatch: (batch) =>
        inTurn(async () => {
          if (!signal.aborted) await member.processBatch(topicOf.get(batch.topic) as Topic, batch)
        }),
      onOutage(error) {
        log.warn({ reason: error.message }, 'waiting for a server')
        member.onOutage?.()
      },
      onFatal: (error) => failed.abort(error),
    }),
  )
  const commit: Commit = async (offsets) => offsets.length === 0 || joined.commit(offsets.map(onBroker))

  while (await pause(TICK_MS, ended)) await inTurn(() => member.tick(commit))
  await inTurn(() => member.tick(commit))
  await joined.close()
  if (failed.signal.aborted && !isStop(failed.signal.reason, signal)) throw failed.signal.reason
}

/** Whether an error only says that work was cut short by a stop. What was not committed is done again. */
export const isStop = (error: unknown, signal: AbortSignal): boolean =>
  signal.aborted && (error === signal.reason || isOutage(error))
