// The conventional (Bartlett) beams of any array: B(u) = mean over snapshots of |a(u)ᴴh|² / (|a(u)|² · max |a|²), where
// a(u) is the array's response. For M like elements that is |(1/M) Σₘ hₘ·exp(−j2π·u·pₘ/λ)|², as in the paper.
import { ArrayModel, DirectionGrid, FieldOfView, Resolution, Steering, type Vector } from '@polarstream/array'
import { floatsOf, rxPolsOf, wrap } from '@polarstream/core'
import type { Recording, Sweep } from '@polarstream/schemas'

/** The weights of one beam, in the antenna's own frame. */
export interface Beam {
  /** [rxPol][element][re, im], of unit energy in each polarization. */
  weights: Float32Array
  /** [element]; null unless the array is wideband. */
  leadsTaps: Float32Array | null
}

/** The array alone, held still. A pattern that all elements share cancels out of its beams, and is left out. */
function stillArray(recording: Recording): ArrayModel {
  const { sounder } = recording
  // Without phases the elements cannot form beams, and their powers are averaged.
  const elements = sounder.powerOnly ? 1 : recording.layout.elements
  const layout = { ...recording.layout, azimuthsDeg: [0], elevationsDeg: null, elements }
  const whole = new ArrayModel({ sounder, layout })
  if (whole.elementsDiffer && !sounder.powerOnly) return whole
  const bare = { ...sounder, antenna: null, pattern: null, portPatterns: [], elementAzimuthsDeg: null }
  // The pattern still says which side the elements face.
  const halfSpace = sounder.powerOnly ? null : new FieldOfView(whole).mirror?.side
  return new ArrayModel({
    sounder: {
      ...bare,
      halfSpace: halfSpace ? [...halfSpace] : null,
      ...(sounder.powerOnly && { elementPositionsM: null }),
    },
    layout,
  })
}

export class ArrayBeams {
  /** These three are in the antenna's own frame, and so serve every pointing. */
  readonly view: FieldOfView
  readonly resolution: Resolution
  readonly grid: DirectionGrid
  /** [direction of the grid] */
  readonly beams: Beam[]
  /** The power that white noise of power 1 on each element gives in a beam. */
  readonly noiseGain: number
  readonly #model: ArrayModel
  readonly #steering: Steering

  constructor(recording: Recording) {
    const model = stillArray(recording)
    this.#model = model
    this.#steering = new Steering(model.elements)
    this.view = new FieldOfView(model)
    this.resolution = new Resolution(model)
    this.grid = new DirectionGrid(this.view, this.resolution)
    let highestGain = 0
    this.beams = this.grid.directions.map((direction) => {
      const beam = this.towards(direction)
      highestGain = Math.max(highestGain, this.#steering.gain)
      return beam
    })
    this.noiseGain = 1 / (model.elements * highestGain ** 2)
  }

  towards(direction: Vector): Beam {
    const { elements, wideband } = this.#model
    const { ports, leadsTaps } = this.#model.steer(0, direction, this.#steering)
    const weights = new Float32Array(4 * elements)
    for (let rxPol = 0; rxPol < 2; rxPol++) {
      const coPolar = ports.subarray(6 * rxPol * elements, (6 * rxPol + 2) * elements)
      const length = Math.sqrt(coPolar.reduce((sum, part) => sum + part * part, 0)) || 1
      for (let at = 0; at < coPolar.length; at++) weights[2 * rxPol * elements + at] = coPolar[at] / length
    }
    return { weights, leadsTaps: wideband ? Float32Array.from(leadsTaps) : null }
  }

  /** The share, 0 to 1, of the power of a path in one beam that shows in another. */
  leakage({ weights: a }: Beam, { weights: b }: Beam): number {
    let re = 0
    let im = 0
    for (let at = 0; at < a.length / 2; at += 2) {
      re += a[at] * b[at] + a[at + 1] * b[at + 1]
      im += a[at] * b[at + 1] - a[at + 1] * b[at]
    }
    return re * re + im * im
  }

  /** For each Rx polarization of a sweep, the power of any beam at one tap. */
  at(sweep: Sweep, tap: number): ((beam: Beam) => number)[] {
    const { elements, taps } = sweep
    const lags = floatsOf(sweep.lagSums)
    const unit = sweep.scale ** 2 * this.noiseGain
    const stored = this.#model.elements > 1 ? [sweep.meanSnapshot, sweep.snapshotModes ?? new Uint8Array()] : []
    return rxPolsOf(sweep.rxPols).map((rxPol, rx) => {
      // [mode][element][tap][re, im], with the mean first.
      const modes = stored
        .map(floatsOf)
        .flatMap((floats) =>
          Array.from({ length: floats.length / (2 * sweep.rxPols.length * elements * taps) }, (_, mode) =>
            floats.subarray(2 * (mode * sweep.rxPols.length + rx) * elements * taps),
          ),
        )
      const columns = modes.map((rows) => valuesAt(rows, sweep, tap, null))
      const inModes = columns.reduce((sum, values) => sum + values.reduce((all, part) => all + part * part, 0), 0)
      const evenShare = Math.max(0, lags[(rx * lags.length) / sweep.rxPols.length + tap] - inModes) / elements
      const first = rxPol === 'V' ? 0 : 2 * elements
      return ({ weights, leadsTaps }) => {
        let power = evenShare
        for (let mode = 0; mode < modes.length; mode++) {
          const values = leadsTaps ? valuesAt(modes[mode], sweep, tap, leadsTaps, columns[mode]) : columns[mode]
          let re = 0
          let im = 0
          for (let at = 0; at < values.length; at += 2) {
            re += weights[first + at] * values[at] + weights[first + at + 1] * values[at + 1]
            im += weights[first + at] * values[at + 1] - weights[first + at + 1] * values[at]
          }
          power += re * re + im * im
        }
        return power * unit
      }
    })
  }
}

/** [element][re, im] at a tap, each element read earlier by its lead. Between taps it is Keys's cubic interpolation. */
function valuesAt(
  rows: Float32Array,
  { elements, taps }: Sweep,
  tap: number,
  leadsTaps: Float32Array | null,
  into: Float64Array = new Float64Array(2 * elements),
): Float64Array {
  for (let element = 0; element < elements; element++) {
    const place = tap - (leadsTaps ? leadsTaps[element] : 0)
    const below = Math.floor(place)
    let re = 0
    let im = 0
    for (let near = below - 1; near <= below + 2; near++) {
      const x = Math.abs(near - place)
      const weight = x < 1 ? 1 + x * x * (1.5 * x - 2.5) : 2 - x * (4 - x * (2.5 - 0.5 * x))
      const at = 2 * (element * taps + (near >= 0 && near < taps ? near : wrap(near, taps)))
      re += weight * rows[at]
      im += weight * rows[at + 1]
    }
    into[2 * element] = re
    into[2 * element + 1] = im
  }
  return into
}
