import type { Sounder } from '@polarstream/schemas'
import { energyOf } from './observations.ts'

/** Amplitude against delay in chips: even, and 1 at the peak. */
interface PulseShape {
  name: string
  at(chips: number): number
  /** Paths are fitted and subtracted this far out. */
  reachChips: number
}

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x))

/** The usual quotient cos(πβx) / (1 − 4β²x²) is written as two sincs, which have no pole. */
function raisedCosine(rollOff: number): PulseShape {
  return {
    name: rollOff === 0 ? 'sinc' : `raised cosine (roll-off ${rollOff})`,
    at: (x) => (Math.PI / 4) * sinc(x) * (sinc(rollOff * x + 0.5) + sinc(rollOff * x - 0.5)),
    reachChips: Math.min(12, Math.ceil(2 / rollOff)),
  }
}

const TRIANGLE: PulseShape = { name: 'triangle', at: (x) => Math.max(0, 1 - x), reachChips: 1 }
const HANN: PulseShape = { name: 'hann', at: (x) => sinc(x) + (sinc(x - 1) + sinc(x + 1)) / 2, reachChips: 4 }
/** As wide at half its height as the triangle. */
const GAUSSIAN: PulseShape = { name: 'Gaussian', at: (x) => 16 ** -(x * x), reachChips: 1.6 }

/** What is tried when the stated pulse does not fit. A roll-off of 1 is left out: it is a Hann pulse of half the width. */
export const PULSE_SHAPES: readonly PulseShape[] = [TRIANGLE, GAUSSIAN, HANN, ...[0.5, 0.25, 0].map(raisedCosine)]

const TABLE_STEPS_PER_CHIP = 256

/** The sounder's response to one path, tabulated. */
export class Pulse {
  readonly reachTaps: number
  /** From the peak to where the amplitude has halved, twice: the resolution in delay. */
  readonly widthTaps: number
  readonly #table: Float64Array
  readonly #stepsPerTap: number
  /** The highest squared amplitude within a chip beyond the reach. */
  readonly #tailPower: number

  constructor(
    readonly shape: PulseShape,
    readonly tapsPerChip: number,
    table: Float64Array = Float64Array.from(
      { length: Math.round(shape.reachChips * TABLE_STEPS_PER_CHIP) + 1 },
      (_, step) => shape.at(step / TABLE_STEPS_PER_CHIP),
    ),
  ) {
    this.#table = table
    this.#stepsPerTap = TABLE_STEPS_PER_CHIP / tapsPerChip
    this.reachTaps = (table.length - 1) / this.#stepsPerTap
    this.widthTaps = (2 * this.#table.findIndex((height) => height <= 0.5)) / this.#stepsPerTap
    this.#tailPower = Math.max(...[0, 0.25, 0.5, 0.75].map((chips) => shape.at(shape.reachChips + chips) ** 2))
  }

  /** Σ p² over the taps, on average over the path's delay. */
  get energyTaps(): number {
    return (2 * energyOf(this.#table) - this.#table[0] ** 2) / this.#stepsPerTap
  }

  /** The RMS width of p². */
  get spreadTaps(): number {
    const moment = this.#table.reduce((sum, height, step) => sum + (height * step) ** 2, 0)
    return Math.sqrt(moment / energyOf(this.#table)) / this.#stepsPerTap
  }

  withChip(tapsPerChip: number): Pulse {
    return new Pulse(this.shape, tapsPerChip, this.#table)
  }

  at(offsetTaps: number): number {
    const position = Math.abs(offsetTaps) * this.#stepsPerTap
    const step = Math.floor(position)
    if (step + 1 >= this.#table.length) return 0
    return this.#table[step] + (position - step) * (this.#table[step + 1] - this.#table[step])
  }

  /** A bound on the squared amplitude that subtracting a path leaves behind. A sinc's falls with the square of the delay, but slower on a circular axis. */
  leftoverAt(offsetTaps: number): number {
    if (this.#tailPower === 0) return 0
    return this.#tailPower * Math.min(1, Math.abs(this.reachTaps / offsetTaps) ** 1.3)
  }
}

/** A sounder that states none starts as a triangle. */
export function startingPulse({ pulse, pulseRollOff, sampleRateHz, chipRateHz }: Sounder): Pulse {
  const shapes = {
    triangle: TRIANGLE,
    hann: HANN,
    sinc: raisedCosine(0),
    raised_cosine: raisedCosine(pulseRollOff ?? 0.5),
  }
  // A pulse narrower than a tap would vanish between two.
  return new Pulse(shapes[pulse ?? 'triangle'], Math.max(1, sampleRateHz / chipRateHz))
}
