import { keyOf } from '@polarstream/core'
import type { Take } from '@polarstream/schemas'
import { routeOf, type Stage, stageAccepting } from '@polarstream/topology'
import type { RunContext } from '../context.ts'
import { Changelog, catchUp } from '../gathering/changelog.ts'
import { PartitionReader } from '../partition-reader.ts'
import { partitionOf } from '../routing.ts'

/** What the stage has not yet read is searched up to this size in each partition. */
const SEARCH_BYTES = 16_000_000

interface Partition {
  changelog: Changelog
  reader: PartitionReader
  searchedBytes: number
}

/** Finds the Take message of a take. A ledger entry of the first release does not say which vehicle wrote it. */
export class StoredTakes {
  readonly #stage = stageAccepting('Take') as Stage
  readonly #partitions = new Map<number, Partition>()
  readonly #found = new Map<string, Take>()

  constructor(readonly context: RunContext) {}

  async find(ids: Pick<Take, 'campaign' | 'location' | 'take'>): Promise<Take | undefined> {
    const { context } = this
    const { input, changelog } = this.#stage
    const index = partitionOf(routeOf({ type: 'Take', body: ids as Take }).key, context.bus.partitions(input))
    const partition = this.#partitions.get(index) ?? {
      changelog: new Changelog(context, changelog, index),
      reader: new PartitionReader(context, input, index),
      searchedBytes: 0,
    }
    this.#partitions.set(index, partition)
    const keyOfTake = ({ campaign, location, take }: typeof ids) => keyOf(campaign, location, take)
    const key = keyOfTake(ids)

    await catchUp(context, [partition.changelog])
    const state = (await partition.changelog.load(key))?.state as { take: Take | null } | undefined
    if (state?.take) return state.take

    const { reader } = partition
    reader.position = Math.max(reader.position, partition.changelog.position)
    if (this.#found.has(key) || partition.searchedBytes > SEARCH_BYTES) return this.#found.get(key)
    for await (const { message, value } of reader.until((await context.bus.ranges(input))[index].high)) {
      partition.searchedBytes += value.length
      if (message.type === 'Take') this.#found.set(keyOfTake(message.body), message.body)
      if (this.#found.has(key) || partition.searchedBytes > SEARCH_BYTES) break
    }
    return this.#found.get(key)
  }
}
