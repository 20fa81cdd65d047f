import { describeSweep, keyOf, type MessageRef, type StoredMessage } from '@polarstream/core'
import type { SweepChecksums } from '@polarstream/core/checksums'
import {
  directionKey,
  type Layout,
  pointingsOf,
  type ShapedSweepId,
  shapedSweepId,
  type Take,
  withDefaults,
} from '@polarstream/schemas'

export interface SweepEntry extends ShapedSweepId, StoredMessage {
  snapshots: number
  /** A runner that keeps its messages in memory does not need them. */
  checksums?: SweepChecksums
  /** The first release stored this in place of `checksums`. */
  digest?: number
  /** True once the sweep has been matched to the take's layout, or has been refused. */
  accounted: boolean
}

/** The messages of one take that have arrived. It is stored in checkpoints; see STATE_VERSION before changing it. */
export interface TakeState {
  /** The highest revision so far, without the paths of a path list. */
  take: Take | null
  /** The message that `take` came from. The first release did not store it. */
  takeRef?: MessageRef
  /** Covers everything in the Take that affects a result. */
  takeDigest: string
  /** By `slotOf`. */
  sweeps: Record<string, SweepEntry>
  /** The sweeps that the broker has lost, by `slotOf`, until they are sent again. */
  lost?: Record<string, MessageRef>
  /** Something that affects the result has changed since it was last emitted. */
  stale: boolean
  /** Of the result that was last emitted. The first release did not store it. */
  computationVersion?: number
}

/** The Take in a checkpoint lacks the fields that were added after the checkpoint was written. */
export function restoreTakeState(stored: TakeState): TakeState {
  return { ...stored, take: stored.take && withDefaults('Take', stored.take) }
}

export const slotOf = (sweep: ShapedSweepId): string => keyOf(...shapedSweepId(sweep))

/** A cache, because every message of a take looks at all its slots. */
const slotsByLayout = new WeakMap<Layout, string[][]>()

function slotsOf(layout: Layout): string[][] {
  const { passes, elements, taps } = layout
  const slots =
    slotsByLayout.get(layout) ??
    passes.map((pass) => pointingsOf(layout).map((pointing) => slotOf({ elements, taps, ...pass, ...pointing })))
  slotsByLayout.set(layout, slots)
  return slots
}

/** [pass][azimuth] */
export function plannedSweeps({ take, sweeps }: TakeState): (SweepEntry | null)[][] {
  return take?.recording ? slotsOf(take.recording.layout).map((pass) => pass.map((slot) => sweeps[slot] ?? null)) : []
}

/** Says why a sweep has no place in its take's layout. */
export function describeMismatch(sweep: SweepEntry, layout: Layout | undefined): string {
  const which = `the sweep ${describeSweep(sweep)}`
  if (!layout) return `${which} has no Take message that describes its recording; it is kept until one comes`
  const pass = layout.passes.find(({ txPol }) => txPol === sweep.txPol)
  if (!pass || !pointingsOf(layout).some((pointing) => directionKey(pointing) === directionKey(sweep))) {
    return `${which} is not among the passes and ${layout.elevationsDeg ? 'pointings' : 'azimuths'} of its take`
  }
  const shape = (rxPols: string, { elements, taps }: Layout | SweepEntry) =>
    `Rx ${rxPols}, ${elements} elements and ${taps} taps`
  return `${which} has ${shape(sweep.rxPols, sweep)}, but its take has ${shape(pass.rxPols, layout)}`
}
