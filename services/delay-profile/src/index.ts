import { describeSweep, type GatheringStage, keyOf, type MessageRef, type StageContext } from '@polarstream/core'
import { firstReleaseDigest, snapshotChecksum } from '@polarstream/core/checksums'
import { reduceSweep } from '@polarstream/kernel'
import { type Snapshot, shapedSweepId } from '@polarstream/schemas'
import { sweepSourceOf } from './snapshots.ts'

interface SnapshotEntry {
  ref: MessageRef
  checksum?: number
  /** The first release stored this in place of `checksum`. */
  digest?: number
}

/** The snapshots of one sweep that have arrived. It is stored in checkpoints; see STATE_VERSION before changing it. */
export interface SweepState {
  expected: number
  /** By snapshot index. Integer keys list in ascending order, which keeps the sums the same for any arrival order. */
  held: Record<number, SnapshotEntry>
  count: number
  /** Snapshots in the last Sweep that was emitted. */
  emitted: number
}

const refsOf = (state: SweepState) => Object.values(state.held).map(({ ref }) => ref)

async function reduce(state: SweepState, context: StageContext): Promise<SweepState> {
  if (state.emitted === state.count) return state
  const snapshots = (await context.load(refsOf(state))).map(({ body }) => body as Snapshot)
  context.emit({ type: 'Sweep', body: await reduceSweep(snapshots[0], sweepSourceOf(snapshots)) })
  state.emitted = state.count
  return state
}

async function isDuplicate(earlier: SnapshotEntry, snapshot: Snapshot, checksum: number, context: StageContext) {
  if (earlier.checksum !== undefined) return earlier.checksum === checksum
  if (earlier.digest !== firstReleaseDigest(snapshot.samples)) return false
  // That digest covers few of the bytes, so the earlier message decides unless it has expired.
  const stored = await context.find(earlier.ref)
  return stored?.type !== 'Snapshot' || snapshotChecksum(stored.body) === checksum
}

/**
 * Reduces the snapshots of each sweep to a Sweep message. A runner may forget a key that is done. Duplicates then
 * make the same sweep again, or a shorter one, and path extraction ignores both.
 */
export const delayProfileStage: GatheringStage<'Snapshot', SweepState> = {
  keyOf: ({ body }) => keyOf(body.campaign, body.location, body.take, ...shapedSweepId(body)),

  async handle(known, { body }, ref, context) {
    const state = known ?? { expected: 0, held: {}, count: 0, emitted: 0 }
    const checksum = snapshotChecksum(body)
    const earlier = state.held[body.snapshot]
    if (!earlier) {
      state.held[body.snapshot] = { ref, checksum }
      state.count++
    } else if (!(await isDuplicate(earlier, body, checksum, context))) {
      const which = `snapshot ${body.snapshot} of ${describeSweep(body)} at location ${body.location}`
      context.refuse(ref, `${which} came before with other samples; send a new measurement as a new take`)
      return state
    }
    state.expected = Math.max(state.expected, body.snapshotCount)
    return state.count === state.expected ? reduce(state, context) : state
  },

  settle: reduce,
  phaseOf: ({ count, emitted, expected }) => (emitted < count ? 'open' : count < expected ? 'settled' : 'done'),
  refsOf,
}
