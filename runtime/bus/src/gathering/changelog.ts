// The checkpoints of one input partition, in a compacted topic.
//
// A record's key is PARTITION/AS-OF/KIND/KEY, where AS-OF is the input offset up to which the state has seen all.
// Every version has a key of its own, so an instance that has lost its partition without knowing it can add an old
// version but never replace a new one. A `position` record, written last, makes the versions up to it count.

import { type MessageRef, STATE_VERSION } from '@polarstream/core'
import type { Stage, Topic } from '@polarstream/topology'
import type { OutgoingRecord, StoredRecord } from '@polarstream/transport'
import { type RunContext, withRetry } from '../context.ts'
import type { Owner } from '../dead-letters.ts'
import { decodeRecord, MessageStore, refOf } from '../message-store.ts'
import { Publisher } from '../publisher.ts'
import { readRecords } from '../records.ts'
import { requireKnownVersion } from '../versions.ts'

/** In the order in which they can follow each other at one offset. `gone` stands for a key that is forgotten. */
const KINDS = ['open', 'settled', 'done', 'gone', 'position'] as const
type Kind = (typeof KINDS)[number]
export type Phase = Exclude<Kind, 'position'>

/** A stage's state for one key. */
export interface KeyState extends Owner {
  phase: Phase
  state: unknown
  /** The message that last touched it, which takes the blame if settling it fails. */
  lastRef: MessageRef
  /** Set while `state` is as it was read from a checkpoint: the STATE_VERSION that wrote it. */
  storedVersion?: number
}

/** The COMPUTATION_VERSION to which all of a partition's outputs have been brought, and the one that is being worked towards. */
export interface Computation {
  done: number
  wanted: number
}

interface Version {
  asOf: number
  kind: Kind
  /** Of its record, or of its fragments by index; -1 for a fragment that is not there. */
  offsets: number[]
  /** Only a position has it. */
  computation?: Computation
}

const RECORD_KEY = /^(\d+)\/(\d+)\/([a-z]+)\/(.*?)(?:#(\d+))?$/s
const POSITION_KEY = ''

const byAge = (a: Version, b: Version) => a.asOf - b.asOf || KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind)

/** Knows where each key's state is stored, and holds none of them. */
export class Changelog {
  readonly #versions = new Map<string, Version[]>()
  readonly #store: MessageStore
  readonly #publisher: Publisher
  readonly #home: number
  #readTo = 0

  constructor(
    private readonly context: RunContext,
    readonly topic: Topic,
    readonly partition: number,
  ) {
    this.#store = new MessageStore(context, topic, 0)
    this.#publisher = new Publisher(context.bus)
    this.#home = partition % context.bus.partitions(topic)
  }

  /** The input offset up to which the stored states have seen all. */
  get position(): number {
    return this.#versions.get(POSITION_KEY)?.at(-1)?.asOf ?? 0
  }

  get computation(): Computation {
    return this.#versions.get(POSITION_KEY)?.at(-1)?.computation ?? { done: 0, wanted: 0 }
  }

  /** Reads what has been written since the last call. `ranges` are those of the state topic. */
  async catchUp(ranges: { low: number; high: number }[]): Promise<void> {
    const { low, high } = ranges[this.#home]
    for await (const record of readRecords(this.context, this.topic, this.#home, Math.max(low, this.#readTo), high)) {
      this.#note(record)
    }
    this.#readTo = Math.max(this.#readTo, high)
  }

  phaseOf(key: string): Phase | undefined {
    return this.#current(key)?.kind as Phase | undefined
  }

  keysIn(phase: Phase): string[] {
    return [...this.#versions.keys()].filter((key) => this.phaseOf(key) === phase)
  }

  async load(key: string): Promise<KeyState | undefined> {
    const version = this.#current(key)
    if (!version || version.kind === 'gone') return undefined
    const ref = refOf(this.#home, version.offsets)
    const value = await (version.offsets.length > 1 ? this.#store.joined(ref) : this.#store.firstValue(ref))
    const { version: storedVersion = 1, ...keyState } = JSON.parse(value.toString())
    this.#requireKnown(storedVersion)
    return { ...keyState, storedVersion }
  }

  stateRecords(key: string, keyState: KeyState, asOf: number): OutgoingRecord[] {
    const { storedVersion: version = STATE_VERSION, ...stored } = keyState
    return this.#records(key, { asOf, kind: keyState.phase }, JSON.stringify({ version, ...stored }))
  }

  positionRecords(asOf: number, computation?: Computation): OutgoingRecord[] {
    return this.#records(
      POSITION_KEY,
      { asOf, kind: 'position' },
      JSON.stringify({ version: STATE_VERSION, computation }),
    )
  }

  /** Tombstones for the versions that have been replaced, and for all but the latest `keepDone` keys that are done. */
  tombstones(keepDone: number): OutgoingRecord[] {
    const currents = [...this.#versions.keys()].flatMap((key) => {
      const version = this.#current(key)
      return version ? [{ key, version }] : []
    })
    const done = currents.flatMap(({ version }) => (version.kind === 'done' ? [version] : []))
    const expired = new Set(done.length > keepDone ? done.sort(byAge).slice(0, done.length - keepDone) : [])
    const topic = this.context.bus.nameOf(this.topic)
    return currents.flatMap(({ key, version }) => {
      const versions = this.#versions.get(key) as Version[]
      const forgotten = version.kind === 'gone' || expired.has(version)
      return versions.slice(0, versions.indexOf(version) + (forgotten ? 1 : 0)).flatMap((old) =>
        old.offsets.map((_, index) => {
          const recordKey = this.#recordKey(key, old) + (old.offsets.length > 1 ? `#${index}` : '')
          return { topic, partition: this.#home, key: recordKey, value: null }
        }),
      )
    })
  }

  #requireKnown(version: number): void {
    requireKnownVersion(`a checkpoint in ${this.context.bus.nameOf(this.topic)}`, version, STATE_VERSION)
  }

  #current(key: string): Version | undefined {
    const { position } = this
    return this.#versions.get(key)?.findLast(({ asOf, offsets }) => asOf <= position && !offsets.includes(-1))
  }

  #recordKey(key: string, { asOf, kind }: Omit<Version, 'offsets'>): string {
    return `${this.partition}/${asOf}/${kind}/${key}`
  }

  #records(key: string, version: Omit<Version, 'offsets'>, json: string): OutgoingRecord[] {
    const route = { topic: this.topic, key: this.#recordKey(key, version) }
    return this.#publisher.place(route, Buffer.from(json), this.#home)
  }

  #note(record: StoredRecord): void {
    const [, partition, asOf, kind, key, index] = RECORD_KEY.exec(record.key ?? '') ?? []
    if (Number(partition) !== this.partition || !KINDS.includes(kind as Kind)) return
    const position = kind === 'position' && record.value ? JSON.parse(record.value.toString()) : {}
    this.#requireKnown(position.version ?? 1)
    const versions = this.#versions.get(key) ?? []
    const noted: Version = { asOf: Number(asOf), kind: kind as Kind, offsets: [] }
    const version = versions.find((other) => byAge(other, noted) === 0) ?? noted
    if (record.value && index && version === noted) {
      const { body } = decodeRecord(record)
      version.offsets = new Array('count' in body ? body.count : 0).fill(-1)
    }
    version.computation = position.computation
    version.offsets[Number(index ?? 0)] = record.value ? record.offset : -1
    const stored = [...new Set([...versions, version])].filter(({ offsets }) => offsets.some((offset) => offset >= 0))
    if (stored.length > 0) this.#versions.set(key, stored.sort(byAge))
    else this.#versions.delete(key)
  }
}

/** The changelogs of all partitions of a stage's input. Call `catchUp` on them before use. */
export function changelogsOf(context: RunContext, { input, changelog }: Stage): Changelog[] {
  return Array.from({ length: context.bus.partitions(input) }, (_, at) => new Changelog(context, changelog, at))
}

export async function catchUp(context: RunContext, changelogs: Changelog[]): Promise<void> {
  if (changelogs.length === 0) return
  const ranges = await withRetry(context, () => context.bus.ranges(changelogs[0].topic))
  await Promise.all(changelogs.map((changelog) => changelog.catchUp(ranges)))
}
