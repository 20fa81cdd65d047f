// The tasks of all replays share one topic. Those of one run lie between two offsets, under the run's id as their key.
import { PolarstreamError } from '@polarstream/core'
import type { StoredRecord } from '@polarstream/transport'
import type { ReplayRun } from '../analyses.ts'
import { type RunContext, withRetry } from '../context.ts'
import { slicesInMemory } from '../intake.ts'
import { decodeRecord, MessageStore, refOf } from '../message-store.ts'
import { Outbox } from '../outbox.ts'
import { topicSettings } from '../topics.ts'
import type { ReplayTask } from './task.ts'

export const TASKS = 'replay-tasks'

export const groupOf = ({ id }: ReplayRun): string => `replay-${id}`

export async function createTaskTopic(context: RunContext): Promise<void> {
  const { bus } = context
  await withRetry(context, () => bus.admin.ensureTopics([{ name: bus.nameOf(TASKS), ...topicSettings(TASKS) }]))
}

/** Assigns the tasks to the partitions in turn, so that the members of the group get equal shares. */
export async function storeTasks(context: RunContext, id: string, tasks: ReplayTask[]): Promise<ReplayRun['offsets']> {
  const ranges = () => withRetry(context, () => context.bus.ranges(TASKS))
  const before = await ranges()
  const outbox = new Outbox(context)
  for (const [index, task] of tasks.entries()) {
    outbox.add(
      outbox.publisher.place({ topic: TASKS, key: id }, Buffer.from(JSON.stringify(task)), index % before.length),
    )
    await outbox.waitForRoom()
  }
  await outbox.flush()
  const after = await ranges()
  return before.map(({ partition, high }) => ({ from: high, to: after[partition].high }))
}

export async function areTasksStored(context: RunContext, { offsets }: ReplayRun): Promise<boolean> {
  const ranges = await withRetry(context, () => context.bus.ranges(TASKS))
  return offsets.every(({ from, to }, at) => from === to || (ranges[at]?.low <= from && to <= ranges[at].high))
}

/** Returns a function that gives the offsets of the task that a record completes, if it does. */
export function taskCollector(): (record: StoredRecord) => Promise<number[] | undefined> {
  const collect = slicesInMemory()
  return async (record) => {
    if (record.value?.toString('latin1', 0, 1) === '{') return [record.offset]
    const { type, body } = decodeRecord(record)
    if (type === 'Fragment') return collect(body, record.offset)
    throw new PolarstreamError('SERVER_REFUSED', `offset ${record.offset} of ${TASKS} holds no task of a replay`)
  }
}

export async function loadTask(context: RunContext, partition: number, offsets: number[]): Promise<ReplayTask> {
  return (await new MessageStore(context, TASKS, 0).json(refOf(partition, offsets))) as ReplayTask
}

/** How many of a run's tasks the group has committed, on all machines together. */
export async function tasksDone(context: RunContext, run: ReplayRun): Promise<number> {
  const { bus } = context
  const committed = await withRetry(context, () => bus.admin.committed(bus.nameOf(groupOf(run)), bus.nameOf(TASKS)))
  let [all, left] = [0, 0]
  for (const [partition, { from, to }] of run.offsets.entries()) {
    all += to - from
    left += Math.max(0, to - Math.max(from, committed[partition] ?? 0))
  }
  // A task is one record, unless it was cut into fragments.
  return left === 0 ? run.tasks : Math.floor((run.tasks * (all - left)) / all)
}
