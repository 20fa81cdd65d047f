import { routeOf, type Topic } from '@polarstream/topology'
import type { Batch, StoredRecord } from '@polarstream/transport'
import { type RunContext, withRetry } from './context.ts'
import { misplaced, type Refusal } from './dead-letters.ts'
import { deletionsOf } from './deletions.ts'
import { type Arrival, intake, slicesInMemory } from './intake.ts'
import { isReplacedBefore, lostTailText, markOf, type RecordMark } from './lost-tail.ts'
import { MessageStore } from './message-store.ts'
import { readRecords, recordsFrom } from './records.ts'

const SLICE_CACHE_BYTES = 8 * 1024 * 1024

/** Reads the messages that belong in one partition of a topic, in order. Each comes once, unless the partition loses its tail. */
export class PartitionReader {
  /** The offset to read next. */
  position = 0
  #lastRecord: RecordMark | undefined
  readonly #admit: ReturnType<typeof intake>

  constructor(
    private readonly context: RunContext,
    readonly topic: Topic,
    readonly partition: number,
    private readonly refuse: (refusal: Refusal) => void = () => {},
  ) {
    this.#admit = intake(new MessageStore(context, topic, SLICE_CACHE_BYTES), partition, slicesInMemory(), refuse)
  }

  until(high: number): AsyncIterable<Arrival> {
    return this.#read(readRecords(this.context, this.topic, this.partition, this.position, high), high)
  }

  through(batch: Batch): AsyncIterable<Arrival> {
    return this.#read(recordsFrom(this.context, this.topic, this.position, batch), batch.next)
  }

  /** After the partition has lost its tail, new records may lie before the position. */
  startAgain(): void {
    const reason = lostTailText(this.context, this.topic, this.partition)
    this.context.log.warn({ reason }, 'reading a partition again from its start')
    this.position = 0
    this.#lastRecord = undefined
  }

  async *#read(records: AsyncIterable<StoredRecord>, end: number): AsyncIterable<Arrival> {
    let before = this.#lastRecord
    for await (const record of records) {
      this.context.signal.throwIfAborted()
      if (before && (await isReplacedBefore(this.context, this.topic, this.partition, [before, record]))) {
        this.startAgain()
        return yield* this.until(end)
      }
      before = undefined
      this.#lastRecord = markOf(record)
      this.context.meter?.consumed(1, record.value?.length ?? 0)
      const arrival = await this.#admit(record)
      if (arrival && !(await deletionsOf(this.context).coversMessage(this.context, this.topic, arrival))) {
        if (routeOf(arrival.message).topic === this.topic) yield arrival
        else this.refuse({ ...arrival, ...misplaced(arrival.message), topic: this.topic })
      }
      this.position = record.offset + 1
    }
    this.position = Math.max(this.position, end)
  }
}

/** Reads a whole topic outside any group. Each call of `fresh` gives what has come since the last. */
export class TopicReader {
  readonly #readers: PartitionReader[] = []

  constructor(
    private readonly context: RunContext,
    private readonly topic: Topic,
    private readonly refuse?: (refusal: Refusal) => void,
  ) {}

  /** `starts` and `ends` limit, by partition, the offsets that are wanted. */
  async *fresh(starts: number[] = [], ends: number[] = []): AsyncIterable<Arrival> {
    const { context, topic } = this
    for (const { partition, low, high } of await withRetry(context, () => context.bus.ranges(topic))) {
      this.#readers[partition] ??= new PartitionReader(context, topic, partition, this.refuse)
      const reader = this.#readers[partition]
      reader.position = Math.max(reader.position, low, starts[partition] ?? 0)
      if (reader.position > high) reader.startAgain()
      yield* reader.until(Math.min(high, ends[partition] ?? high))
    }
  }
}
