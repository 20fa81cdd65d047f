import type { AnyStage, Stage, Topic } from '@polarstream/topology'
import type { Batch } from '@polarstream/transport'
import { type RunContext, withRetry } from '../context.ts'
import { isReplaced, lostTailText, restartWhenStale, StaleStateError } from '../lost-tail.ts'
import { type Commit, type Member, runMember, type TopicPartition, type TopicPosition } from '../membership.ts'
import { MessageStore, unlessGone } from '../message-store.ts'
import { Outbox } from '../outbox.ts'
import { Changelog, catchUp, isStageKey } from './changelog.ts'
import { partitionsInUse } from './partition-counts.ts'
import { PartitionProcessor, type StageResources } from './partition-processor.ts'
import type { ProcessorContext } from './processor.ts'
import { catchUpOwn, findLostTail, repairChangelogs, rewind } from './recovery.ts'
import { StageLetters } from './stage-letters.ts'
import { StateStore } from './state-store.ts'

const CLEAN_UP_EVERY_MS = 10_000
/** The share of a tick that goes to outdated results. New data is read in between. */
const RECOMPUTE_BUDGET_MS = 500

export interface StageOptions
  extends Pick<Stage, 'name' | 'input' | 'changelog' | 'keepDone' | 'computationVersion' | 'recordKeyOf'> {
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
  readonly #nowMs: () => number
  #processors = new Map<number, PartitionProcessor>()
  readonly #committed = new Map<number, number>()
  readonly #needCleanUp = new Set<StateStore>()
  #cleanedUpMs: number
  #mayHaveLostTails = false
  #saving: Promise<void> = Promise.resolve()

  constructor(
    private readonly context: RunContext,
    private readonly options: StageOptions,
  ) {
    const store = new MessageStore(context, options.input, options.cacheBytes)
    const outbox = new Outbox(context)
    const letters = new StageLetters(context, outbox, options)
    const processorContext: ProcessorContext = {
      store,
      emit: (message) => outbox.post(message),
      withdrawRefusal: (ref) => letters.withdraw(ref),
      async refuse(ref, owner, code, reason) {
        const value = code === 'MESSAGE_LOST' ? null : await unlessGone(() => store.firstValue(ref))
        letters.refuse({ ...owner, topic: store.topic, ref, value: value ?? null, code, reason })
      },
    }
    this.#resources = { context, store, outbox, processorContext, letters, stageFor: options.stageFor }
    this.#nowMs = options.nowMs ?? (() => performance.now())
    this.#cleanedUpMs = this.#nowMs()
  }

  async assign(assignment: TopicPartition[]): Promise<TopicPosition[]> {
    const { context, options } = this
    const { outbox, letters, store } = this.#resources
    // Saving first means that no instance has to repeat the work since the last checkpoint.
    await this.saved()
    this.#checkpoint()
    await outbox.flush()
    await catchUpOwn(context, this.#changelogs())
    const inUse = await partitionsInUse(context, options)
    const changelogs = assignment.map(
      ({ partition }) =>
        this.#processors.get(partition)?.stateStore.changelog ?? new Changelog(context, options.changelog, partition),
    )
    await catchUp(context, changelogs)
    const ranges = await withRetry(context, () => context.bus.ranges(options.input))
    this.#processors = new Map()
    this.#committed.clear()
    this.#needCleanUp.clear()
    store.release()
    const restored = changelogs.map(async (changelog) => {
      const { partition } = changelog
      const loss = await findLostTail(context, options.input, changelog, ranges[partition].high)
      if (loss) {
        letters.refuse(loss.letter)
        await rewind(context, outbox, changelog, loss.asOf)
      }
      const stateStore = new StateStore(changelog, this.#nowMs, options.computationVersion)
      await stateStore.restore()
      const processor = new PartitionProcessor(this.#resources, partition, stateStore, inUse)
      processor.skipExpired(ranges[partition])
      return processor
    })
    for (const processor of await Promise.all(restored)) {
      this.#processors.set(processor.partition, processor)
      this.#needCleanUp.add(processor.stateStore)
    }
    const keys = [...this.#processors.values()].reduce((sum, { stateStore }) => sum + stateStore.outdatedKeys.length, 0)
    if (keys > 0) context.log.info({ keys }, 'computing the results of an older release again')
    // From this checkpoint on, `export` waits for those results.
    this.#checkpoint()
    await letters.refresh([...this.#processors.keys()])
    return this.#positions()
  }

  async processBatch(_topic: Topic, batch: Batch): Promise<void> {
    await this.#processors.get(batch.partition)?.processBatch(batch)
  }

  async tick(commit: Commit): Promise<void> {
    await this.saved()
    const stopping = this.context.signal.aborted
    if (!stopping) {
      // A key is not idle while messages for it are still being retried.
      if (!(await this.#resources.letters.retrySome())) await this.#settleIdle()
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

  /** Resolves when the last tick's checkpoint is stored. Reading continues in the meantime. */
  saved(): Promise<void> {
    return this.#saving
  }

  onOutage(): void {
    this.#mayHaveLostTails = true
  }

  /** Call it after a StaleStateError. */
  repair(): Promise<void> {
    return repairChangelogs(this.context, this.#resources.outbox, this.#changelogs())
  }

  #changelogs(): Changelog[] {
    return [...this.#processors.values()].map(({ stateStore }) => stateStore.changelog)
  }

  #positions(): TopicPosition[] {
    const topic = this.options.input
    return [...this.#processors].map(([partition, { stateStore }]) => ({ topic, partition, next: stateStore.position }))
  }

  /** A partition that has lost records and grown back to the same length delivers nothing, so it must be looked at. */
  async #checkTails(): Promise<void> {
    const { context, options } = this
    for (const [partition, { stateStore }] of this.#processors) {
      if (stateStore.lastRecord && (await isReplaced(context, options.input, partition, stateStore.lastRecord))) {
        throw new StaleStateError(lostTailText(context, options.input, partition))
      }
    }
    this.#mayHaveLostTails = false
  }

  /** Every position is committed after an assignment, which corrects any offsets that were reset or have expired. */
  async #commitWhenSafe(commit: Commit): Promise<void> {
    const offsets = this.#positions().filter(({ partition, next }) => next !== this.#committed.get(partition))
    await this.#resources.outbox.flush()
    if (await commit(offsets)) for (const { partition, next } of offsets) this.#committed.set(partition, next)
  }

  /** A key is idle only if no message for it can be waiting, so none is settled while the stage is behind or offline. */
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
    await catchUpOwn(this.context, this.#changelogs())
    if (this.#mayHaveLostTails) await this.#checkTails()
    for (const stateStore of this.#needCleanUp) {
      // Another instance may have got further with the partition before it learnt that it had lost it.
      if (stateStore.changelog.position > stateStore.position) await stateStore.restore()
      else stateStore.evictSaved()
      const tombstones = stateStore.changelog.tombstones(this.options.keepDone)
      this.#resources.outbox.add(tombstones)
      // Tombstones are read back next time, well before compaction acts on them.
      if (tombstones.length === 0) this.#needCleanUp.delete(stateStore)
    }
    await this.#resources.letters.refresh([...this.#processors.keys()])
    this.#cleanedUpMs = this.#nowMs()
  }
}

/** Runs a gathering stage as a member of its group, until stopped. */
export function runStage(context: RunContext, options: StageOptions): Promise<void> {
  let member: StageMember
  const run = () => {
    member = new StageMember(context, options)
    return runMember(context, options.name, [options.input], member)
  }
  return restartWhenStale(context, run, () => member.repair())
}
