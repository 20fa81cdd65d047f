// The gain of one receive element, as stated and as corrected from the paths.
import { RAD_PER_DEG, wrap, wrapSigned } from '@polarstream/core'
import type { Antenna, MeasuredPattern, Recording } from '@polarstream/schemas'

/** Power gain in dB at an azimuth offset (wave minus rotator) and an elevation, both in degrees. */
type GainDb = (offsetDeg: number, elevationDeg: number, steepness: number) => number

const NEPERS_PER_DB = Math.LN10 / 20
/** Empirical: under this a pattern is never known well enough to fit a path to it. */
const DEEPEST_MAIN_LOBE_DB = -22
/** For a sounder that does not describe its antenna: the side lobes of an ordinary horn or panel. */
const ASSUMED_FLOOR_DB = -20

/**
 * The parabolic beam of 3GPP TR 38.901, Table 7.3-1: −3x² dB, with x the offset in half beamwidths. A real beam falls
 * faster towards its first null, so a share q of it is made quartic: −3((1 − q)x² + qx⁴). That keeps the beamwidth.
 */
function parabolic({ azimuthBeamwidthDeg, elevationBeamwidthDeg, floorDb }: Antenna): GainDb {
  return (offsetDeg, elevationDeg, steepness) => {
    const square = ((2 * offsetDeg) / azimuthBeamwidthDeg) ** 2
    const azimuthDb = -3 * square * (1 - steepness + steepness * square)
    return Math.max(azimuthDb - 12 * (elevationDeg / elevationBeamwidthDeg) ** 2, floorDb)
  }
}

/** The index of the last entry at or under `value`, the next one, and the way between them; the ends are held. */
function bracket(ascending: number[], value: number): [number, number, number] {
  let low = 0
  let high = ascending.length - 1
  if (value <= ascending[low]) return [low, low, 0]
  if (value >= ascending[high]) return [high, high, 0]
  while (high - low > 1) {
    const middle = (low + high) >> 1
    if (ascending[middle] <= value) low = middle
    else high = middle
  }
  return [low, high, (value - ascending[low]) / (ascending[high] - ascending[low])]
}

/** Bilinear in dB. */
function tabulated({ azimuthsDeg, elevationsDeg, gainsDb }: MeasuredPattern): GainDb {
  return (offsetDeg, elevationDeg) => {
    const [left, right, across] = bracket(azimuthsDeg, offsetDeg)
    const [low, high, up] = bracket(elevationsDeg, elevationDeg)
    const column = (at: number) =>
      gainsDb[at * elevationsDeg.length + low] * (1 - up) + gainsDb[at * elevationsDeg.length + high] * up
    return column(left) * (1 - across) + column(right) * across
  }
}

/** Every quarter of a degree, the nearest to boresight first, so that a flat top peaks there. */
const CUT_OFFSETS_DEG = Float64Array.from({ length: 1440 }, (_, step) => (step % 2 ? -step - 1 : step) / 8)

/** What self-calibration changes in a pattern. */
export interface PatternCorrection {
  /** Factor on the beamwidth in azimuth. */
  stretch: number
  /** q of `parabolic`; a measured pattern ignores it. */
  steepness: number
  /** Amplitudes of the side lobes over the peak's, at offsets of 0, ½, 1 … beamwidths on either side. */
  sideLobes: readonly number[]
}

export class Pattern {
  /** Where the gain on the horizon is highest; a measured beam may squint. */
  readonly peakOffsetDeg: number
  readonly peakAmplitude: number
  readonly beamwidthDeg: number
  /** Amplitude, relative to the peak, under which a direction counts as a side lobe. */
  readonly sideLobeLimit: number
  readonly #gainDb: GainDb

  /** `mayWiden` is false for a pattern that was measured at several elevations, and so holds its own widening. */
  constructor(
    gainDb: GainDb,
    readonly mayWiden: boolean,
    readonly correction: PatternCorrection = { stretch: 1, steepness: 0, sideLobes: [] },
  ) {
    this.#gainDb = gainDb
    const cutDb = new Float64Array(CUT_OFFSETS_DEG.length)
    let [peak, lowestDb] = [0, Infinity]
    for (let at = 0; at < cutDb.length; at++) {
      cutDb[at] = gainDb(CUT_OFFSETS_DEG[at] / correction.stretch, 0, correction.steepness)
      if (cutDb[at] > cutDb[peak]) peak = at
      lowestDb = Math.min(lowestDb, cutDb[at])
    }
    const peakDb = cutDb[peak]
    this.peakOffsetDeg = CUT_OFFSETS_DEG[peak]
    this.peakAmplitude = Math.exp(peakDb * NEPERS_PER_DB)
    this.beamwidthDeg = Math.max(0.5, cutDb.filter((db) => db >= peakDb - 3).length / 4)
    const limitDb = Math.max(DEEPEST_MAIN_LOBE_DB, lowestDb - peakDb + 1)
    this.sideLobeLimit = Math.min(0.5, Math.max(Math.exp(limitDb * NEPERS_PER_DB), ...correction.sideLobes))
  }

  /** The square root of the power gain, for a beam that is `widening` times as wide in azimuth. */
  amplitude(offsetDeg: number, elevationDeg: number, widening = 1): number {
    const { stretch, steepness } = this.correction
    const narrowedDeg = wrapSigned(offsetDeg, 360) / (stretch * widening)
    return Math.exp(this.#gainDb(narrowedDeg, elevationDeg, steepness) * NEPERS_PER_DB)
  }

  /** The entry of `correction.sideLobes` that is nearest to an offset. */
  sideLobeIndex(offsetDeg: number): number {
    return Math.round((2 * Math.abs(wrapSigned(offsetDeg - this.peakOffsetDeg, 360))) / this.beamwidthDeg)
  }

  /** The side lobe that the paths have shown at an offset, over the peak's amplitude; 0 for none. */
  sideLobeAt(offsetDeg: number, widening: number): number {
    const { sideLobes } = this.correction
    // Side lobes move outwards as the beam widens.
    return sideLobes.length === 0 ? 0 : (sideLobes[this.sideLobeIndex(wrapSigned(offsetDeg, 360) / widening)] ?? 0)
  }

  /** The same as `amplitude`, or the side lobe there if that is higher. */
  envelope(offsetDeg: number, elevationDeg: number, widening = 1): number {
    const amplitude = this.amplitude(offsetDeg, elevationDeg, widening)
    const level = this.sideLobeAt(offsetDeg, widening)
    return level === 0 ? amplitude : Math.max(amplitude, level * this.amplitude(this.peakOffsetDeg, elevationDeg))
  }

  /**
   * An aperture's beam has a fixed width in the direction cosine sin(azimuth)·cos(elevation), so in azimuth it is up to
   * 1 / cos(elevation) times as wide as on the horizon.
   */
  mostWidening(elevationDeg: number): number {
    return this.mayWiden ? Math.min(360 / this.beamwidthDeg, 1 / Math.cos(elevationDeg * RAD_PER_DEG)) : 1
  }

  corrected(change: Partial<PatternCorrection>): Pattern {
    return new Pattern(this.#gainDb, this.mayWiden, { ...this.correction, ...change })
  }
}

/** Without a description, a beam two steps of the rotator wide, as in the paper, and flat in elevation. */
export function statedPattern({ sounder, layout }: Recording): Pattern {
  if (sounder.pattern) return new Pattern(tabulated(sounder.pattern), sounder.pattern.elevationsDeg.length === 1)
  if (sounder.antenna) return new Pattern(parabolic(sounder.antenna), true)
  const { azimuthsDeg } = layout
  const stepsDeg = azimuthsDeg.slice(1).map((azimuthDeg, at) => wrap(azimuthDeg - azimuthsDeg[at], 360))
  const stepDeg = stepsDeg.toSorted((a, b) => a - b)[stepsDeg.length >> 1] ?? Infinity
  const azimuthBeamwidthDeg = Math.min(90, Math.max(10, 2 * stepDeg))
  const assumed = { azimuthBeamwidthDeg, elevationBeamwidthDeg: Infinity, floorDb: ASSUMED_FLOOR_DB }
  return new Pattern(parabolic(assumed), true)
}
