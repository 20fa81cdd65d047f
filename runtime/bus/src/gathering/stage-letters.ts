import { LIVE_ANALYSIS, type MessageRef } from '@polarstream/core'
import type { DeadLetter } from '@polarstream/schemas'
import type { Stage } from '@polarstream/topology'
import type { RunContext } from '../context.ts'
import { DeadLetterLog, letterKey, tombstoneOf } from '../dead-letter-log.ts'
import { deadLetterWriter, type Refusal } from '../dead-letters.ts'
import { isGone, parseRef } from '../message-store.ts'
import type { Outbox } from '../outbox.ts'
import { isReadableNow, recordsForRetry } from '../retry.ts'

/** Retries stop after this long and go on at the next tick, so that new data and checkpoints need not wait. */
const RETRY_BUDGET_MS = 400

/** The dead letters of one instance of a live stage: it writes them, clears them, and retries them after an upgrade. */
export class StageLetters {
  readonly #log: DeadLetterLog
  readonly #write: (refusal: Refusal) => void
  /** The keys of letters that this instance has written and not cleared. The log may not have them yet. */
  readonly #written = new Set<string>()
  #due: DeadLetter[] = []

  constructor(
    private readonly context: RunContext,
    private readonly outbox: Outbox,
    private readonly stage: Pick<Stage, 'name' | 'input'>,
  ) {
    this.#log = new DeadLetterLog(context)
    this.#write = deadLetterWriter(context, outbox, stage.name, LIVE_ANALYSIS)
  }

  refuse(refusal: Refusal): void {
    this.#write(refusal)
    this.#written.add(letterKey(this.#idOf(refusal.ref)))
  }

  /** Clears the message's letter, if it has one. */
  withdraw(ref: MessageRef): void {
    const id = this.#idOf(ref)
    const key = letterKey(id)
    if (this.#written.delete(key) || this.#log.letters.has(key)) this.outbox.add([tombstoneOf(this.context.bus, id)])
  }

  /** Reads the new letters, and lists those of `partitions` that only an upgrade was waiting for. */
  async refresh(partitions: number[]): Promise<void> {
    await this.outbox.flush()
    await this.#log.refresh()
    this.#written.clear()
    this.#due = [...this.#log.letters.values()].filter(
      (letter) =>
        letter.stage === this.stage.name &&
        letter.analysis === LIVE_ANALYSIS &&
        partitions.includes(letter.partition) &&
        isReadableNow(letter),
    )
    if (this.#due.length === 0) return
    this.context.log.info({ messages: this.#due.length }, 'messages that an older release could not read are read now')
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

  #idOf(ref: MessageRef) {
    const { partition, offsets } = parseRef(ref)
    const topic = this.context.bus.nameOf(this.stage.input)
    return { stage: this.stage.name, analysis: LIVE_ANALYSIS, topic, partition, offset: String(offsets[0]) }
  }
}
