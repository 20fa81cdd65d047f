import { setImmediate as breathe } from 'node:timers/promises'
import type { Fragment } from '@polarstream/schemas'
import type { Batch } from '@polarstream/transport'
import { patiently, type RunContext } from '../context.ts'
import { misplaced, NO_OWNER, ownerOf, type Refusal } from '../dead-letters.ts'
import { type Assembly, addSlice, assemblyKey } from '../fragments.ts'
import { type Arrival, intake } from '../intake.ts'
import { type MessageStore, refOf } from '../message-store.ts'
import type { Outbox } from '../outbox.ts'
import { recordsFrom } from '../records.ts'
import { partitionOf, routeOf } from '../routing.ts'
import type { Held } from './changelog.ts'
import { type AnyStage, handle, type Surroundings, settle } from './gatherer.ts'
import type { StateTable } from './state-table.ts'

const SLICES = 'slices/'
/** Heartbeats, acknowledgements and /health share the thread, so a long batch lets them in this often. */
const BREATHE_EVERY_MS = 3

export const isStageKey = (key: string): boolean => !key.startsWith(SLICES)

/** What the partitions of one stage share. */
export interface Workshop {
  context: RunContext
  store: MessageStore
  outbox: Outbox
  surroundings: Surroundings
  stageFor(campaign: string): Promise<AnyStage>
  refuse(refusal: Refusal): void
}

/** Takes one partition's records through a stage. */
export class PartitionProcessor {
  readonly #admit: ReturnType<typeof intake>

  constructor(
    private readonly workshop: Workshop,
    readonly partition: number,
    readonly table: StateTable,
  ) {
    const collect = (fragment: Fragment, offset: number) => this.#collect(fragment, offset)
    this.#admit = intake(workshop.store, partition, collect, workshop.refuse)
  }

  async take(batch: Batch): Promise<void> {
    const { context, store, outbox } = this.workshop
    let breathedMs = performance.now()
    for await (const record of recordsFrom(context, store.topic, this.table.position, batch)) {
      if (context.signal.aborted) return
      context.meter?.consumed(1, record.value?.length ?? 0)
      const arrival = await this.#admit(record)
      if (arrival && (await this.#belongsHere(arrival))) await this.#process(arrival)
      this.table.position = record.offset + 1
      if (performance.now() - breathedMs > BREATHE_EVERY_MS) {
        await Promise.all([breathe(), outbox.room()])
        breathedMs = performance.now()
      }
    }
    this.table.position = Math.max(this.table.position, batch.next)
    await outbox.room()
  }

  async settle(key: string, held: Held): Promise<void> {
    const { context, store, surroundings, stageFor } = this.workshop
    if (isStageKey(key)) {
      const stage = await stageFor(held.campaign as string)
      this.table.set(key, await settle(stage, surroundings, held))
      context.log.info({ key }, 'idle, so reported as it is')
    } else {
      this.table.set(key, { ...held, phase: 'settled' })
      context.log.warn({ topic: store.topic, ref: held.lastRef }, 'a message lacks fragments; it waits for them')
    }
  }

  /** If not, the message is refused or sent on. */
  async #belongsHere(arrival: Arrival): Promise<boolean> {
    const { context, store, outbox, refuse } = this.workshop
    const { bus } = context
    const route = routeOf(arrival.message)
    if (route.topic !== store.topic) {
      refuse({ ...arrival, ...misplaced(arrival.message), topic: store.topic })
      return false
    }
    const home = () => partitionOf(route.key, bus.partitions(store.topic))
    if (home() === this.partition) return true
    // Two instances that disagreed on the number of partitions would pass it back and forth for ever.
    await patiently(context, () => bus.ranges(store.topic))
    if (home() === this.partition) return true
    outbox.add(outbox.publisher.place(route, arrival.value))
    context.meter?.forwarded()
    context.log.warn({ key: route.key, from: this.partition, to: home() }, 'on the wrong partition, so forwarded')
    return false
  }

  async #process(arrival: Arrival): Promise<void> {
    const { surroundings, stageFor } = this.workshop
    await handle(await stageFor(ownerOf(arrival.message).campaign as string), surroundings, this.table, arrival)
  }

  /** Slices are checkpointed like any state, so a message that is cut by a crash or a rebalance still arrives. */
  async #collect(fragment: Fragment, offset: number): Promise<number[] | undefined> {
    const key = SLICES + assemblyKey(fragment)
    const state = ((await this.table.get(key))?.state ?? {}) as Assembly
    const offsets = addSlice(state, fragment, offset)
    const lastRef = refOf(this.partition, [offset])
    this.table.set(key, { ...NO_OWNER, phase: offsets ? 'gone' : 'open', state, lastRef })
    return offsets
  }
}
