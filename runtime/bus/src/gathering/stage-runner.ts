import { PolarstreamError } from '@polarstream/core'
import type { AnyStage, Stage, Topic } from '@polarstream/topology'
import type { Batch } from '@polarstream/transport'
import { type RunContext, withRetry } from '../context.ts'
import type { Refusal } from '../dead-letters.ts'
import { type Commit, type Member, runMember, type TopicPartition } from '../membership.ts'
import { MessageStore } from '../message-store.ts'
import { Outbox } from '../outbox.ts'
import { Changelog, catchUp } from './changelog.ts'
import { isStageKey, PartitionProcessor, type StageResources } from './partition-processor.ts'
import type { ProcessorContext } from './processor.ts'
import { StageLetters } from './stage-letters.ts'
import { StateStore } from './state-store.ts'

const CLEAN_UP_EVERY_MS = 10_000
/** The share of a tick that goes to outdated results. New data is read in between. */
const RECOMPUTE_BUDGET_MS = 500

export interface StageOptions extends Pick<Stage, 'name' | 'input' | 'changelog' | 'keepDone' | 'computationVersion'> {
  stageFor(campaign: string): Promise<AnyStage>
  /** How long an open key may wait for its next message before it is settled. */
  idleMs: number
  /** The processor's own steady clock; no time from a van is ever used. */
  nowMs?(): number
  cacheBytes?: number
}

/** One instance of a gathering stage. A checkpoint stores outputs, then states, then the position, then the group's offsets. */
export class StageMember implements Member {
  readonly #resources: StageResources
  readonly #letters: StageLetters
  readonly #nowMs: () => number
  #processors = new Map<number, PartitionProcessor>()
  readonly #committed = new Map<number, number>()
  readonly #needCleanUp = new Set<StateStore>()
  #cleanedUpMs: number
  #saving: Promise<void> = Promise.resolve()

  constructor(
    private readonly context: RunContext,
    private readonly options: StageOptions,
  ) {
    const store = new MessageStore(context, options.input, options.cacheBytes)
    const outbox = new Outbox(context)
    this.#letters = new StageLetters(context, outbox, options)
    const refuse = (refusal: Refusal) => this.#letters.refuse(refusal)
    const processorContext: ProcessorContext = {
      store,
      emit: (message) => outbox.post(message),
      withdrawRefusal: (ref) => this.#letters.withdraw(ref),
      refuse: async (ref, owner, code, reason) =>
        refuse({ ...owner, topic: store.topic, ref, value: await store.firstValue(ref), code, reason }),
    }
    this.#resources = { context, store, outbox, processorContext, refuse, stageFor: options.stageFor }
    this.#nowMs = options.nowMs ?? (() => performance.now())
    this.#cleanedUpMs = this.#nowMs()
  }

  async assign(assignment: TopicPartition[]): Promise<void> {
    const { context, options } = this
    // Saving first spares the work since the last checkpoint, here or on the instance that takes over.
    await this.saved()
    this.#checkpoint()
    await this.#resources.outbox.flush()
    const changelogs = assignment.map(
      ({ partition }) =>
        this.#processors.get(partition)?.stateStore.changelog ?? new Changelog(context, options.changelog, partition),
    )
    await catchUp(context, changelogs)
    const ranges = await withRetry(context, () => context.bus.ranges(options.input))
    this.#processors = new Map()
    this.#committed.clear()
    this.#needCleanUp.clear()
    this.#resources.store.release()
    for (const changelog of changelogs) {
      const { partition, position } = changelog
      if (position > ranges[partition].high) {
        const [input, state] = [options.input, options.changelog].map((topic) => context.bus.nameOf(topic))
        const problem = `${state} has seen offset ${position} of ${input}, partition ${partition}, which is not there`
        throw new PolarstreamError('NOT_FOUND', `${problem}; if ${input} was deleted, delete ${state} too`)
      }
      const stateStore = new StateStore(changelog, this.#nowMs, options.computationVersion)
      const processor = new PartitionProcessor(this.#resources, partition, stateStore)
      await processor.stateStore.restore()
      this.#processors.set(partition, processor)
      this.#needCleanUp.add(processor.stateStore)
    }
    await this.#letters.refresh([...this.#processors.keys()])
    const keys = [...this.#processors.values()].reduce((sum, { stateStore }) => sum + stateStore.outdatedKeys.length, 0)
    if (keys === 0) return
    context.log.info({ keys }, 'computing the results of an older release again')
    // From this checkpoint on, `export` waits for them.
    this.#checkpoint()
    await this.#resources.outbox.flush()
  }

  async processBatch(_topic: Topic, batch: Batch): Promise<void> {
    await this.#processors.get(batch.partition)?.processBatch(batch)
  }

  async tick(commit: Commit): Promise<void> {
    await this.saved()
    const stopping = this.context.signal.aborted
    if (!stopping) {
      // A key is not idle while messages for it are still being retried.
      if (!(await this.#letters.retrySome())) await this.#settleIdle()
      await this.#recomputeSome()
    }
    this.#checkpoint()
    this.#saving = this.#commitWhenSafe(commit)
    // The next call of `saved` throws it.
    this.#saving.catch(() => {})
    if (stopping) return this.saved()
    if (this.#nowMs() - this.#cleanedUpMs >= CLEAN_UP_EVERY_MS) await this.saved().then(() => this.#cleanUp())
    this.#resources.store.detach()
    const counts = [...this.#processors.values()].map(({ stateStore }) => stateStore.countByPhase(isStageKey))
    const total = (phase: 'open' | 'settled') => counts.reduce((sum, count) => sum + count[phase], 0)
    this.context.meter?.waiting(total('open'), total('settled'))
  }

  /** Resolves when the last tick's checkpoint is safe. Reading goes on meanwhile. */
  saved(): Promise<void> {
    return this.#saving
  }

  async #commitWhenSafe(commit: Commit): Promise<void> {
    const offsets = [...this.#processors.values()]
      .map(({ partition, stateStore }) => ({ topic: this.options.input, partition, next: stateStore.position }))
      .filter(({ partition, next }) => next > (this.#committed.get(partition) ?? 0))
    await this.#resources.outbox.flush()
    if (await commit(offsets)) for (const { partition, next } of offsets) this.#committed.set(partition, next)
  }

  /** A key is idle only if nothing for it is in the backlog: so never while this stage is behind or cut off. */
  async #settleIdle(): Promise<void> {
    const { context, options } = this
    let ranges: { high: number }[] | undefined
    for (const processor of this.#processors.values()) {
      for (const [key, entry] of processor.stateStore.idle(options.idleMs)) {
        if (entry.settleAt === undefined) {
          ranges ??= await withRetry(context, () => context.bus.ranges(options.input))
          entry.settleAt = ranges[processor.partition].high
        }
        if (processor.stateStore.position < entry.settleAt || context.signal.aborted) continue
        await processor.settle(key, entry.keyState)
        await this.#resources.outbox.flush()
      }
    }
  }

  async #recomputeSome(): Promise<void> {
    const untilMs = performance.now() + RECOMPUTE_BUDGET_MS
    for (const processor of this.#processors.values()) {
      while (performance.now() < untilMs && !this.context.signal.aborted && (await processor.recomputeNext())) {
        await this.#resources.outbox.waitForRoom()
      }
    }
  }

  #checkpoint(): void {
    const { outbox } = this.#resources
    const checkpoints = [...this.#processors.values()].map(({ stateStore }) => {
      const checkpoint = stateStore.checkpoint()
      if (checkpoint.states.length + checkpoint.position.length > 0) this.#needCleanUp.add(stateStore)
      return checkpoint
    })
    outbox.addAfter(checkpoints.flatMap(({ states }) => states))
    outbox.addAfter(checkpoints.flatMap(({ position }) => position))
  }

  /** Right after a checkpoint: drops from memory what the changelog has, and from the changelog what is replaced. */
  async #cleanUp(): Promise<void> {
    const changelogs = [...this.#needCleanUp].map(({ changelog }) => changelog)
    await catchUp(this.context, changelogs)
    for (const stateStore of this.#needCleanUp) {
      // Another instance may have got further with the partition before it learnt that it had lost it.
      if (stateStore.changelog.position > stateStore.position) await stateStore.restore()
      else stateStore.evictSaved()
      const tombstones = stateStore.changelog.tombstones(this.options.keepDone)
      this.#resources.outbox.add(tombstones)
      // Tombstones are read back next time, well before compaction acts on them.
      if (tombstones.length === 0) this.#needCleanUp.delete(stateStore)
    }
    await this.#letters.refresh([...this.#processors.keys()])
    this.#cleanedUpMs = this.#nowMs()
  }
}

/** Runs a gathering stage as a member of its group, until stopped. */
export function runStage(context: RunContext, options: StageOptions): Promise<void> {
  return runMember(context, options.name, [options.input], new StageMember(context, options))
}
