import { LIVE_ANALYSIS, type ResultMessage, type ResultSink } from '@polarstream/core'
import type { DeadLetter } from '@polarstream/schemas'
import { type Sink, type Topic, topicsOf } from '@polarstream/topology'
import type { Batch } from '@polarstream/transport'
import { type RunContext, withRetry } from './context.ts'
import { dismissDeadLetters, readDeadLetters } from './dead-letter-log.ts'
import { deadLetterWriter, ownerOf, type Refusal } from './dead-letters.ts'
import type { Arrival } from './intake.ts'
import { restartWhenStale } from './lost-tail.ts'
import { type Commit, type Member, runMember, type TopicPartition, type TopicPosition } from './membership.ts'
import { parseRef } from './message-store.ts'
import { pause } from './outage.ts'
import { Outbox } from './outbox.ts'
import { PartitionReader, TopicReader } from './partition-reader.ts'
import { isReadableNow } from './retry.ts'

const POLL_MS = 150

export interface SinkOptions extends Pick<Sink, 'name' | 'accepts'> {
  /** Called at every assignment. The new sink gets the stored locations and areas of its partitions first. */
  openSink(): ResultSink | Promise<ResultSink>
  /** Background work. It never runs during another call to the sink. */
  onTick?(): Promise<void>
}

/**
 * Hands results to a sink. One that makes it throw is refused, so that it cannot hold up the others.
 * Returns whether the sink was told of a deletion.
 */
async function feed(
  sink: ResultSink,
  topic: Topic,
  arrivals: AsyncIterable<Arrival>,
  refuse: (r: Refusal) => void,
  committed = 0,
): Promise<boolean> {
  let deleted = false
  for await (const { message, ref, value } of arrivals) {
    try {
      if (message.type !== 'Deletion') sink.accept(message as ResultMessage)
      // Once is enough: after a restart, the sink is not given what was deleted.
      else if (parseRef(ref).offsets[0] >= committed) {
        sink.forget?.(message.body.campaign, message.body.analysis)
        deleted = true
      }
    } catch (error) {
      refuse({ ...ownerOf(message), topic, ref, value, code: 'STAGE_FAILED', reason: String(error) })
    }
  }
  return deleted
}

class SinkMember implements Member {
  #sink: ResultSink | undefined
  #shares: { reader: PartitionReader; refuse(refusal: Refusal): void; committed: number }[] = []
  readonly #outbox: Outbox

  constructor(
    private readonly context: RunContext,
    private readonly options: SinkOptions,
  ) {
    this.#outbox = new Outbox(context)
  }

  async assign(assignment: TopicPartition[]): Promise<TopicPosition[]> {
    const { context, options } = this
    const { bus } = context
    const writeLetter = deadLetterWriter(context, this.#outbox, options.name, LIVE_ANALYSIS)
    const sink = await options.openSink()
    this.#sink = sink
    this.#shares = []
    // `locations` comes first, because a deletion in it must not drop the areas that were stored after it.
    for (const topic of topicsOf(options.accepts)) {
      const offsets = await withRetry(context, () => bus.admin.committed(bus.nameOf(options.name), bus.nameOf(topic)))
      const ranges = await withRetry(context, () => bus.ranges(topic))
      for (const { partition } of assignment.filter((place) => place.topic === topic)) {
        const { low, high } = ranges[partition]
        const committed = offsets[partition] ?? 0
        const refuse = (refusal: Refusal) => {
          if (Math.max(...parseRef(refusal.ref).offsets) >= committed) writeLetter(refusal)
        }
        const reader = new PartitionReader(context, topic, partition, refuse)
        reader.position = Math.max(low, topic === 'progress' && committed <= high ? committed : 0)
        this.#shares.push({ reader, refuse, committed })
        // To the end, not to the committed offset: a flush in between would bring back what was replaced since.
        await feed(sink, topic, reader.until(high), refuse, committed)
      }
    }
    await withRetry(context, () => sink.flush())
    await this.#clearLettersOfOlderRelease()
    return this.#shares.map(({ reader: { topic, partition, position } }) => ({ topic, partition, next: position }))
  }

  /** The sink has just been given all that is stored, also the messages that an older release could not read. */
  async #clearLettersOfOlderRelease(): Promise<void> {
    const { context, options } = this
    const isOurs = ({ stage, topic, partition }: DeadLetter) =>
      stage === options.name &&
      this.#shares.some(({ reader }) => context.bus.nameOf(reader.topic) === topic && reader.partition === partition)
    await dismissDeadLetters(context, (await readDeadLetters(context)).filter(isOurs).filter(isReadableNow))
  }

  async processBatch(topic: Topic, batch: Batch): Promise<void> {
    const sink = this.#sink
    const share = this.#shares.find(({ reader }) => reader.topic === topic && reader.partition === batch.partition)
    if (!sink || !share) return
    if (await feed(sink, topic, share.reader.through(batch), share.refuse)) await this.#feedAreasAgain(sink)
    await withRetry(this.context, () => sink.flush())
  }

  /** The topics come in no order, so a deletion may have dropped areas that were stored after it. */
  async #feedAreasAgain(sink: ResultSink): Promise<void> {
    for (const { reader } of this.#shares.filter((share) => share.reader.topic === 'areas')) {
      const again = new PartitionReader(this.context, 'areas', reader.partition)
      await feed(sink, 'areas', again.until(reader.position), () => {})
    }
  }

  async tick(commit: Commit): Promise<void> {
    await this.options.onTick?.()
    const moved = this.#shares.filter(({ reader, committed }) => reader.position !== committed)
    await this.#outbox.flush()
    const offsets = moved.map(({ reader: { topic, partition, position } }) => ({ topic, partition, next: position }))
    if (await commit(offsets)) for (const share of moved) share.committed = share.reader.position
  }
}

/** Feeds a sink as a member of a group, and commits only what the sink has flushed. */
export function runSink(context: RunContext, options: SinkOptions): Promise<void> {
  const run = () => runMember(context, options.name, topicsOf(options.accepts), new SinkMember(context, options))
  return restartWhenStale(context, run)
}

/**
 * Feeds a sink every stored result and then every new one, outside any group, until stopped. `wait` is the pause
 * between two polls, and resolves to false to stop.
 */
export async function followResults(
  context: RunContext,
  { accepts }: Sink,
  sink: ResultSink,
  wait = (ms: number) => pause(ms, context.signal),
): Promise<void> {
  const skip = ({ topic, ref, reason }: Refusal) => context.log.warn({ topic, ref, reason }, 'message skipped')
  const readers = topicsOf(accepts).map((topic) => ({ topic, reader: new TopicReader(context, topic, skip) }))
  do {
    for (const { topic, reader } of readers) {
      if (!(await feed(sink, topic, reader.fresh(), skip))) continue
      // The deletion may have dropped areas that were stored after it.
      for (const other of readers) if (other.topic === 'areas') other.reader = new TopicReader(context, 'areas', skip)
    }
    await withRetry(context, () => sink.flush())
    context.meter?.ready()
  } while (await wait(POLL_MS))
}
