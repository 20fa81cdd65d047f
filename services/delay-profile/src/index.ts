import {
  describeSweep,
  type GatheringStage,
  keyOf,
  type MessageRef,
  type StageContext,
  sampledDigest,
} from '@polarstream/core'
import { reduceSweep } from '@polarstream/kernel'
import { azimuthKey, type Snapshot } from '@polarstream/schemas'
import { sweepSourceOf } from './snapshots.ts'

/** One sweep while its snapshots gather. Stored between restarts, so fields may be added but not changed. */
export interface SweepState {
  expected: number
  /** By snapshot index. Integer keys list in ascending order, which keeps the sums the same for any arrival order. */
  held: Record<number, { ref: MessageRef; digest: number }>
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

/**
 * Snapshots in, sweeps out. A runner may forget a key that is done: duplicates then make the same sweep again, or a
 * shorter one, and path extraction ignores both.
 */
export const delayProfileStage: GatheringStage<'Snapshot', SweepState> = {
  name: 'delay-profile',
  accepts: ['Snapshot'],

  // With the shape in the key, a snapshot of another shape cannot spoil the sweep; path extraction refuses what it makes.
  keyOf: ({ body }) =>
    keyOf(
      body.campaign,
      body.location,
      body.take,
      body.txPol,
      azimuthKey(body.azimuthDeg),
      body.rxPols,
      body.elements,
      body.taps,
    ),

  async handle(known, { body }, ref, context) {
    const state = known ?? { expected: 0, held: {}, count: 0, emitted: 0 }
    const digest = sampledDigest(body.samples)
    const earlier = state.held[body.snapshot]
    if (!earlier) {
      state.held[body.snapshot] = { ref, digest }
      state.count++
    } else if (earlier.digest !== digest) {
      const which = `snapshot ${body.snapshot} of ${describeSweep(body)} at location ${body.location}`
      context.refuse(ref, `${which} came before with other samples; send a new measurement as a new take`)
    }
    state.expected = Math.max(state.expected, body.snapshotCount)
    return state.count === state.expected ? reduce(state, context) : state
  },

  settle: reduce,
  phaseOf: ({ count, emitted, expected }) => (emitted < count ? 'open' : count < expected ? 'settled' : 'done'),
  refsOf,
}
