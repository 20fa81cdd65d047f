// How far each snapshot of a sweep lies after a typical one, to a fraction of a tap.
import { median, wrap, wrapSigned } from '@polarstream/core'
import { bestShift, likeness, type Shape, shapeOf, typicalShape } from '@polarstream/kernel'
import type { Snapshots } from './snapshots.ts'

/** Under this coherence the scene has moved between two snapshots, and only their powers can be matched. */
const LEAST_COHERENCE = 0.7
/** Snapshots from which the place of the band is judged. */
const BAND_TRIALS = 8
const GATE_TAPS = 3
const STEPS_TAPS = [-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1]

export interface Shift {
  taps: number
  /** 0 to 1: how well the shifted snapshot matches the typical one in amplitude and phase. */
  coherence: number
  /** Its amplitude over the typical one's. */
  gain: number
}

/** The place of the top of a parabola through three values that are one step apart. */
const vertex = (before: number, top: number, after: number) =>
  top > (before + after) / 2 ? Math.max(-0.5, Math.min(0.5, (after - before) / (2 * (2 * top - before - after)))) : 0

/** The place and the height of the highest value within a tap of `nearTaps`. */
export function topNear(nearTaps: number, valueAt: (taps: number) => number): { taps: number; value: number } {
  const values = STEPS_TAPS.map((step) => valueAt(nearTaps + step))
  const top = Math.max(1, Math.min(values.length - 2, values.indexOf(Math.max(...values))))
  const taps = nearTaps + STEPS_TAPS[top] + 0.25 * vertex(values[top - 1], values[top], values[top + 1])
  return { taps, value: valueAt(taps) }
}

const energyOf = (spectra: Float64Array[]) =>
  spectra.reduce((sum, one) => one.reduce((all, part) => all + part * part, sum), 0)

/** Marks the taps near a shape's signal, moved by `shiftTaps`. The rest is noise, which would only lower the coherence. */
function gateOf({ taps, heights }: Shape, shiftTaps: number): Uint8Array {
  const gate = new Uint8Array(heights.length)
  for (const tap of taps) {
    for (let step = -GATE_TAPS; step <= GATE_TAPS; step++) gate[wrap(tap + shiftTaps + step, gate.length)] = 1
  }
  return gate
}

/** The peak of the complex cross-correlation, added over the ports. */
function coherentShift(
  snapshots: Snapshots,
  typical: Shape,
  reference: Float64Array[],
  snapshot: number,
  nearTaps: number,
): Shift {
  const spectra = snapshots.spectra(snapshot, gateOf(typical, nearTaps))
  const cross = new Float64Array(2 * snapshots.taps)
  for (const [port, own] of spectra.entries()) {
    const other = reference[port]
    for (let at = 0; at < cross.length; at += 2) {
      cross[at] += own[at] * other[at] + own[at + 1] * other[at + 1]
      cross[at + 1] += own[at + 1] * other[at] - own[at] * other[at + 1]
    }
  }
  const { taps, value } = topNear(nearTaps, (shiftTaps) => snapshots.sizeAt(cross, shiftTaps))
  return {
    taps,
    coherence: value / Math.sqrt(energyOf(spectra) * energyOf(reference)),
    gain: value / energyOf(reference),
  }
}

/** Null for a snapshot in which no peak is clearly above the noise. Sets the band's place in `snapshots`. */
export function shiftsOf(snapshots: Snapshots): (Shift | null)[] {
  const shapes = Array.from({ length: snapshots.count }, (_, at) => shapeOf(snapshots.profile(at), snapshots.ports))
  const typical = typicalShape(shapes)
  if (!typical) return shapes.map(() => null)
  const reference = snapshots.spectra(shapes.indexOf(typical), gateOf(typical, 0))
  const wholeTaps = shapes.map((shape) => shape && bestShift(typical, shape).shiftTaps)
  const coherenceWith = (firstBin: number) => {
    snapshots.firstBin = firstBin
    const trials = wholeTaps.flatMap((taps, at) => (taps === null ? [] : [[at, taps]])).slice(0, BAND_TRIALS)
    return trials.reduce((sum, [at, taps]) => sum + coherentShift(snapshots, typical, reference, at, taps).coherence, 0)
  }
  const centred = snapshots.firstBin
  // Shifts by whole taps fit both alike, so the other place has to be clearly better.
  snapshots.firstBin = coherenceWith(0) > 1.002 * coherenceWith(centred) ? 0 : centred

  const shifts = shapes.map((shape, at) => {
    const whole = wholeTaps[at]
    if (!shape || whole === null) return null
    const shift = coherentShift(snapshots, typical, reference, at, whole)
    if (shift.coherence >= LEAST_COHERENCE) return shift
    const [before, top, after] = [-1, 0, 1].map((step) => likeness(typical, shape, whole + step))
    return { ...shift, taps: whole + vertex(before, top, after) }
  })
  // The typical snapshot may lie at one end of the others, which must not wrap round the axis.
  const middle = median(shifts.flatMap((shift) => shift?.taps ?? []))
  return shifts.map((shift) => shift && { ...shift, taps: middle + wrapSigned(shift.taps - middle, snapshots.taps) })
}
