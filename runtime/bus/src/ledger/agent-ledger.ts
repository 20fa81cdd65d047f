import { keyOf } from '@polarstream/core'
import type { StoredRecord } from '@polarstream/transport'
import type { Bus } from '../bus.ts'
import { isOutage } from '../outage.ts'
import { partitionOf } from '../routing.ts'
import { IndexGone, LEDGER, LedgerIndex, LedgerTail, recordAt, writeIndex } from './ledger-index.ts'

const CHECK_EVERY_MS = 5000
/** An agent that is further behind than this many entries starts again from the index. */
const MOST_BEHIND = 200
/** An agent that had to read this much beyond the index writes a new one. The aggregator normally does so long before. */
const REINDEX_BYTES = 400_000

export const ledgerPartition = (bus: Bus, campaign: string): number => partitionOf(campaign, bus.partitions(LEDGER))

/** The start of the keys of a campaign's entries. Keys in the stages' checkpoints start with it too. */
export const campaignKeyPrefix = (campaign: string): string => `${keyOf(campaign).slice(0, -1)},`

const textOf = (record: StoredRecord | undefined) => record?.value?.toString() ?? ''

/** The index is a shortcut, so an account that may not use it reads the whole ledger. */
function withoutIndex(error: unknown): undefined {
  if (isOutage(error)) throw error
  return undefined
}

/** An agent's view of the ledger of one campaign. It reads only the entries that are asked for, and new ones. */
export class AgentLedger {
  /** The entries by key. An empty text means that the location has no entry. */
  readonly #texts = new Map<string, string>()
  #index: LedgerIndex | undefined
  #tail: LedgerTail | undefined
  #indexedBytes = 0
  /** The last record that was read. If it is not there any more, the topic may be another. */
  #anchor: { offset: number; text: string } | undefined
  #checked: { bus: Bus; atMs: number } | undefined

  constructor(private readonly campaign: string) {}

  /** The latest entries of these locations. */
  async entries(bus: Bus, locations: string[]): Promise<Map<string, string>> {
    await this.#refresh(bus)
    const entries = new Map<string, string>()
    for (const location of locations) {
      const text = await this.#lookUp(bus, keyOf(this.campaign, location))
      if (text) entries.set(location, text)
    }
    return entries
  }

  /** Stores an entry, and returns the one that it has replaced. That may be one that another agent has just written. */
  async put(bus: Bus, location: string, text: string): Promise<string | undefined> {
    const key = keyOf(this.campaign, location)
    if (!this.#tail) await this.#refresh(bus)
    let replaced = await this.#lookUp(bus, key)
    const partition = ledgerPartition(bus, this.campaign)
    await bus.transport.send([{ topic: bus.nameOf(LEDGER), partition, key, value: Buffer.from(text) }])
    let reached = false
    await this.#readTail(bus, (record) => {
      if (record.key !== key) return
      reached ||= textOf(record) === text
      if (!reached) replaced = textOf(record)
    })
    return replaced || undefined
  }

  async #refresh(bus: Bus): Promise<void> {
    if (this.#checked?.bus !== bus || performance.now() - this.#checked.atMs >= CHECK_EVERY_MS) {
      const partition = ledgerPartition(bus, this.campaign)
      const { high } = (await bus.ranges(LEDGER))[partition]
      const readTo = (await this.#isSameTopic(bus, high)) ? this.#tail?.to : undefined
      if (readTo === undefined || high - readTo > MOST_BEHIND) {
        const index = await LedgerIndex.open(bus, partition, high).catch(withoutIndex)
        if (readTo === undefined || (index && index.upTo > readTo)) this.#start(partition, index)
      }
      this.#checked = { bus, atMs: performance.now() }
    }
    await this.#readTail(bus)
    await this.#reindexIfDue(bus).catch(withoutIndex)
  }

  async #isSameTopic(bus: Bus, high: number): Promise<boolean> {
    const [tail, anchor] = [this.#tail, this.#anchor]
    if (!tail || high < tail.to) return false
    return !anchor || textOf(await recordAt(bus, LEDGER, tail.partition, anchor.offset)) === anchor.text
  }

  #start(partition: number, index: LedgerIndex | undefined): void {
    this.#texts.clear()
    this.#anchor = undefined
    this.#index = index
    this.#tail = new LedgerTail(partition, index?.upTo ?? 0)
    this.#indexedBytes = 0
  }

  async #readTail(bus: Bus, onRecord?: (record: StoredRecord) => void): Promise<void> {
    const prefix = campaignKeyPrefix(this.campaign)
    for await (const record of (this.#tail as LedgerTail).read(bus)) {
      this.#anchor = { offset: record.offset, text: textOf(record) }
      if (record.key?.startsWith(prefix)) this.#texts.set(record.key, this.#anchor.text)
      onRecord?.(record)
    }
  }

  async #lookUp(bus: Bus, key: string): Promise<string> {
    const { partition, to } = this.#tail as LedgerTail
    const index = this.#index
    if (this.#texts.has(key) || !index) return this.#texts.get(key) ?? ''
    try {
      const offset = await index.offsetOf(bus, key)
      // If compaction has removed the record, a later one has deleted the key: any other would be in the tail.
      const record = offset === undefined ? undefined : await recordAt(bus, LEDGER, partition, offset)
      if (record && record.key !== key) throw new IndexGone()
      if (record) this.#anchor ??= { offset: record.offset, text: textOf(record) }
      this.#texts.set(key, textOf(record))
      return textOf(record)
    } catch (error) {
      if (!(error instanceof IndexGone)) throw error
      const newer = await LedgerIndex.open(bus, partition, to)
      this.#start(partition, newer && newer.upTo > index.upTo ? newer : undefined)
      await this.#readTail(bus)
      return this.#lookUp(bus, key)
    }
  }

  async #reindexIfDue(bus: Bus): Promise<void> {
    const tail = this.#tail as LedgerTail
    if (tail.sizeBytes - this.#indexedBytes < REINDEX_BYTES) return
    this.#indexedBytes = tail.sizeBytes
    const latest = await LedgerIndex.open(bus, tail.partition, tail.to)
    const upTo = latest?.upTo ?? 0
    const unindexedBytes = (tail.sizeBytes * (tail.to - upTo)) / (tail.to - tail.from)
    if (upTo >= tail.from && unindexedBytes >= REINDEX_BYTES / 2) await writeIndex(bus, latest, tail)
  }
}
