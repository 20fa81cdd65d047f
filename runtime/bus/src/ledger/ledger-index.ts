// Kafka cannot look a record up by its key, and an agent must not read all of the ledger to learn whether an id is in
// use. So the topic `agent-index` holds, for each partition of the ledger, the offset of every key's latest entry.
//
// An index is a run of pages at the end of its partition, and a key's hash says which page holds it. The index
// covers the ledger up to an offset, and readers read the rest themselves. It is only a shortcut: anybody may write a
// new one, and without one the whole ledger is read.
import { createHash, randomUUID } from 'node:crypto'
import type { Topic } from '@polarstream/topology'
import type { StoredRecord } from '@polarstream/transport'
import type { Bus } from '../bus.ts'

export const LEDGER = 'agent-ledger'
const INDEX = 'agent-index'
const VERSION = 1
/** Such a page is about 11 kB. */
const KEYS_PER_PAGE = 512
/** How many unfinished indexes are skipped in the search for a complete one. */
const MOST_UNFINISHED = 4

interface Page {
  version: number
  /** The same on all pages of one index. */
  id: string
  partition: number
  /** The first offset of the ledger that the index does not cover. */
  upTo: number
  pages: number
  page: number
  /** By the hash of the key. */
  offsets: Record<string, number>
}

/** 66 bits, so that two of a million keys collide with a chance of under one in a hundred million. */
const hashOf = (key: string) => createHash('sha256').update(key).digest('base64url').slice(0, 11)
const pageOf = (hash: string, pages: number) => Buffer.from(hash, 'base64url').readUInt32BE() % pages
const homeOf = (bus: Bus, partition: number) => partition % bus.partitions(INDEX)

/** One record at a time, because a client that is asked for several fetches megabytes ahead. */
export async function recordAt(bus: Bus, topic: Topic, partition: number, offset: number) {
  for await (const [record] of bus.transport.read(bus.nameOf(topic), partition, offset, offset + 1)) return record
  return undefined
}

async function pageAt(bus: Bus, partition: number, offset: number): Promise<Page | undefined> {
  const record = offset < 0 ? undefined : await recordAt(bus, INDEX, homeOf(bus, partition), offset)
  try {
    const page: Page = JSON.parse(String(record?.value))
    return page.version === VERSION && page.partition === partition ? page : undefined
  } catch {
    return undefined
  }
}

/** A page is no longer stored, because a newer index has replaced it. */
export class IndexGone extends Error {}

export class LedgerIndex {
  readonly #pages = new Map<number, Page>()

  private constructor(
    private readonly last: Page,
    private readonly lastOffset: number,
  ) {
    this.#pages.set(last.page, last)
  }

  /** The latest whole index of a partition of the ledger, whose end is `high`. */
  static async open(bus: Bus, partition: number, high: number): Promise<LedgerIndex | undefined> {
    let offset = (await bus.ranges(INDEX))[homeOf(bus, partition)].high - 1
    for (let tries = 0; tries <= MOST_UNFINISHED; tries++) {
      const page = await pageAt(bus, partition, offset)
      if (!page) return undefined
      if (page.page < page.pages - 1) offset -= page.page + 1
      else if (page.upTo <= high) return new LedgerIndex(page, offset)
      // The ledger has grown since the caller looked, or it is not the ledger that was indexed.
      else return page.upTo <= (await bus.ranges(LEDGER))[partition].high ? new LedgerIndex(page, offset) : undefined
    }
    return undefined
  }

  get upTo(): number {
    return this.last.upTo
  }

  async offsetOf(bus: Bus, key: string): Promise<number | undefined> {
    const hash = hashOf(key)
    return (await this.#page(bus, pageOf(hash, this.last.pages))).offsets[hash]
  }

  async allOffsets(bus: Bus): Promise<Map<string, number>> {
    const offsets = new Map<string, number>()
    for (let page = 0; page < this.last.pages; page++) {
      for (const [hash, offset] of Object.entries((await this.#page(bus, page)).offsets)) offsets.set(hash, offset)
    }
    return offsets
  }

  /** If two programs wrote at the same time, their pages are mixed, and the wanted one has a lower offset. */
  async #page(bus: Bus, wanted: number): Promise<Page> {
    const { id, pages, partition } = this.last
    const expected = this.lastOffset - (pages - 1 - wanted)
    for (let offset = expected; !this.#pages.has(wanted); offset--) {
      if (offset < 0 || offset < expected - 2 * pages) throw new IndexGone()
      const page = await pageAt(bus, partition, offset)
      if (page?.id === id) this.#pages.set(page.page, page)
    }
    return this.#pages.get(wanted) as Page
  }
}

/** What has been read of one partition of the ledger, from the offset `from` up to `to`. */
export class LedgerTail {
  to: number
  sizeBytes = 0
  /** By the hash of the key. Null means that the key was deleted. */
  readonly offsets = new Map<string, number | null>()

  constructor(
    readonly partition: number,
    readonly from: number,
  ) {
    this.to = from
  }

  /** Reads on to the end of the partition. */
  async *read(bus: Bus): AsyncIterable<StoredRecord> {
    for await (const records of bus.transport.read(
      bus.nameOf(LEDGER),
      this.partition,
      this.to,
      Number.MAX_SAFE_INTEGER,
    )) {
      for (const record of records) {
        if (record.key !== null) this.offsets.set(hashOf(record.key), record.value ? record.offset : null)
        this.sizeBytes += record.value?.length ?? 0
        this.to = record.offset + 1
        yield record
      }
    }
  }
}

/** Writes a new index from an earlier one and a tail that leaves no gap after it. */
export async function writeIndex(bus: Bus, earlier: LedgerIndex | undefined, tail: LedgerTail): Promise<void> {
  const offsets = earlier && tail.from > 0 ? await earlier.allOffsets(bus) : new Map<string, number>()
  for (const [hash, offset] of tail.offsets) {
    if (offset === null) offsets.delete(hash)
    else offsets.set(hash, offset)
  }
  const { partition, to: upTo } = tail
  const pages = Math.max(1, Math.ceil(offsets.size / KEYS_PER_PAGE))
  const header = { version: VERSION, id: randomUUID(), partition, upTo, pages }
  const all: Page[] = Array.from({ length: pages }, (_, page) => ({ ...header, page, offsets: {} }))
  for (const [hash, offset] of offsets) all[pageOf(hash, pages)].offsets[hash] = offset
  // One request for each page, because a reader gets the whole batch in which a record was sent.
  for (const page of all) {
    const place = { topic: bus.nameOf(INDEX), partition: homeOf(bus, partition) }
    await bus.transport.send([{ ...place, key: `${partition}/${page.page}`, value: Buffer.from(JSON.stringify(page)) }])
  }
}
