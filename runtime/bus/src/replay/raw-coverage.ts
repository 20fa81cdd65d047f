import { keyOf } from '@polarstream/core'
import { type Snapshot, type Sweep, shapedSweepId } from '@polarstream/schemas'
import { routeOf, type WholeMessage } from '@polarstream/topology'
import type { PartitionRange } from '@polarstream/transport'
import { partitionOf } from '../routing.ts'

export const sweepKeyOf = (body: Snapshot | Sweep): string => keyOf(body.location, body.take, ...shapedSweepId(body))

/** Finds the stored sweeps that a replay from raw data cannot make again. Show it all snapshots before any sweep. */
export class RawCoverage {
  /** `indices` has one bit for each snapshot, so that duplicates are not counted. */
  readonly #sweeps = new Map<string, { indices: bigint; count: number }>()
  /** By `keyOf(location, take)`: whether the snapshots that a take lacks may have expired. */
  readonly lacking = new Map<string, boolean>()

  constructor(private readonly rawRanges: PartitionRange[]) {}

  get hasSnapshots(): boolean {
    return this.#sweeps.size > 0
  }

  note({ type, body }: WholeMessage): void {
    if (type !== 'Snapshot' && type !== 'Sweep') return
    const key = sweepKeyOf(body)
    const { indices, count } = this.#sweeps.get(key) ?? { indices: 0n, count: 0 }
    if (type === 'Snapshot') {
      const bit = 1n << BigInt(body.snapshot)
      if (!(indices & bit)) this.#sweeps.set(key, { indices: indices | bit, count: count + 1 })
    } else if (body.snapshots > count) {
      // If the partition still begins at offset 0, nothing has expired, and the van has reduced the sweep itself.
      const route = routeOf({ type: 'Snapshot', body: body as unknown as Snapshot })
      const mayHaveExpired = this.rawRanges[partitionOf(route.key, this.rawRanges.length)].low > 0
      const take = keyOf(body.location, body.take)
      this.lacking.set(take, mayHaveExpired || this.lacking.get(take) === true)
    }
  }
}
