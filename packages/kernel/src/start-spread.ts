// Whether the snapshots of a sweep start at different delays, as opposed to fading where they are.
import { wrap, wrapSigned } from '@polarstream/core'
import type { Steadiness } from '@polarstream/schemas'
import { bestShift, likeness, type Shape, typicalShape } from './snapshot-starts.ts'

/** A shift counts if it leaves the two shapes this alike, and takes away half of their difference. */
const LEAST_LIKENESS = 0.7
/**
 * A snapshot looks shifted when a weak path outlasts a strong one. Fading explains up to these shares of such snapshots:
 * where the peak's power is steady, and where it is not.
 */
const FADED_SHARE = { steadyPeak: 0.25, fadingPeak: 0.6 }
/** The ratio of the quartiles of a steady peak's power. A path between two taps gives 1.6, and Rayleigh fading 4.8. */
const STEADY_PEAK_RATIO = 1.8
/** In a scene that does not fade, nine snapshots in ten are at least this like the reference. */
const STILL_LIKENESS = 0.97
/** A second start that is further under the first than this share of its power is too weak to be listed. */
const LEAST_SECOND_START = 3e-3

/**
 * Samples that are lost in the first or the last period leave no whole snapshot at the other start. That period then has
 * a peak which all the others lack. Returns its distance from the reference's peak, or 0.
 */
function secondStartTaps(end: Shape, others: Shape[], reference: Shape): number {
  const length = end.heights.length
  const isNew = (tap: number) =>
    others.every(({ heights }) => [-1, 0, 1].every((step) => !heights[wrap(tap + step, length)]))
  const tap = end.taps.find(isNew)
  if (tap === undefined || end.shareAt(tap) < LEAST_SECOND_START) return 0
  // The period is shared between the two starts, so what the second has gained in amplitude the first has lost.
  const kept = Math.sqrt(end.peakPower / reference.peakPower)
  const gained = kept * Math.sqrt(end.shareAt(tap))
  const steady = others.every(({ peakPower }) => Math.abs(Math.sqrt(peakPower / reference.peakPower) - 1) < gained / 2)
  return steady && Math.abs(kept + gained - 1) < gained / 2 ? wrapSigned(tap - reference.taps[0], length) : 0
}

/** Lost samples move the start for good, and seldom. A wandering start comes back, and a drifting one creeps. */
function lastingJumps(shiftsTaps: number[]): number {
  const changes = [...shiftsTaps.keys()].filter((at) => at > 0 && shiftsTaps[at] !== shiftsTaps[at - 1])
  const jumps = changes.filter((at) => Math.abs(shiftsTaps[at] - shiftsTaps[at - 1]) > 1)
  const lasting = jumps.every((at) => !shiftsTaps.slice(0, at).includes(shiftsTaps[at]))
  const seldom = shiftsTaps.length >= 3 && changes.length <= Math.max(1, shiftsTaps.length / 4)
  return lasting && seldom ? jumps.length : 0
}

function mayBeFading(shapes: Shape[], shiftsTaps: number[]): boolean {
  const counts = new Map<number, number>()
  for (const shift of shiftsTaps) counts.set(shift, (counts.get(shift) ?? 0) + 1)
  const shiftedShare = 1 - Math.max(...counts.values()) / shiftsTaps.length
  const peaks = shapes.map(({ peakPower }) => peakPower).sort((a, b) => a - b)
  const steady = peaks[Math.floor(0.75 * peaks.length)] < STEADY_PEAK_RATIO * peaks[peaks.length >> 2]
  return shiftedShare <= (steady ? FADED_SHARE.steadyPeak : FADED_SHARE.fadingPeak)
}

export function startSpread(all: (Shape | null)[]): Pick<Steadiness, 'startSpreadTaps' | 'startJumps'> {
  const shapes = all.filter((shape) => shape !== null)
  const reference = typicalShape(shapes)
  if (!reference || shapes.length < 2) return { startSpreadTaps: null, startJumps: 0 }
  const fits = shapes.map((shape) => bestShift(reference, shape))
  const still = fits.map((fit) => fit.likeness).sort((a, b) => a - b)[Math.ceil(fits.length / 10)] > STILL_LIKENESS
  const shiftsTaps = fits.map((fit, at) => {
    const halves = 1 - fit.likeness < (1 - likeness(reference, shapes[at], 0)) / 2
    return halves && fit.likeness > LEAST_LIKENESS ? fit.shiftTaps : 0
  })
  if (!still && mayBeFading(shapes, shiftsTaps)) shiftsTaps.fill(0)
  if (still && shapes.length >= 4) {
    for (const at of [0, shapes.length - 1]) {
      shiftsTaps[at] ||= secondStartTaps(shapes[at], shapes.toSpliced(at, 1), reference)
    }
  }
  const mean = shiftsTaps.reduce((sum, shift) => sum + shift, 0) / shiftsTaps.length
  const squares = shiftsTaps.reduce((sum, shift) => sum + (shift - mean) ** 2, 0)
  return { startSpreadTaps: Math.sqrt(squares / (shiftsTaps.length - 1)), startJumps: lastingJumps(shiftsTaps) }
}
