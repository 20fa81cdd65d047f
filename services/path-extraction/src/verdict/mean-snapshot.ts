import { floatsOf } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'

/** Σ|mean snapshot|² at these taps, in the units of a chain's powers. */
export function meanPower({ meanSnapshot, taps, scale, elements }: Sweep, atTaps: number[]): number {
  const mean = floatsOf(meanSnapshot)
  let power = 0
  for (let row = 0; row < mean.length; row += 2 * taps) {
    for (const tap of atTaps) power += mean[row + 2 * tap] ** 2 + mean[row + 2 * tap + 1] ** 2
  }
  return (power * scale ** 2) / elements
}

/** What the mean of the snapshots keeps of `power`, less the 1/N that it keeps of anything. */
export const keptShare = (sweep: Sweep, atTaps: number[], power: number) =>
  ((meanPower(sweep, atTaps) / power) * sweep.snapshots - 1) / (sweep.snapshots - 1)

/** A van of the first release sends no `steadiness`, but its mean snapshot tells a part of it. */
export const hasOnlyMean = (sweep: Sweep) => !sweep.steadiness && sweep.snapshots > 1 && sweep.meanSnapshot.length > 0
