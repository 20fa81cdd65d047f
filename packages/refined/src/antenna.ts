import { wrap, wrapSigned } from '@polarstream/core'
import type { Antenna, MeasuredPattern, Recording } from '@polarstream/schemas'

/** Power gain in dB at an azimuth offset (wave minus rotator) and an elevation, both in degrees. */
type GainDb = (offsetDeg: number, elevationDeg: number) => number

const NEPERS_PER_DB = Math.LN10 / 20
/** Under this a pattern is never known well enough to fit a path to it. */
const DEEPEST_MAIN_LOBE_DB = -22
/** For a sounder that does not describe its antenna. */
const ASSUMED_FLOOR_DB = -20

function parabolic({ azimuthBeamwidthDeg, elevationBeamwidthDeg, floorDb }: Antenna): GainDb {
  return (offsetDeg, elevationDeg) =>
    Math.max(-12 * ((offsetDeg / azimuthBeamwidthDeg) ** 2 + (elevationDeg / elevationBeamwidthDeg) ** 2), floorDb)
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

/** The pattern of one Rx element, stretched in azimuth by a factor that calibration may change. */
export class Pattern {
  /** Where the gain on the horizon is highest; a measured beam may squint. */
  readonly peakOffsetDeg: number
  readonly peakAmplitude: number
  readonly beamwidthDeg: number
  /** Amplitude, relative to the peak, under which a direction counts as a side lobe. */
  readonly sideLobeLimit: number
  readonly #gainDb: GainDb

  constructor(
    gainDb: GainDb,
    readonly stretch = 1,
  ) {
    this.#gainDb = gainDb
    // Nearest to boresight first, so that a flat top peaks there.
    const offsetsDeg = Array.from({ length: 1440 }, (_, step) => (step % 2 ? -step - 1 : step) / 8)
    const cutDb = offsetsDeg.map((offsetDeg) => gainDb(offsetDeg / stretch, 0))
    const [peakDb, lowestDb] = [Math.max(...cutDb), Math.min(...cutDb)]
    this.peakOffsetDeg = offsetsDeg[cutDb.indexOf(peakDb)]
    this.peakAmplitude = Math.exp(peakDb * NEPERS_PER_DB)
    this.beamwidthDeg = Math.max(0.5, cutDb.filter((db) => db >= peakDb - 3).length / 4)
    const limitDb = Math.min(-6, Math.max(DEEPEST_MAIN_LOBE_DB, lowestDb - peakDb + 1))
    this.sideLobeLimit = Math.exp(limitDb * NEPERS_PER_DB)
  }

  /** The square root of the power gain. */
  amplitude(offsetDeg: number, elevationDeg: number): number {
    return Math.exp(this.#gainDb(wrapSigned(offsetDeg, 360) / this.stretch, elevationDeg) * NEPERS_PER_DB)
  }

  stretched(factor: number): Pattern {
    return new Pattern(this.#gainDb, this.stretch * factor)
  }
}

/** Without a description, a beam two steps of the rotator wide, as in the paper, and flat in elevation. */
export function statedPattern({ sounder, layout }: Recording): Pattern {
  if (sounder.pattern) return new Pattern(tabulated(sounder.pattern))
  if (sounder.antenna) return new Pattern(parabolic(sounder.antenna))
  const { azimuthsDeg } = layout
  const stepsDeg = azimuthsDeg.slice(1).map((azimuthDeg, at) => wrap(azimuthDeg - azimuthsDeg[at], 360))
  const stepDeg = stepsDeg.toSorted((a, b) => a - b)[stepsDeg.length >> 1] ?? Infinity
  const azimuthBeamwidthDeg = Math.min(90, Math.max(10, 2 * stepDeg))
  return new Pattern(parabolic({ azimuthBeamwidthDeg, elevationBeamwidthDeg: Infinity, floorDb: ASSUMED_FLOOR_DB }))
}
