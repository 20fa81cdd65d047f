// Brings the snapshots of a sweep to a common start.
import { median } from '@polarstream/core'
import type { Samples } from './fft.ts'
import { type Shift, shiftsOf, topNear } from './snapshot-shifts.ts'
import { Snapshots } from './snapshots.ts'

/** The start jumps, as against wanders, if it stays within a tap from one snapshot to the next this often. */
const STEADY_SHARE = 0.75
/** A period in which samples were lost is weaker than the median one: by this many median deviations, and this share. */
const BROKEN = { deviations: 5, leastShare: 0.02 }

interface Known extends Shift {
  snapshot: number
}

/** A period in which samples were lost holds both starts. It is replaced by the nearest complete period. */
function replaceBroken(snapshots: Snapshots, known: Known[]): void {
  const usual = median(known.map(({ gain }) => gain))
  const deviation = median(known.map(({ gain }) => Math.abs(gain - usual)))
  const limit = usual - Math.max(BROKEN.deviations * deviation, BROKEN.leastShare * usual)
  const jumpsBefore = (at: number) =>
    at > 0 && at < known.length && Math.abs(known[at].taps - known[at - 1].taps) > 0.75
  const atEdge = (at: number) => at === 0 || at === known.length - 1 || jumpsBefore(at) || jumpsBefore(at + 1)
  const whole = known.filter(({ gain }, at) => gain >= limit || !atEdge(at)).map(({ snapshot }) => snapshot)
  // A period that is split evenly may have no peak left that is clear of the floor.
  const hidden = (snapshot: number) => jumpsBefore(known.findIndex((one) => one.snapshot > snapshot))
  for (let snapshot = 0; snapshot < snapshots.count; snapshot++) {
    if (whole.includes(snapshot) || !(known.some((one) => one.snapshot === snapshot) || hidden(snapshot))) continue
    const nearest = whole.reduce((a, b) => (Math.abs(b - snapshot) < Math.abs(a - snapshot) ? b : a))
    snapshots.at(snapshot).set(snapshots.at(nearest))
  }
}

/** The start nearest the median one that puts the strongest path on a tap, where it keeps its full height. */
function middleStart(snapshots: Snapshots, known: Known[], uncertaintyTaps: number): number {
  const middle = median(known.map(({ taps }) => taps))
  // A start that is known better than this is not moved for the sake of the grid.
  if (uncertaintyTaps < 0.25) return middle
  const { snapshot, taps } = known.reduce((a, b) => (b.coherence > a.coherence ? b : a))
  const profile = snapshots.profile(snapshot)
  const spectra = snapshots.spectra(snapshot)
  const powerAt = (delayTaps: number) => spectra.reduce((sum, one) => sum + snapshots.sizeAt(one, delayTaps) ** 2, 0)
  const strongestTap = profile.reduce((best, power, tap) => (power > profile[best] ? tap : best), 0)
  const peakTaps = topNear(strongestTap, powerAt).taps - taps + middle
  return middle + Math.round(peakTaps) - peakTaps
}

/**
 * Aligns `samples`, [snapshot][port][tap], in place. All ports of a snapshot move together. After lost samples the
 * common start is the first snapshot's; otherwise it is the median one, and the standard deviation of the starts, in
 * taps, is returned.
 */
export function alignSnapshots(samples: Samples, ports: number, taps: number): number {
  const snapshots = new Snapshots(samples, ports, taps)
  if (snapshots.count < 2 || !samples.every(Number.isFinite)) return 0
  const known = shiftsOf(snapshots).flatMap((shift, snapshot): Known[] => (shift ? [{ ...shift, snapshot }] : []))
  if (known.length < 2) return 0
  const stays = known.filter((one, at) => at > 0 && Math.abs(one.taps - known[at - 1].taps) < 0.25).length
  const jumps = known.length >= 3 && stays >= Math.min(known.length - 2, STEADY_SHARE * (known.length - 1))
  const mean = known.reduce((sum, one) => sum + one.taps, 0) / known.length
  const spreadTaps = Math.sqrt(known.reduce((sum, one) => sum + (one.taps - mean) ** 2, 0) / (known.length - 1))
  const startTaps = jumps ? known[0].taps : middleStart(snapshots, known, spreadTaps / Math.sqrt(known.length))
  for (const one of known) snapshots.moveEarlier(one.snapshot, one.taps - startTaps)
  if (jumps) replaceBroken(snapshots, known)
  return jumps ? 0 : spreadTaps
}
