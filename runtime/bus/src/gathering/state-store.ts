import type { OutgoingRecord } from '@polarstream/transport'
import type { RecordMark } from '../lost-tail.ts'
import { GATHERED_SCHEMAS, requireKnownSchemas } from '../versions.ts'
import type { Changelog, KeyState } from './changelog.ts'
import type { Computation } from './changelog-index.ts'

interface Entry {
  keyState: KeyState
  touchedMs: number
  /** The end of the partition when the key was first found idle. It is settled once that much has been read. */
  settleAt?: number
}

/** The states of one partition: the open and the recent ones in memory, the others in the changelog. */
export class StateStore {
  /** The input offset to read next. */
  position = 0
  /** The last input record that was read. */
  lastRecord: RecordMark | undefined
  #savedPosition = 0
  #savedComputation: Computation = { done: 0, wanted: 0 }
  readonly #entries = new Map<string, Entry>()
  readonly #unsaved = new Set<string>()
  #settledInChangelog = new Set<string>()
  /** The keys whose outputs an older computation may have made, and that have not been visited yet. */
  readonly outdatedKeys: string[] = []

  constructor(
    readonly changelog: Changelog,
    private readonly nowMs: () => number,
    private readonly computationVersion = 0,
  ) {}

  /** Replaces what is in memory by the changelog as it was last read. Whatever is unsaved must be older than that. */
  async restore(): Promise<void> {
    this.position = this.changelog.position
    const notes = this.changelog.index.lastPosition?.notes
    requireKnownSchemas(`a checkpoint in ${this.changelog.topic}`, notes?.schemas)
    this.lastRecord = notes?.lastRecord
    this.#savedPosition = this.position
    this.#savedComputation = this.changelog.computation
    this.outdatedKeys.length = 0
    if (this.#savedComputation.done !== this.computationVersion) {
      for (const phase of ['done', 'settled', 'open'] as const) {
        for (const key of this.changelog.keysIn(phase)) this.outdatedKeys.push(key)
      }
    }
    this.#unsaved.clear()
    const open = new Set(this.changelog.keysIn('open'))
    this.#entries.clear()
    for (const key of open) {
      const keyState = await this.changelog.load(key)
      if (keyState) this.#entries.set(key, { keyState, touchedMs: this.nowMs() })
    }
    this.evictSaved()
  }

  /** Drops the states that are not open from memory. Save all states and read the changelog before you call it. */
  evictSaved(): void {
    for (const [key, { keyState }] of this.#entries) if (keyState.phase !== 'open') this.#entries.delete(key)
    this.#settledInChangelog = new Set(this.changelog.keysIn('settled'))
  }

  async get(key: string): Promise<KeyState | undefined> {
    const keyState = this.#entries.get(key)?.keyState ?? (await this.changelog.load(key))
    return !keyState || keyState.phase === 'gone' || (await this.changelog.isDeleted(keyState)) ? undefined : keyState
  }

  set(key: string, keyState: KeyState): void {
    this.#entries.set(key, { keyState, touchedMs: this.nowMs() })
    this.#unsaved.add(key)
    this.#settledInChangelog.delete(key)
  }

  /** The open keys that nothing has touched for `idleMs`. */
  idle(idleMs: number): [string, Entry][] {
    const untilMs = this.nowMs() - idleMs
    return [...this.#entries].filter(([, { keyState, touchedMs }]) => keyState.phase === 'open' && touchedMs <= untilMs)
  }

  /** How many keys that pass `counts` are open, and how many settled. */
  countByPhase(counts: (key: string) => boolean): { open: number; settled: number } {
    const phases = [...this.#entries].flatMap(([key, { keyState }]) => (counts(key) ? [keyState.phase] : []))
    const count = (wanted: string) => phases.filter((phase) => phase === wanted).length
    return { open: count('open'), settled: count('settled') + [...this.#settledInChangelog].filter(counts).length }
  }

  /** The records of a checkpoint, which count as saved from now on: the caller sends them, states first, or stops. */
  checkpoint(): { states: OutgoingRecord[]; position: OutgoingRecord[] } {
    const { changelog, position, lastRecord } = this
    const states = [...this.#unsaved].flatMap((key) =>
      changelog.stateRecords(key, (this.#entries.get(key) as Entry).keyState, position),
    )
    const wanted = this.computationVersion
    const saved = this.#savedComputation
    const computation = { done: this.outdatedKeys.length > 0 ? saved.done : wanted, wanted }
    const recomputing = position > 0 && (computation.done !== saved.done || wanted !== saved.wanted)
    const moved = position > this.#savedPosition || recomputing
    if (moved) this.#savedComputation = computation
    this.#unsaved.clear()
    this.#savedPosition = position
    return {
      states,
      position: moved
        ? changelog.positionRecords(position, { computation, lastRecord, schemas: GATHERED_SCHEMAS })
        : [],
    }
  }
}
