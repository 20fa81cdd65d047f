import { setImmediate as yieldToEventLoop } from 'node:timers/promises'
import type { Fragment } from '@polarstream/schemas'
import { type AnyStage, routeOf } from '@polarstream/topology'
import type { Batch } from '@polarstream/transport'
import { type RunContext, withRetry } from '../context.ts'
import { misplaced, NO_OWNER, ownerOf, type Refusal } from '../dead-letters.ts'
import { type Assembly, addSlice, assemblyKey } from '../fragments.ts'
import { type Arrival, intake } from '../intake.ts'
import { isGone, type MessageStore, refOf } from '../message-store.ts'
import type { Outbox } from '../outbox.ts'
import { recordsFrom } from '../records.ts'
import { partitionOf } from '../routing.ts'
import type { KeyState } from './changelog.ts'
import { handle, type ProcessorContext, recompute, settle } from './processor.ts'
import type { StateStore } from './state-store.ts'

const SLICES = 'slices/'
/** Heartbeats, acknowledgements and /health share the thread, so a long batch lets them in this often. */
const YIELD_EVERY_MS = 3

export const isStageKey = (key: string): boolean => !key.startsWith(SLICES)

/** What the partitions of one stage share. */
export interface StageResources {
  context: RunContext
  store: MessageStore
  outbox: Outbox
  processorContext: ProcessorContext
  stageFor(campaign: string): Promise<AnyStage>
  refuse(refusal: Refusal): void
}

/** Takes one partition's records through a stage. */
export class PartitionProcessor {
  readonly #admit: ReturnType<typeof intake>

  constructor(
    private readonly resources: StageResources,
    readonly partition: number,
    readonly stateStore: StateStore,
  ) {
    const collect = (fragment: Fragment, offset: number) => this.#collect(fragment, offset)
    this.#admit = intake(resources.store, partition, collect, resources.refuse)
  }

  async processBatch(batch: Batch): Promise<void> {
    const { context, store, outbox } = this.resources
    let yieldedMs = performance.now()
    for await (const record of recordsFrom(context, store.topic, this.stateStore.position, batch)) {
      if (context.signal.aborted) return
      context.meter?.consumed(1, record.value?.length ?? 0)
      const arrival = await this.#admit(record)
      if (arrival && (await this.#belongsHere(arrival))) await this.#process(arrival)
      this.stateStore.position = record.offset + 1
      if (performance.now() - yieldedMs > YIELD_EVERY_MS) {
        await Promise.all([yieldToEventLoop(), outbox.waitForRoom()])
        yieldedMs = performance.now()
      }
    }
    this.stateStore.position = Math.max(this.stateStore.position, batch.next)
    await outbox.waitForRoom()
  }

  async settle(key: string, keyState: KeyState): Promise<void> {
    const { context, store, processorContext, stageFor } = this.resources
    if (isStageKey(key)) {
      const stage = await stageFor(keyState.campaign as string)
      this.stateStore.set(key, await settle(stage, processorContext, keyState))
      context.log.info({ key }, 'idle, so reported as it is')
    } else {
      this.stateStore.set(key, { ...keyState, phase: 'settled' })
      context.log.warn({ topic: store.topic, ref: keyState.lastRef }, 'a message lacks fragments; it waits for them')
    }
  }

  /** Brings one outdated key up to date. Returns false if there is none left. */
  async recomputeNext(): Promise<boolean> {
    const { context, processorContext, stageFor } = this.resources
    const key = this.stateStore.outdatedKeys.at(-1)
    if (key === undefined) return false
    const keyState = isStageKey(key) ? await this.stateStore.get(key) : undefined
    try {
      if (keyState) {
        const stage = await stageFor(keyState.campaign as string)
        this.stateStore.set(key, await recompute(stage, processorContext, keyState))
      }
    } catch (error) {
      if (!isGone(error)) throw error
      context.log.warn({ key, reason: error.message }, "an older release's result cannot be computed again")
    }
    // Only now: if the work is cut short, the partition must not count as done.
    this.stateStore.outdatedKeys.pop()
    return true
  }

  /** If not, the message is refused or sent on. */
  async #belongsHere(arrival: Arrival): Promise<boolean> {
    const { context, store, outbox, refuse } = this.resources
    const { bus } = context
    const route = routeOf(arrival.message)
    if (route.topic !== store.topic) {
      refuse({ ...arrival, ...misplaced(arrival.message), topic: store.topic })
      return false
    }
    const home = () => partitionOf(route.key, bus.partitions(store.topic))
    if (home() === this.partition) return true
    // Two instances that disagreed on the number of partitions would pass it back and forth for ever.
    await withRetry(context, () => bus.ranges(store.topic))
    if (home() === this.partition) return true
    outbox.add(outbox.publisher.place(route, arrival.value))
    context.meter?.forwarded()
    context.log.warn({ key: route.key, from: this.partition, to: home() }, 'on the wrong partition, so forwarded')
    return false
  }

  async #process(arrival: Arrival): Promise<void> {
    const { processorContext, stageFor } = this.resources
    await handle(
      await stageFor(ownerOf(arrival.message).campaign as string),
      processorContext,
      this.stateStore,
      arrival,
    )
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
