// The checkpoints of one input partition, in a compacted topic. changelog-index.ts explains the keys of its records.
import { type MessageRef, STATE_VERSION } from '@polarstream/core'
import { STAGES, type Stage, type Topic } from '@polarstream/topology'
import type { OutgoingRecord, PartitionRange } from '@polarstream/transport'
import { type RunContext, withRetry } from '../context.ts'
import type { Owner } from '../dead-letters.ts'
import { deletionsOf } from '../deletions.ts'
import { markOf, type RecordMark, StaleStateError } from '../lost-tail.ts'
import { isGone, MessageStore, refOf } from '../message-store.ts'
import { Publisher } from '../publisher.ts'
import { readRecords } from '../records.ts'
import { requireKnownVersion } from '../versions.ts'
import {
  byAge,
  ChangelogIndex,
  type Computation,
  type Kind,
  POSITION_KEY,
  type PositionNotes,
  type Version,
} from './changelog-index.ts'
import type { ResultVersion } from './reported-results.ts'

export type Phase = Exclude<Kind, 'position'>

/** The broker drops a tombstone after an hour, so a reader that has paused for half an hour reads everything again. */
const LONGEST_ABSENCE_MS = 1_800_000

/** The keys under which the slices of a message wait for each other begin with this. */
export const SLICES = 'slices/'
export const isStageKey = (key: string): boolean => !key.startsWith(SLICES)

/** A stage's state for one key. */
export interface KeyState extends Owner {
  phase: Phase
  state: unknown
  /** The message that last touched it, which gets the dead letter if settling it fails. */
  lastRef: MessageRef
  /** When the broker stored that message. The first release did not note it. */
  lastMs?: number
  /** The result that the stage last emitted for it. */
  result?: ResultVersion
  /** Set while `state` is as it was read from a checkpoint: the STATE_VERSION that wrote it. */
  storedVersion?: number
}

/** Knows where each key's state is stored, and holds none of them. */
export class Changelog {
  /** Set once the broker has lost records that this object had read or written: the last position that is whole. */
  intactPosition: number | undefined
  /** The partition of the topic that holds it. */
  readonly home: number
  index: ChangelogIndex
  readonly #store: MessageStore
  readonly #publisher: Publisher
  /** The keys of the records that were made here and have not been read back. */
  readonly #unconfirmed = new Set<string>()
  #readTo = 0
  #lastRead: RecordMark | undefined
  /** This uses the wall clock, because the monotonic clock stops while a machine sleeps. */
  #readAtMs = Date.now()

  constructor(
    private readonly context: RunContext,
    readonly topic: Topic,
    readonly partition: number,
  ) {
    this.index = new ChangelogIndex(partition)
    this.#store = new MessageStore(context, topic, 0)
    this.#publisher = new Publisher(context.bus)
    this.home = partition % context.bus.partitions(topic)
  }

  /** The input offset up to which the stored states have seen all. */
  get position(): number {
    return this.index.lastPosition?.asOf ?? 0
  }

  get computation(): Computation {
    return this.index.lastPosition?.notes?.computation ?? { done: 0, wanted: 0 }
  }

  /** Reads what has been written since the last call. The records that were made here must be acknowledged first. */
  async catchUp(ranges: PartitionRange[]): Promise<void> {
    const range = ranges[this.home]
    const written = new Set(this.#unconfirmed)
    if (Date.now() - this.#readAtMs > LONGEST_ABSENCE_MS) {
      // Another instance may have replaced these records, and the broker may have compacted them since.
      this.#unconfirmed.clear()
      this.#forget()
    }
    this.#readAtMs = Date.now()
    if ((await this.#readUpTo(range)) && this.#unconfirmed.size === 0) return
    this.#forget()
    await this.#readUpTo(range)
    this.#unconfirmed.clear()
    // A position that was written after the loss may depend on states that were lost.
    const positions = this.index.versions.get(POSITION_KEY) ?? []
    const intact = positions.findLast((version) => !written.has(this.index.recordKey(POSITION_KEY, version)))
    this.intactPosition = Math.min(this.intactPosition ?? Infinity, intact?.asOf ?? 0)
  }

  phaseOf(key: string): Phase | undefined {
    return this.index.current(key)?.kind as Phase | undefined
  }

  keysIn(phase: Phase): string[] {
    return [...this.index.versions.keys()].filter((key) => this.phaseOf(key) === phase)
  }

  /** The stage's own keys, in any phase. */
  stageKeys(): string[] {
    return [...this.index.versions.keys()].filter((key) => key !== POSITION_KEY && isStageKey(key))
  }

  /** A state counts as absent once an operator has deleted the messages that it was made from. */
  async isDeleted({ campaign, lastRef: ref, lastMs: timestampMs }: KeyState): Promise<boolean> {
    const input = STAGES.find(({ changelog }) => changelog === this.topic)?.input
    return input !== undefined && deletionsOf(this.context).covers(this.context, input, { ref, timestampMs }, campaign)
  }

  async load(key: string): Promise<KeyState | undefined> {
    const keyState = await this.#loadStored(key)
    return keyState && !(await this.isDeleted(keyState)) ? keyState : undefined
  }

  async #loadStored(key: string): Promise<KeyState | undefined> {
    const version = this.index.current(key)
    if (!version || version.kind === 'gone') return undefined
    const ref = refOf(this.home, version.offsets)
    try {
      const stored = await this.#store.json(ref, this.index.recordKeys(key, version)[0])
      const { version: storedVersion = 1, ...keyState } = stored as KeyState & { version?: number }
      this.#requireKnown(storedVersion)
      return { ...keyState, storedVersion }
    } catch (error) {
      if (!isGone(error)) throw error
      throw new StaleStateError(`a checkpoint in ${this.context.bus.nameOf(this.topic)} is no longer where it was`)
    }
  }

  stateRecords(key: string, keyState: KeyState, asOf: number): OutgoingRecord[] {
    const { storedVersion: version = STATE_VERSION, ...stored } = keyState
    return this.#records(key, { asOf, kind: keyState.phase }, { version, ...stored })
  }

  positionRecords(asOf: number, notes: PositionNotes): OutgoingRecord[] {
    return this.#records(POSITION_KEY, { asOf, kind: 'position' }, { version: STATE_VERSION, ...notes })
  }

  /** Tombstones for the versions that have been replaced, and for all but the latest `keepDone` keys that are done. */
  tombstones(keepDone: number): OutgoingRecord[] {
    const currents = [...this.index.versions].flatMap(([key, versions]) => {
      const version = this.index.current(key)
      return version ? [{ key, version, versions }] : []
    })
    const done = currents.flatMap(({ version }) => (version.kind === 'done' ? [version] : []))
    const expired = new Set(done.length > keepDone ? done.sort(byAge).slice(0, done.length - keepDone) : [])
    return currents.flatMap(({ key, version, versions }) => {
      const forgotten = version.kind === 'gone' || expired.has(version)
      return this.tombstonesOf(key, versions.slice(0, versions.indexOf(version) + (forgotten ? 1 : 0)))
    })
  }

  tombstonesOf(key: string, versions: Version[]): OutgoingRecord[] {
    const place = { topic: this.context.bus.nameOf(this.topic), partition: this.home }
    return versions.flatMap((one) => this.index.recordKeys(key, one)).map((key) => ({ ...place, key, value: null }))
  }

  #requireKnown(version: number): void {
    requireKnownVersion(`a checkpoint in ${this.context.bus.nameOf(this.topic)}`, version, STATE_VERSION)
  }

  #records(key: string, version: Pick<Version, 'asOf' | 'kind'>, value: object): OutgoingRecord[] {
    const route = { topic: this.topic, key: this.index.recordKey(key, version) }
    const records = this.#publisher.place(route, Buffer.from(JSON.stringify(value)), this.home)
    for (const record of records) this.#unconfirmed.add(record.key)
    return records
  }

  #forget(): void {
    this.index = new ChangelogIndex(this.partition)
    this.#readTo = 0
    this.#lastRead = undefined
  }

  /** Returns false if the last record that was read before is no longer the one at its offset. */
  async #readUpTo({ low, high }: PartitionRange): Promise<boolean> {
    if (high <= this.#readTo) return high === this.#readTo
    const last = this.#lastRead
    const from = Math.max(low, last?.offset ?? 0)
    for await (const record of readRecords(this.context, this.topic, this.home, from, high)) {
      if (record.offset === last?.offset) {
        if (record.timestampMs !== last.timestampMs) return false
        continue
      }
      this.#requireKnown(this.index.note(record)?.notes?.version ?? 1)
      this.#unconfirmed.delete(record.key ?? '')
      this.#lastRead = markOf(record)
    }
    this.#readTo = high
    return true
  }
}

/** The changelogs of all partitions of a stage's input. Call `catchUp` on them before use. */
export function changelogsOf(
  context: RunContext,
  { input, changelog }: Pick<Stage, 'input' | 'changelog'>,
): Changelog[] {
  return Array.from({ length: context.bus.partitions(input) }, (_, at) => new Changelog(context, changelog, at))
}

export async function catchUp(context: RunContext, changelogs: Changelog[]): Promise<void> {
  if (changelogs.length === 0) return
  const ranges = await withRetry(context, () => context.bus.ranges(changelogs[0].topic))
  await Promise.all(changelogs.map((changelog) => changelog.catchUp(ranges)))
}
