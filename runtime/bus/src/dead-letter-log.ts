// The dead letters that are still open. A tombstone under a letter's key clears it.
import { type DeadLetter, MessageError } from '@polarstream/schemas'
import { routeOf } from '@polarstream/topology'
import type { OutgoingRecord, StoredRecord } from '@polarstream/transport'
import type { Bus } from './bus.ts'
import { type RunContext, withRetry } from './context.ts'
import { decodeRecord } from './message-store.ts'
import { readRecords } from './records.ts'
import { partitionOf } from './routing.ts'

const TOPIC = 'dead-letters'

type LetterId = Pick<DeadLetter, 'stage' | 'analysis' | 'topic' | 'partition' | 'offset'>

export const letterKey = (letter: LetterId): string => routeOf({ type: 'DeadLetter', body: letter as DeadLetter }).key

export function tombstoneOf(bus: Bus, letter: LetterId): OutgoingRecord {
  const key = letterKey(letter)
  return { topic: bus.nameOf(TOPIC), partition: partitionOf(key, bus.partitions(TOPIC)), key, value: null }
}

/** A copy of the open dead letters. Refresh it at least once an hour, because the broker then drops tombstones. */
export class DeadLetterLog {
  readonly #letters = new Map<string, DeadLetter>()
  readonly #newer = new Set<string | null>()
  readonly #readTo: number[] = []

  constructor(private readonly context: RunContext) {}

  /** By `letterKey`. */
  get letters(): ReadonlyMap<string, DeadLetter> {
    return this.#letters
  }

  /** Open letters that a newer release wrote in a form that this one cannot read. */
  get unreadable(): number {
    return this.#newer.size
  }

  /** Reads what is new. Returns whether there was anything. */
  async refresh(): Promise<boolean> {
    const { context } = this
    let changed = false
    for (const { partition, low, high } of await withRetry(context, () => context.bus.ranges(TOPIC))) {
      const readTo = this.#readTo[partition] ?? 0
      // If the partition has lost its tail, new letters may lie anywhere in it.
      const from = readTo > high ? low : Math.max(low, readTo)
      for await (const record of readRecords(context, TOPIC, partition, from, high)) {
        this.#note(record)
        changed = true
      }
      this.#readTo[partition] = high
    }
    return changed
  }

  #note(record: StoredRecord): void {
    if (record.value === null) {
      this.#letters.delete(record.key ?? '')
      this.#newer.delete(record.key)
      return
    }
    try {
      const { type, body } = decodeRecord(record)
      // The copy allows the fetch response to be freed.
      if (type === 'DeadLetter') this.#letters.set(letterKey(body), { ...body, head: Uint8Array.from(body.head) })
    } catch (error) {
      if (!(error instanceof MessageError)) throw error
      if (error.code === 'MESSAGE_UNKNOWN_SCHEMA') this.#newer.add(record.key)
    }
  }
}

/** Every open dead letter, once. */
export async function readDeadLetters(context: RunContext): Promise<DeadLetter[]> {
  const log = new DeadLetterLog(context)
  await log.refresh()
  if (log.unreadable > 0) {
    const reason = `${log.unreadable} were written by a newer polarstream; upgrade this one`
    context.log.warn({ reason }, 'some dead letters cannot be read')
  }
  return [...log.letters.values()]
}

/** Clears the letters. Their messages stay in their topics. */
export async function dismissDeadLetters(context: RunContext, letters: LetterId[]): Promise<void> {
  const { bus } = context
  const tombstones = letters.map((letter) => tombstoneOf(bus, letter))
  if (tombstones.length > 0) await withRetry(context, () => bus.transport.send(tombstones))
}
