import { keyOf, LIVE_ANALYSIS, type MessageRef } from '@polarstream/core'
import type { DeadLetter } from '@polarstream/schemas'
import type { Stage } from '@polarstream/topology'
import type { RunContext } from '../context.ts'
import { DeadLetterLog, letterKey, tombstoneOf } from '../dead-letter-log.ts'
import { deadLetterWriter, type Owner, ownerOf, type Refusal } from '../dead-letters.ts'
import type { Arrival } from '../intake.ts'
import { isGone, parseRef } from '../message-store.ts'
import type { Outbox } from '../outbox.ts'
import { isReadableNow, recordsForRetry } from '../retry.ts'
import type { Handled } from './processor.ts'
import { ResolvedLetters } from './resolved-letters.ts'

/** Retries stop after this long and continue at the next tick, so that new data and checkpoints need not wait. */
const RETRY_BUDGET_MS = 400

const ownerKey = ({ campaign, location }: Owner) => keyOf(campaign ?? '', location ?? '')

/** The dead letters of one instance of a live stage: it writes them, clears them, and retries them after an upgrade. */
export class StageLetters {
  readonly #log: DeadLetterLog
  readonly #write: (refusal: Refusal) => DeadLetter
  readonly #resolved: ResolvedLetters
  /** The open letters of all live stages by `letterKey`, with this instance's changes since the log was read. */
  readonly #open = new Map<string, DeadLetter>()
  /** The keys of those letters, by `ownerKey`. */
  readonly #byOwner = new Map<string, Set<string>>()
  #due: DeadLetter[] = []

  constructor(
    private readonly context: RunContext,
    private readonly outbox: Outbox,
    private readonly stage: Pick<Stage, 'name' | 'input'>,
  ) {
    this.#log = new DeadLetterLog(context)
    this.#resolved = new ResolvedLetters(context)
    this.#write = deadLetterWriter(context, outbox, stage.name, LIVE_ANALYSIS)
  }

  refuse(refusal: Refusal): void {
    this.#note(this.#write(refusal))
  }

  /** Clears the message's letter, if it has one. */
  withdraw(ref: MessageRef): void {
    if (this.#open.size > 0) this.#clear(letterKey(this.#idOf(ref)))
  }

  /** Clears the letters that this message resolves. */
  async noteHandled(arrival: Arrival, handled: Handled): Promise<void> {
    if (this.#open.size === 0 || handled.refused || !(handled.completed || arrival.message.type === 'Take')) return
    for (const key of this.#byOwner.get(ownerKey(ownerOf(arrival.message))) ?? []) {
      const letter = this.#open.get(key)
      if (letter && (await this.#resolved.isResolved(letter, arrival, handled))) this.#clear(key)
    }
  }

  /** Reads the new letters, and lists those of `partitions` whose messages this release can now read. */
  async refresh(partitions: number[]): Promise<void> {
    await this.outbox.flush()
    if (await this.#log.refresh()) {
      this.#open.clear()
      this.#byOwner.clear()
      for (const letter of this.#log.letters.values()) if (letter.analysis === LIVE_ANALYSIS) this.#note(letter)
    }
    this.#due = [...this.#open.values()].filter(
      (letter) => letter.stage === this.stage.name && partitions.includes(letter.partition) && isReadableNow(letter),
    )
    if (this.#due.length === 0) return
    this.context.log.info({ messages: this.#due.length }, 'retrying the messages that an older release could not read')
  }

  /** Returns whether there was anything to retry. */
  async retrySome(): Promise<boolean> {
    if (this.#due.length === 0) return false
    const { context, outbox } = this
    const cleared = []
    const untilMs = performance.now() + RETRY_BUDGET_MS
    while (this.#due.length > 0 && performance.now() < untilMs) {
      const letter = this.#due.shift() as DeadLetter
      try {
        outbox.add(await recordsForRetry(context, letter))
        cleared.push(tombstoneOf(context.bus, letter))
      } catch (error) {
        if (!isGone(error)) throw error
        const { code, message: reason } = error
        outbox.post({ type: 'DeadLetter', body: { ...letter, code, reason } })
        context.log.warn({ ...letter, head: undefined, stage: undefined, code, reason }, 'dead letter')
      }
      await outbox.waitForRoom()
    }
    outbox.addAfter(cleared)
    return true
  }

  #note(letter: DeadLetter): void {
    const [key, owner] = [letterKey(letter), ownerKey(letter)]
    this.#open.set(key, letter)
    this.#byOwner.set(owner, (this.#byOwner.get(owner) ?? new Set<string>()).add(key))
  }

  #clear(key: string): void {
    const letter = this.#open.get(key)
    if (!letter) return
    this.#open.delete(key)
    this.outbox.add([tombstoneOf(this.context.bus, letter)])
    this.context.log.info({ letter: key, location: letter.location }, 'a dead letter is cleared')
  }

  #idOf(ref: MessageRef) {
    const { partition, offsets } = parseRef(ref)
    const topic = this.context.bus.nameOf(this.stage.input)
    return { stage: this.stage.name, analysis: LIVE_ANALYSIS, topic, partition, offset: String(offsets[0]) }
  }
}
