// Kafka cannot erase one campaign's records from a topic that campaigns share. A deletion is therefore a note in the
// topic `analyses`, which says up to which offsets a campaign's or an analysis's records no longer count. Every reader
// skips those records. Data that is sent under the same name later has higher offsets, so it is read as usual.
import { keyOf } from '@polarstream/core'
import type { Deletion } from '@polarstream/schemas'
import type { Topic, WholeMessage } from '@polarstream/topology'
import type { Bus } from './bus.ts'
import { type RunContext, withRetry } from './context.ts'
import { ownerOf } from './dead-letters.ts'
import type { Arrival } from './intake.ts'
import { parseRef } from './message-store.ts'
import { readRecords } from './records.ts'

/** A running reader learns of a deletion within this time. */
export const DELETIONS_MAX_AGE_MS = 1000

export interface DeletionNote extends Deletion {
  /** By topic and partition: the first offset that is not deleted. */
  before: Partial<Record<Topic, number[]>>
  /**
   * The broker's time of the latest record that is deleted. A topic that has lost its tail, or has been made anew, uses
   * offsets a second time, and those later records must count.
   */
  untilMs: number
}

type RecordPlace = Pick<Arrival, 'ref' | 'timestampMs'>

/** Undefined for any other record of `analyses`. Releases without `delete` skip these records. */
export function deletionNoteIn(value: Buffer | null): DeletionNote | undefined {
  try {
    const { deleted } = JSON.parse(String(value))
    return typeof deleted.campaign === 'string' && deleted.before ? deleted : undefined
  } catch {
    return undefined
  }
}

export function analysisOf({ type, body }: WholeMessage): string | undefined {
  if (type === 'LocationResult' || type === 'AreaResult') return body.analysis.name
  return type === 'Progress' ? body.analysis : undefined
}

class Deletions {
  readonly #byCampaign = new Map<string, DeletionNote[]>()
  #readTo = 0
  #readAtMs = -Infinity

  /** `analysis` is undefined for data that all analyses share. */
  async covers(context: RunContext, topic: Topic, place: RecordPlace, campaign: string | null, analysis?: string) {
    const notes = await this.of(context, campaign ?? '')
    if (notes.length === 0) return false
    const { partition, offsets } = parseRef(place.ref)
    return notes.some(
      (note) =>
        (note.analysis ?? analysis) === analysis &&
        Math.min(...offsets) < (note.before[topic]?.[partition] ?? 0) &&
        (place.timestampMs ?? 0) <= note.untilMs,
    )
  }

  async coversMessage(context: RunContext, topic: Topic, arrival: Arrival): Promise<boolean> {
    const { message } = arrival
    if (message.type !== 'Deletion')
      return this.covers(context, topic, arrival, ownerOf(message).campaign, analysisOf(message))
    // Its note was stored before it. The reader's next records, in any topic, must be checked against that note.
    await this.refresh(context)
    return false
  }

  async of(context: RunContext, campaign: string): Promise<DeletionNote[]> {
    if (performance.now() - this.#readAtMs >= DELETIONS_MAX_AGE_MS) await this.refresh(context)
    return this.#byCampaign.get(campaign) ?? []
  }

  async refresh(context: RunContext): Promise<void> {
    const [{ low, high }] = await withRetry(context, () => context.bus.ranges('analyses'))
    for await (const { offset, value, timestampMs } of readRecords(
      context,
      'analyses',
      0,
      Math.max(low, this.#readTo),
      high,
    )) {
      // Another reader of this process may be reading the same records.
      const note = offset >= this.#readTo ? deletionNoteIn(value) : undefined
      if (note) note.untilMs = Math.max(note.untilMs ?? 0, timestampMs)
      if (note) this.#byCampaign.set(note.campaign, [...(this.#byCampaign.get(note.campaign) ?? []), note])
      this.#readTo = Math.max(this.#readTo, offset + 1)
    }
    this.#readAtMs = performance.now()
  }
}

const byBus = new WeakMap<Bus, Deletions>()

/** The deletions of an installation. The readers of one process share them. */
export function deletionsOf({ bus }: RunContext): Deletions {
  if (!byBus.has(bus)) byBus.set(bus, new Deletions())
  return byBus.get(bus) as Deletions
}

export async function storeDeletionNote(context: RunContext, deleted: DeletionNote): Promise<void> {
  const { bus } = context
  const value = Buffer.from(JSON.stringify({ deleted }))
  const record = { topic: bus.nameOf('analyses'), partition: 0, key: keyOf(deleted.campaign), value }
  await withRetry(context, () => bus.transport.send([record]))
  await deletionsOf(context).refresh(context)
}
