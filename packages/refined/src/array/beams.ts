// The beams on which the detector looks for paths: for each direction of a grid, the looks that have it in their main lobe.
import { type DirectionGrid, Steering, type Vector } from '@polarstream/array'
import { energyOf, type Look } from '../observations.ts'
import type { GeneralArray } from './general-array.ts'
import { MAIN_LOBE_GAIN } from './scan-beam.ts'

/** A scan covers a direction if some look has it within 6 dB of the antenna's peak. A still array may see it 20 dB down. */
const LEAST_GAIN = { scanned: 0.5, still: 0.1 }

/** One pointing's part in a beam. */
interface Share {
  looks: Look[]
  /** The weight of its power, such that the weighted sum is the energy of a path from this direction. */
  weight: number
  /** [rxPol][element][re, im], of unit energy in each polarization. */
  steering: Float32Array
  /** [element]: the lead, in steps of delay; null unless the array is wideband. */
  leadSteps: Int32Array | null
}

export interface Beam {
  direction: Vector
  /** The pointing that sees it best. */
  pointing: number
  shares: Share[]
}

/** The response of each port to its own polarization, scaled to unit energy, into [rxPol][element][re, im]. */
export function coPolarSteering<T extends Float32Array | Float64Array>({ ports }: Steering, into: T): T {
  const size = ports.length / 4
  for (let rxPol = 0; rxPol < 2; rxPol++) {
    const length = Math.sqrt(energyOf(ports, 3 * rxPol * size, size)) || 1
    for (let at = 0; at < size; at++) into[rxPol * size + at] = ports[3 * rxPol * size + at] / length
  }
  return into
}

/** Null for each direction that the sounder does not cover. */
export function beamsOn(model: GeneralArray, grid: DirectionGrid, stepTaps: number): (Beam | null)[] {
  const { array, data, beam } = model
  const steering = new Steering(data.elements)
  const looksAt = array.frames.map((_, pointing) => data.looks.filter((look) => look.pointing === pointing))
  const measured = [...looksAt.keys()].filter((pointing) => looksAt[pointing].length > 0)
  const leastGain = beam.peakGain * LEAST_GAIN[array.frames.length > 1 ? 'scanned' : 'still']
  return grid.directions.map((direction) => {
    const gains = measured.map((pointing) => array.gain(pointing, direction))
    const highest = Math.max(...gains)
    if (highest < leastGain) return null
    const main = [...gains.keys()].filter((at) => gains[at] >= MAIN_LOBE_GAIN * highest)
    const sumOfPowers = (exponent: number) => main.reduce((sum, at) => sum + gains[at] ** exponent, 0)
    const scale = sumOfPowers(2) / sumOfPowers(4)
    const shares = main.map((at): Share => {
      model.steer(measured[at], direction, steering)
      return {
        looks: looksAt[measured[at]],
        weight: scale * gains[at] ** 2,
        steering: coPolarSteering(steering, new Float32Array(4 * data.elements)),
        leadSteps: array.wideband ? Int32Array.from(steering.leadsTaps, (taps) => Math.round(taps / stepTaps)) : null,
      }
    })
    return { direction, pointing: measured[gains.indexOf(highest)], shares }
  })
}

/** The residual behind the matched filter, at whole steps of delay. It holds until a path is fitted. */
export class FilteredResidual {
  readonly #rows = new Map<number, Float64Array>()
  readonly #gathered: Float64Array

  constructor(
    private readonly model: GeneralArray,
    private readonly stepTaps: number,
  ) {
    this.#gathered = new Float64Array(2 * model.data.channelCount * model.data.elements)
  }

  /** [channel][element][re, im] */
  row(step: number): Float64Array {
    const known = this.#rows.get(step)
    if (known) return known
    const { model } = this
    const { window, driftsTaps, data } = model
    const row = new Float64Array(this.#gathered.length)
    for (const look of data.looks) {
      window.moveTo(step * this.stepTaps + driftsTaps[look.index])
      window.filter('weights', 2 * look.channels[0].index * data.elements, model.partOf(row, look))
    }
    this.#rows.set(step, row)
    return row
  }

  forgetBefore(step: number): void {
    for (const known of this.#rows.keys()) if (known < step) this.#rows.delete(known)
  }

  /** The energy that a path would have in a beam. */
  energy({ shares }: Beam, step: number): number {
    const size = 2 * this.model.data.elements
    let energy = 0
    for (const { looks, weight, steering, leadSteps } of shares) {
      const values = leadSteps ? this.#alongWave(step, leadSteps, looks) : this.row(step)
      for (const { channels } of looks) {
        for (const { index, rxPol } of channels) {
          let re = 0
          let im = 0
          for (let at = index * size, from = rxPol * size, end = at + size; at < end; at += 2, from += 2) {
            re += steering[from] * values[at] + steering[from + 1] * values[at + 1]
            im += steering[from] * values[at + 1] - steering[from + 1] * values[at]
          }
          energy += weight * (re * re + im * im)
        }
      }
    }
    return energy
  }

  /** Each element at the delay at which the wave reaches it. */
  #alongWave(step: number, leadSteps: Int32Array, looks: Look[]): Float64Array {
    const gathered = this.#gathered
    for (let element = 0; element < leadSteps.length; element++) {
      const row = this.row(step - leadSteps[element])
      for (const { channels } of looks) {
        for (const { index } of channels) {
          const at = 2 * (index * leadSteps.length + element)
          gathered[at] = row[at]
          gathered[at + 1] = row[at + 1]
        }
      }
    }
    return gathered
  }
}
