import { setImmediate as yieldToEventLoop } from 'node:timers/promises'
import type { Fragment } from '@polarstream/schemas'
import { type AnyStage, routeOf } from '@polarstream/topology'
import type { Batch, PartitionRange, StoredRecord } from '@polarstream/transport'
import { type RunContext, withRetry } from '../context.ts'
import { misplaced, NO_OWNER, ownerOf } from '../dead-letters.ts'
import { deletionsOf } from '../deletions.ts'
import { type Assembly, addSlice, assemblyKey } from '../fragments.ts'
import { type Arrival, intake } from '../intake.ts'
import { isReplacedBefore, lostTailText, markOf, StaleStateError } from '../lost-tail.ts'
import { type MessageStore, refOf } from '../message-store.ts'
import type { Outbox } from '../outbox.ts'
import { recordsFrom } from '../records.ts'
import { partitionOf } from '../routing.ts'
import { isStageKey, type KeyState, SLICES } from './changelog.ts'
import { handle, type ProcessorContext, recompute, settle } from './processor.ts'
import { expiredRecords } from './recovery.ts'
import type { StageLetters } from './stage-letters.ts'
import type { StateStore } from './state-store.ts'

/** Heartbeats, acknowledgements and /health share the thread, so a long batch yields to them this often. */
const YIELD_EVERY_MS = 3

/** What the partitions of one stage share. */
export interface StageResources {
  context: RunContext
  store: MessageStore
  outbox: Outbox
  processorContext: ProcessorContext
  stageFor(campaign: string): Promise<AnyStage>
  letters: StageLetters
}

/** Takes one partition's records through a stage. */
export class PartitionProcessor {
  readonly #admit: ReturnType<typeof intake>
  #lastForwardedKey: string | undefined

  constructor(
    private readonly resources: StageResources,
    readonly partition: number,
    readonly stateStore: StateStore,
    /** The number of partitions over which the stage spreads its keys. */
    private readonly partitionsInUse: number,
  ) {
    const collect = (fragment: Fragment, offset: number) => this.#collect(fragment, offset)
    this.#admit = intake(resources.store, partition, collect, (refusal) => resources.letters.refuse(refusal))
  }

  async processBatch(batch: Batch): Promise<void> {
    const { context, store, outbox } = this.resources
    let isFirst = true
    let yieldedMs = performance.now()
    for await (const record of recordsFrom(context, store.topic, this.stateStore.position, batch)) {
      if (context.signal.aborted) return
      if (isFirst) await this.#requireSameTail(record)
      isFirst = false
      if (this.stateStore.position < record.offset) await this.#skipGap(record.offset)
      context.meter?.consumed(1, record.value?.length ?? 0)
      const arrival = await this.#admit(record)
      if (arrival && !(await this.#isDeleted(arrival)) && this.#belongsHere(arrival)) await this.#process(arrival)
      this.stateStore.position = record.offset + 1
      this.stateStore.lastRecord = markOf(record)
      if (performance.now() - yieldedMs > YIELD_EVERY_MS) {
        await Promise.all([yieldToEventLoop(), outbox.waitForRoom()])
        yieldedMs = performance.now()
      }
    }
    if (this.stateStore.position < batch.next) await this.#skipGap(batch.next)
    await outbox.waitForRoom()
  }

  async settle(key: string, keyState: KeyState): Promise<void> {
    const { context, store, processorContext, stageFor } = this.resources
    if (await this.stateStore.changelog.isDeleted(keyState)) this.stateStore.set(key, { ...keyState, phase: 'gone' })
    else if (isStageKey(key)) {
      const stage = await stageFor(keyState.campaign as string)
      this.stateStore.set(key, await settle(stage, processorContext, key, keyState))
      context.log.info({ key }, 'no more messages have arrived, so the unfinished sweep or take is reported')
    } else {
      this.stateStore.set(key, { ...keyState, phase: 'settled' })
      context.log.warn(
        { topic: store.topic, ref: keyState.lastRef },
        'a message lacks fragments; the stage waits for them',
      )
    }
  }

  /** Brings one outdated key up to date. Returns false if there is none left. */
  async recomputeNext(): Promise<boolean> {
    const { processorContext, stageFor } = this.resources
    const key = this.stateStore.outdatedKeys.at(-1)
    if (key === undefined) return false
    const keyState = isStageKey(key) ? await this.stateStore.get(key) : undefined
    if (keyState) {
      const stage = await stageFor(keyState.campaign as string)
      this.stateStore.set(key, await recompute(stage, processorContext, key, keyState))
    }
    // The key is removed last, so that the partition does not count as done if the work is interrupted.
    this.stateStore.outdatedKeys.pop()
    return true
  }

  /** Moves past records that the broker has deleted unread, and writes a dead letter for them. */
  skipExpired(range: PartitionRange): void {
    const { context, store, letters } = this.resources
    if (this.stateStore.position >= range.low) return
    letters.refuse(expiredRecords(context, store.topic, range, this.stateStore.position))
    this.stateStore.position = range.low
  }

  /** Checks, before `record` is read, that the record before it is still the one that was read. */
  async #requireSameTail(record: StoredRecord): Promise<void> {
    const { context, store } = this.resources
    const { partition, stateStore } = this
    if (await isReplacedBefore(context, store.topic, partition, [stateStore.lastRecord, record])) {
      throw new StaleStateError(lostTailText(context, store.topic, partition))
    }
  }

  /** Offsets without records are those of expired records, or else of compacted ones or of transaction markers. */
  async #skipGap(next: number): Promise<void> {
    const { context, store } = this.resources
    const range = (await withRetry(context, () => context.bus.ranges(store.topic)))[this.partition]
    this.skipExpired({ ...range, low: Math.min(range.low, next) })
    this.stateStore.position = next
  }

  #isDeleted(arrival: Arrival): Promise<boolean> {
    const { context, store } = this.resources
    return deletionsOf(context).coversMessage(context, store.topic, arrival)
  }

  /** A message that does not belong in this partition is refused or forwarded. */
  #belongsHere(arrival: Arrival): boolean {
    const { context, store, outbox, letters } = this.resources
    const route = routeOf(arrival.message)
    if (route.topic !== store.topic) {
      letters.refuse({ ...arrival, ...misplaced(arrival.message), topic: store.topic })
      return false
    }
    const home = partitionOf(route.key, this.partitionsInUse)
    if (home === this.partition) return true
    outbox.add(outbox.publisher.place(route, arrival.value, home))
    context.meter?.forwarded()
    if (route.key !== this.#lastForwardedKey) {
      context.log.warn(
        { key: route.key, from: this.partition, to: home },
        'a message was in the wrong partition, and is forwarded',
      )
    }
    this.#lastForwardedKey = route.key
    return false
  }

  async #process(arrival: Arrival): Promise<void> {
    const { processorContext, stageFor, letters } = this.resources
    const stage = await stageFor(ownerOf(arrival.message).campaign as string)
    await letters.noteHandled(arrival, await handle(stage, processorContext, this.stateStore, arrival))
  }

  /** Slices are checkpointed like any state, so a message that is cut by a crash or a rebalance still arrives. */
  async #collect(fragment: Fragment, offset: number): Promise<number[] | undefined> {
    const key = SLICES + assemblyKey(fragment)
    const state = ((await this.stateStore.get(key))?.state ?? {}) as Assembly
    const offsets = addSlice(state, fragment, offset)
    const lastRef = refOf(this.partition, [offset])
    this.stateStore.set(key, { ...NO_OWNER, phase: offsets ? 'gone' : 'open', state, lastRef })
    return offsets
  }
}
