import {
  areAllResent,
  describeSweep,
  type GatheringStage,
  keyOf,
  loadVerified,
  type MessageRef,
  type StageContext,
  type StoredMessage,
} from '@polarstream/core'
import { firstReleaseDigest, snapshotChecksum } from '@polarstream/core/checksums'
import { reduceSweep } from '@polarstream/kernel'
import { type Message, type Snapshot, shapedSweepId } from '@polarstream/schemas'
import { sweepSourceOf } from './snapshots.ts'

interface SnapshotEntry extends StoredMessage {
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
  /** The snapshots that the broker has lost, by index, until they are sent again. */
  lost?: Record<number, MessageRef>
}

const refsOf = (state: SweepState) => Object.values(state.held).map(({ ref }) => ref)

function isNoted({ checksum, digest }: SnapshotEntry, { type, body }: Message, index: number): boolean {
  if (type !== 'Snapshot' || body.snapshot !== index) return false
  return checksum === undefined ? digest === firstReleaseDigest(body.samples) : checksum === snapshotChecksum(body)
}

/** The snapshots in their order. Those that the broker has lost are reported, and leave the state. */
async function loadSnapshots(state: SweepState, context: StageContext): Promise<Snapshot[]> {
  const indices = Object.keys(state.held).map(Number)
  const loaded = await loadVerified(context, Object.values(state.held), (entry, one, at) =>
    isNoted(entry, one, indices[at]),
  )
  for (const index of indices.filter((_, at) => !loaded[at])) {
    const { ref } = state.held[index]
    context.reportLost(ref, `the broker lost snapshot ${index} of a sweep before it was reduced; send the files again`)
    state.lost = { ...state.lost, [index]: ref }
    delete state.held[index]
    state.count--
  }
  return loaded.flatMap((message) => (message ? [message.body as Snapshot] : []))
}

async function reduce(state: SweepState, context: StageContext): Promise<SweepState> {
  const snapshots = await loadSnapshots(state, context)
  if (snapshots.length > 0)
    context.emit({ type: 'Sweep', body: await reduceSweep(snapshots[0], sweepSourceOf(snapshots)) })
  state.emitted = state.count
  return state
}

async function isDuplicate(earlier: SnapshotEntry, snapshot: Snapshot, checksum: number, context: StageContext) {
  if (earlier.checksum !== undefined) return earlier.checksum === checksum
  if (earlier.digest !== firstReleaseDigest(snapshot.samples)) return false
  // That digest covers few of the bytes, so the earlier message decides unless it has expired.
  const [stored] = await context.load([earlier.ref])
  return (
    !stored || !isNoted(earlier, stored, snapshot.snapshot) || snapshotChecksum(stored.body as Snapshot) === checksum
  )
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
      if (state.lost?.[body.snapshot]) context.withdrawRefusal(state.lost[body.snapshot])
      delete state.lost?.[body.snapshot]
    } else if (await isDuplicate(earlier, body, checksum, context)) earlier.copyRef = ref
    else {
      const which = `snapshot ${body.snapshot} of ${describeSweep(body)} at location ${body.location}`
      context.refuse(ref, `${which} came before with other samples; send a new measurement as a new take`)
      return state
    }
    state.expected = Math.max(state.expected, body.snapshotCount)
    const isDue = state.emitted < state.count ? state.count === state.expected : areAllResent(Object.values(state.held))
    return isDue ? reduce(state, context) : state
  },

  settle: async (state, context) => (state.emitted < state.count ? reduce(state, context) : state),
  phaseOf: ({ count, emitted, expected }) => (emitted < count ? 'open' : count < expected ? 'settled' : 'done'),
  refsOf,
}
