// Where each snapshot of a sweep starts against the others, in whole taps, from the shapes of their power profiles.
// Phases are not used, so this also holds where the scene moves.
import { median, wrap, wrapSigned } from '@polarstream/core'

/** A shape goes down to this share of its peak: the method's 30 dB. */
const SHAPE_RANGE = 1e-3
/** A peak nearer the noise than this comes and goes with small changes, and shows no start. */
const CLEAR_PEAK = 4
/** Taps that are looked at for a snapshot's noise level. */
const NOISE_TAPS = 48
/** Each of this many peaks of a snapshot is tried against each of as many of the reference. */
const PEAKS_TRIED = 3
/** A candidate for the reference is held against this many shapes. */
const SHAPES_COMPARED = 6

/** The fourth root of the power above the noise. The root keeps fading from deciding which peaks match. */
export interface Shape {
  /** [tap], scaled to a sum of squares of 1; 0 in the noise. */
  heights: Float32Array
  /** The taps above the noise, highest first. */
  taps: number[]
  peakPower: number
  /** The power at one of those taps over that of the peak. */
  shareAt(tap: number): number
}

/** `profile` is the power of one snapshot, added over `ports`. Null if nothing stands clear of the noise. */
export function shapeOf(profile: Float32Array | Float64Array, ports: number): Shape | null {
  const sampled: number[] = []
  const stride = Math.ceil(profile.length / NOISE_TAPS)
  for (let tap = 0; tap < profile.length; tap += stride) if (profile[tap] > 0) sampled.push(profile[tap])
  let peakPower = 0
  for (let tap = 0; tap < profile.length; tap++) if (profile[tap] > peakPower) peakPower = profile[tap]
  // Noise passes this multiple of its median at about one tap in 30,000, for any number of ports.
  const noiseLimit = sampled.length < 8 ? 0 : median(sampled) * (1 + 4 / Math.sqrt(ports) + 10 / ports)
  const floor = Math.max(noiseLimit, SHAPE_RANGE * peakPower)
  if (!(peakPower > CLEAR_PEAK * floor)) return null
  const heights = new Float32Array(profile.length)
  const taps: number[] = []
  let squares = 0
  for (let tap = 0; tap < profile.length; tap++) {
    if (profile[tap] <= floor) continue
    heights[tap] = Math.sqrt(Math.sqrt(profile[tap] / floor)) - 1
    squares += heights[tap] ** 2
    taps.push(tap)
  }
  for (const tap of taps) heights[tap] /= Math.sqrt(squares)
  const shareAt = (tap: number) => ((heights[tap] * Math.sqrt(squares) + 1) ** 4 * floor) / peakPower
  return { heights, taps: taps.sort((a, b) => heights[b] - heights[a]), peakPower, shareAt }
}

/** The correlation, 0 to 1, of a shape with the reference moved later by `shiftTaps`. */
export function likeness(reference: Shape, { heights }: Shape, shiftTaps: number): number {
  const shift = wrap(shiftTaps, heights.length)
  let sum = 0
  for (const tap of reference.taps) {
    const moved = tap + shift
    sum += reference.heights[tap] * heights[moved < heights.length ? moved : moved - heights.length]
  }
  return sum
}

/** How much later than the reference a shape lies, and how alike the two are then. */
export function bestShift(reference: Shape, shape: Shape): { shiftTaps: number; likeness: number } {
  let best = { shiftTaps: 0, likeness: likeness(reference, shape, 0) }
  const improves = (shiftTaps: number) => {
    const value = likeness(reference, shape, shiftTaps)
    if (value <= best.likeness) return false
    best = { shiftTaps: wrapSigned(shiftTaps, shape.heights.length), likeness: value }
    return true
  }
  for (const from of reference.taps.slice(0, PEAKS_TRIED)) {
    for (const to of shape.taps.slice(0, PEAKS_TRIED)) improves(to - from)
  }
  while (improves(best.shiftTaps + 1) || improves(best.shiftTaps - 1));
  return best
}

/** A shape that has neither faded nor been spoilt: of those with a middling number of taps, the most like the others. */
export function typicalShape(shapes: (Shape | null)[]): Shape | undefined {
  const known = shapes.filter((shape) => shape !== null)
  const others = known.filter((_, at) => at % Math.ceil(known.length / SHAPES_COMPARED) === 0)
  const first = Math.max(0, (known.length >> 1) - 1)
  const candidates = known.toSorted((a, b) => a.taps.length - b.taps.length).slice(first, first + 3)
  const scores = candidates.map((shape) =>
    others.reduce((sum, other) => sum + (other === shape ? 0 : bestShift(shape, other).likeness - 1), 0),
  )
  return candidates[scores.indexOf(Math.max(...scores))]
}
