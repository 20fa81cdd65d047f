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
  readonly #powers: Float64Array[]

  constructor(model: Line) {
    const { elements, looks, kernel } = model.data
    const gridRad = Math.PI / elements
    const pairs = Math.ceil(elements / 2)
    this.#model = model
    this.#side = beamsAboveHorizon(model)
    this.stepsRad = fanStepsRad(model)
    for (let at = 0; at < 2 * pairs * (this.#side + 1); at++) {
      const rad = Math.floor(at / (2 * pairs)) * gridRad * ((elements - 1) / 2 - ((at >> 1) % pairs))
      kernel.turns[at] = (at % 2 ? Math.sin(rad) : Math.cos(rad)) / Math.sqrt(elements)
    }
    this.#powers = this.stepsRad.map((_, beam) =>
      kernel.beamPowers.subarray(beam * looks.length, (beam + 1) * looks.length),
    )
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
    const { window, driftsTaps, ports, data } = this.#model
    const { kernel } = data
    const floats = 2 * data.elements
    kernel.ports.set(ports)
    kernel.beamPowers.fill(0)
    for (const look of looks) {
      const { count } = window.moveTo(delayTaps + driftsTaps[look.index])
      for (const { index, rxPol } of look.channels) {
        kernel.filter('weights', count, index * floats, floats)
        kernel.addBeams(look.index, rxPol, this.#side, this.#powers.length)
      }
    }
    return this.#powers
  }
}
