import { wrap } from '@polarstream/core'
import type { Look } from '../observations.ts'
import type { Line } from './line.ts'

const beamsAboveHorizon = ({ data: { elements }, zenithStepRad }: Line): number =>
  elements === 1 ? 0 : Math.min(elements, Math.floor((zenithStepRad * elements) / Math.PI + 1e-9))

/** ψ of two beams to a beamwidth, ascending. At half a wavelength or more the two ends are one beam, listed once. */
export function fanStepsRad(model: Line): number[] {
  const { zenithStepRad, data } = model
  const side = beamsAboveHorizon(model)
  return Array.from({ length: Math.min(2 * side + 1, 2 * data.elements) }, (_, beam) =>
    Math.max(-zenithStepRad, Math.min(zenithStepRad, ((beam - side) * Math.PI) / data.elements)),
  )
}

/** A fan of beams in elevation, two to a beamwidth, on the residual. */
export class Beams {
  readonly stepsRad: number[]
  readonly #model: Line
  /** The beams on either side of the horizon. */
  readonly #side: number
  /** [beam from the horizon up][pair of elements, from the ends in][cos, sin]. */
  readonly #turns: Float64Array
  readonly #powers: Float64Array[]
  readonly #filtered: Float64Array
  /** [pair][sum re, sum im, difference re, difference im]. */
  readonly #pairs: Float64Array

  constructor(model: Line) {
    const { elements, looks } = model.data
    const gridRad = Math.PI / elements
    const pairs = Math.ceil(elements / 2)
    this.#model = model
    this.#side = beamsAboveHorizon(model)
    this.stepsRad = fanStepsRad(model)
    this.#turns = new Float64Array(2 * pairs * (this.#side + 1)).map((_, at) => {
      const rad = Math.floor(at / (2 * pairs)) * gridRad * ((elements - 1) / 2 - ((at >> 1) % pairs))
      return (at % 2 ? Math.sin(rad) : Math.cos(rad)) / Math.sqrt(elements)
    })
    this.#powers = this.stepsRad.map(() => new Float64Array(looks.length))
    this.#filtered = new Float64Array(2 * elements)
    this.#pairs = new Float64Array(4 * pairs)
  }

  nearest(stepRad: number): number {
    const beam = Math.round((stepRad * this.#model.data.elements) / Math.PI) + this.#side
    const count = this.stepsRad.length
    // Where the two ends are one beam, the fan is circular.
    return count === 2 * this.#model.data.elements ? wrap(beam, count) : Math.max(0, Math.min(count - 1, beam))
  }

  /**
   * [beam][look], summed over Rx polarizations, for the given looks; it holds until the next call. Elements and beams
   * that mirror each other share their products, which leaves a quarter of the work.
   */
  powersAt(delayTaps: number, looks: Look[]): Float64Array[] {
    const { window, driftsTaps } = this.#model
    const powers = this.#powers
    const pairs = this.#pairs
    const turns = this.#turns
    const side = this.#side
    for (const beam of powers) beam.fill(0)
    for (const look of looks) {
      window.moveTo(delayTaps + driftsTaps[look.index])
      for (const { index, rxPol } of look.channels) {
        window.filter(window.weights, index * this.#filtered.length, this.#filtered)
        this.#pairUp(rxPol)
        for (let up = 0, turn = 0; up <= side; up++) {
          let evenRe = 0
          let evenIm = 0
          let oddRe = 0
          let oddIm = 0
          for (let at = 0; at < pairs.length; at += 4, turn += 2) {
            evenRe += turns[turn] * pairs[at]
            evenIm += turns[turn] * pairs[at + 1]
            oddRe += turns[turn + 1] * pairs[at + 3]
            oddIm -= turns[turn + 1] * pairs[at + 2]
          }
          powers[side - up][look.index] += (evenRe - oddRe) ** 2 + (evenIm - oddIm) ** 2
          if (up > 0 && side + up < powers.length)
            powers[side + up][look.index] += (evenRe + oddRe) ** 2 + (evenIm + oddIm) ** 2
        }
      }
    }
    return powers
  }

  /** Takes the ports' phases out, and gives the sum and the difference of each upper element and its mirror image. */
  #pairUp(rxPol: number): void {
    const { ports } = this.#model
    const values = this.#filtered
    const pairs = this.#pairs
    for (let at = 0, port = rxPol * values.length; at < values.length; at += 2, port += 2) {
      const re = values[at]
      values[at] = re * ports[port] + values[at + 1] * ports[port + 1]
      values[at + 1] = values[at + 1] * ports[port] - re * ports[port + 1]
    }
    for (let low = 0, high = values.length - 2, at = 0; low <= high; low += 2, high -= 2, at += 4) {
      const weight = low === high ? 0.5 : 1
      pairs[at] = weight * (values[high] + values[low])
      pairs[at + 1] = weight * (values[high + 1] + values[low + 1])
      pairs[at + 2] = values[high] - values[low]
      pairs[at + 3] = values[high + 1] - values[low + 1]
    }
  }
}
