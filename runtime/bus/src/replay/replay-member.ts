import type { Topic } from '@polarstream/topology'
import type { Batch } from '@polarstream/transport'
import type { ReplayRun } from '../analyses.ts'
import { type RunContext, withRetry } from '../context.ts'
import type { Commit, Member, TopicPartition, TopicPosition } from '../membership.ts'
import type { ReplayTask } from './task.ts'
import { groupOf, loadTask, TASKS, taskCollector } from './task-topic.ts'

/** What a member has read of one partition. */
interface Share {
  next: number
  committed: number
  collect: ReturnType<typeof taskCollector>
  /** The offsets of each task that is not finished, in order. */
  unfinished: number[][]
}

export interface ReplayWork {
  /** How many tasks to work on at once. */
  concurrency: number
  runTask(task: ReplayTask): Promise<void>
  afterCommit(): Promise<void>
}

/**
 * A member of a replay's consumer group. It commits a task only when its results are stored, so the tasks of a member
 * that dies are done again by another. Tasks run in the background, and do not hold up a rebalance.
 */
export class ReplayMember implements Member {
  #shares = new Map<number, Share>()
  /** By partition and offset. They outlast a rebalance, after which the same tasks may be delivered again. */
  readonly #begun = new Set<string>()
  readonly #finished = new Set<string>()
  #running = 0
  #failure: { error: unknown } | undefined

  constructor(
    private readonly context: RunContext,
    private readonly run: ReplayRun,
    private readonly work: ReplayWork,
  ) {}

  async assign(assignment: TopicPartition[]): Promise<TopicPosition[]> {
    const { context, run } = this
    const { bus } = context
    this.#shares = new Map()
    const offsets = await withRetry(context, () => bus.admin.committed(bus.nameOf(groupOf(run)), bus.nameOf(TASKS)))
    for (const { partition } of assignment.filter(({ partition }) => partition < run.offsets.length)) {
      const next = Math.max(run.offsets[partition].from, offsets[partition] ?? 0)
      this.#shares.set(partition, { next, committed: next, collect: taskCollector(), unfinished: [] })
    }
    return [...this.#shares].map(([partition, { next }]) => ({ topic: TASKS, partition, next }))
  }

  async processBatch(_topic: Topic, { partition, records, next }: Batch): Promise<void> {
    const share = this.#shares.get(partition)
    if (!share) return
    for (const record of records) {
      if (record.offset < share.next || record.key !== this.run.id) continue
      const offsets = await share.collect(record)
      if (offsets) share.unfinished.push(offsets)
    }
    share.next = Math.max(share.next, next)
    this.#startTasks()
  }

  async tick(commit: Commit): Promise<void> {
    if (this.#failure) throw this.#failure.error
    const moved = [...this.#shares].flatMap(([partition, share]) => {
      share.unfinished = share.unfinished.filter(([offset]) => !this.#finished.has(`${partition}:${offset}`))
      const next = share.unfinished.length > 0 ? Math.min(...share.unfinished[0]) : share.next
      return next > share.committed ? [{ topic: TASKS, partition, next, share } as const] : []
    })
    if (await commit(moved.map(({ share, ...position }) => position))) {
      for (const { share, next } of moved) share.committed = next
    }
    if (!this.context.signal.aborted) await this.work.afterCommit()
  }

  #startTasks(): void {
    while (this.#running < this.work.concurrency && !this.#failure && !this.context.signal.aborted) {
      const task = this.#nextTask()
      if (!task) return
      const { partition, offsets } = task
      this.#begun.add(`${partition}:${offsets[0]}`)
      this.#running++
      loadTask(this.context, partition, offsets)
        .then(this.work.runTask)
        .then(
          () => this.#finished.add(`${partition}:${offsets[0]}`),
          (error) => (this.#failure ??= { error }),
        )
        .then(() => {
          this.#running--
          this.#startTasks()
        })
    }
  }

  /** From the partition that has most left, so that a member that joins later gets a fair share of the rest. */
  #nextTask(): { partition: number; offsets: number[] } | undefined {
    const waiting = [...this.#shares].map(([partition, { unfinished }]) => ({
      partition,
      tasks: unfinished.filter(([offset]) => !this.#begun.has(`${partition}:${offset}`)),
    }))
    const [most] = waiting.sort((a, b) => b.tasks.length - a.tasks.length)
    return most?.tasks[0] && { partition: most.partition, offsets: most.tasks[0] }
  }
}
