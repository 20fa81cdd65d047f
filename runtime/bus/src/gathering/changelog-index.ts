// Which versions of each key a changelog holds, and at which offsets.
//
// A record's key is PARTITION/AS-OF/KIND/KEY, where AS-OF is the input offset up to which the state has seen all.
// Every version has a key of its own, so an instance that has lost its partition without knowing it can add an old
// version but never replace a new one. A `position` record, written last, makes the versions up to it count.
import type { StoredRecord } from '@polarstream/transport'
import type { RecordMark } from '../lost-tail.ts'
import { decodeRecord } from '../message-store.ts'

/** In the order in which they can follow each other at one offset. `gone` marks a key that is forgotten. */
const KINDS = ['open', 'settled', 'done', 'gone', 'position'] as const
export type Kind = (typeof KINDS)[number]

export const POSITION_KEY = ''
const RECORD_KEY = /^(\d+)\/(\d+)\/([a-z]+)\/(.*?)(?:#(\d+))?$/s

/** The COMPUTATION_VERSION to which all of a partition's outputs have been brought, and the one that is being worked towards. */
export interface Computation {
  done: number
  wanted: number
}

/** The value of a position record. The first release left it empty. */
export interface PositionNotes {
  version?: number
  computation?: Computation
  /** The fingerprints of the newest messages that the states may refer to. */
  schemas?: string[]
  /** The last input record that was read. */
  lastRecord?: RecordMark
}

export interface Version {
  asOf: number
  kind: Kind
  /** Of its record, or of its fragments by index; -1 for a fragment that is not there. */
  offsets: number[]
  /** Only a position has it. */
  notes?: PositionNotes & { writtenMs: number }
}

export const byAge = (a: Version, b: Version) => a.asOf - b.asOf || KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind)

export class ChangelogIndex {
  /** By key, oldest first. */
  readonly versions = new Map<string, Version[]>()

  constructor(private readonly partition: number) {}

  get lastPosition(): Version | undefined {
    return this.versions.get(POSITION_KEY)?.at(-1)
  }

  /** The latest whole version that the last position makes count. */
  current(key: string): Version | undefined {
    const position = this.lastPosition?.asOf ?? 0
    return this.versions.get(key)?.findLast(({ asOf, offsets }) => asOf <= position && !offsets.includes(-1))
  }

  recordKey(key: string, { asOf, kind }: Pick<Version, 'asOf' | 'kind'>): string {
    return `${this.partition}/${asOf}/${kind}/${key}`
  }

  /** The keys of a version's record or of its fragments. */
  recordKeys(key: string, version: Version): string[] {
    const { offsets } = version
    return offsets.map((_, index) => this.recordKey(key, version) + (offsets.length > 1 ? `#${index}` : ''))
  }

  /** Returns the version that the record belongs to, unless it is another partition's. */
  note(record: StoredRecord): Version | undefined {
    const [, partition, asOf, kind, key, index] = RECORD_KEY.exec(record.key ?? '') ?? []
    if (Number(partition) !== this.partition || !KINDS.includes(kind as Kind)) return undefined
    const versions = this.versions.get(key) ?? []
    const noted: Version = { asOf: Number(asOf), kind: kind as Kind, offsets: [] }
    const version = versions.find((other) => byAge(other, noted) === 0) ?? noted
    if (record.value && index && version === noted) {
      const { body } = decodeRecord(record)
      version.offsets = new Array('count' in body ? body.count : 0).fill(-1)
    }
    if (record.value && kind === 'position') {
      version.notes = { ...JSON.parse(record.value.toString()), writtenMs: record.timestampMs }
    }
    version.offsets[Number(index ?? 0)] = record.value ? record.offset : -1
    const stored = [...new Set([...versions, version])].filter(({ offsets }) => offsets.some((offset) => offset >= 0))
    if (stored.length > 0) this.versions.set(key, stored.sort(byAge))
    else this.versions.delete(key)
    return version
  }
}
