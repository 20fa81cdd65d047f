import { describeSweep, keyOf, type MessageRef } from '@polarstream/core'
import { azimuthKey, type Layout, type Sweep, type Take } from '@polarstream/schemas'

type SweepId = Pick<Sweep, 'txPol' | 'azimuthDeg' | 'rxPols' | 'elements' | 'taps'>

export interface HeldSweep extends SweepId {
  ref: MessageRef
  snapshots: number
  digest: number
  /** It has fitted a layout, or has been refused: nothing more needs to be said of it. */
  accounted: boolean
}

/** One take while its sweeps gather. Stored between restarts, so fields may be added but not changed. */
export interface TakeState {
  /** The highest revision so far, without the paths of a path list. */
  take: Take | null
  /** Of all in the take that bears on a result. */
  takeDigest: string
  /** By `slotOf`. */
  sweeps: Record<string, HeldSweep>
  /** Something that bears on the result has changed since it was last emitted. */
  stale: boolean
}

/** The shape is part of it, so that a sweep of the wrong shape cannot take the place of the right one. */
export function slotOf({ txPol, azimuthDeg, rxPols, elements, taps }: SweepId): string {
  return keyOf(txPol, azimuthKey(azimuthDeg), rxPols, elements, taps)
}

/** A cache: every message of a take looks at all its slots. */
const slotsByLayout = new WeakMap<Layout, string[][]>()

function slotsOf(layout: Layout): string[][] {
  const { passes, azimuthsDeg, elements, taps } = layout
  const slots =
    slotsByLayout.get(layout) ??
    passes.map((pass) => azimuthsDeg.map((azimuthDeg) => slotOf({ ...pass, azimuthDeg, elements, taps })))
  slotsByLayout.set(layout, slots)
  return slots
}

/** [pass][azimuth] */
export function plannedSweeps({ take, sweeps }: TakeState): (HeldSweep | null)[][] {
  return take?.recording ? slotsOf(take.recording.layout).map((pass) => pass.map((slot) => sweeps[slot] ?? null)) : []
}

export function misfitOf(sweep: HeldSweep, layout: Layout | undefined): string {
  const which = `the sweep ${describeSweep(sweep)}`
  if (!layout) return `${which} has no Take message that describes its recording; it is kept until one comes`
  const pass = layout.passes.find(({ txPol }) => txPol === sweep.txPol)
  if (!pass || !layout.azimuthsDeg.some((azimuthDeg) => azimuthKey(azimuthDeg) === azimuthKey(sweep.azimuthDeg))) {
    return `${which} is not among the passes and azimuths of its take`
  }
  const shape = (rxPols: string, { elements, taps }: Layout | SweepId) =>
    `Rx ${rxPols}, ${elements} elements and ${taps} taps`
  return `${which} has ${shape(sweep.rxPols, sweep)}, but its take has ${shape(pass.rxPols, layout)}`
}
