import { instanceOf } from './instantiate.ts'

/** See assembly/residual.ts. */
type Exports = Record<
  'filter' | 'spread' | 'scale' | 'project' | 'meanPowers' | 'samplePowers' | 'energy' | 'pairUp' | 'addBeams',
  (...values: number[]) => number
>

interface Sizes {
  taps: number
  looks: number
  channels: number
  elements: number
}

const sharedInstance = instanceOf<Exports>('residual.wasm')

/**
 * The arrays on which the refined estimator's inner loops work. The memory holds one take at a time and is only as
 * large as the largest take so far, so making a new `Residual` ends the use of the last one.
 */
export class Residual {
  /** [tap][channel][element][re, im] */
  readonly samples: Float32Array
  /** The window: the index of each of its taps in `samples`, and two sets of weights for them. */
  readonly starts: Int32Array
  readonly weights: Float64Array
  readonly slopes: Float64Array
  /** What `filter` writes and `spread` reads: complex numbers, at most as many as one tap has. */
  readonly values: Float64Array
  /** [rxPol][element][re, im] */
  readonly steering: Float64Array
  readonly ports: Float64Array
  /** [beam from the horizon up][pair of elements, from the ends in][cos, sin] */
  readonly turns: Float64Array
  /** [beam][look] */
  readonly beamPowers: Float64Array
  readonly #answers: Float64Array
  readonly #powers: Float64Array
  readonly #wasm: Exports
  readonly #sizes: Sizes
  /** Reading an array's `byteOffset` in every call would cost as much as a short loop does. */
  readonly #at

  constructor(sizes: Sizes) {
    const { taps, looks, channels, elements } = sizes
    const doubles = {
      samples: taps * channels * elements,
      starts: taps + 1,
      weights: taps + 1,
      slopes: taps + 1,
      values: 2 * channels * elements,
      steering: 4 * elements,
      ports: 4 * elements,
      turns: (elements + 1) ** 2,
      beamPowers: 2 * elements * looks,
      pairs: 2 * (elements + 1),
      answers: Math.max(4, channels),
    }
    type Name = keyof typeof doubles
    const at = { ...doubles }
    let end = 0
    for (const name of Object.keys(doubles) as Name[]) {
      at[name] = end
      // Each array starts on a cache line.
      end += 64 * Math.ceil(doubles[name] / 8)
    }
    const { exports, buffer } = sharedInstance(end)
    new Uint8Array(buffer, 0, end).fill(0)
    const view = (name: Name) => new Float64Array(buffer, at[name], doubles[name])
    this.samples = new Float32Array(buffer, at.samples, 2 * doubles.samples)
    this.starts = new Int32Array(buffer, at.starts, doubles.starts)
    this.weights = view('weights')
    this.slopes = view('slopes')
    this.values = view('values')
    this.steering = view('steering')
    this.ports = view('ports')
    this.turns = view('turns')
    this.beamPowers = view('beamPowers')
    this.#answers = view('answers')
    this.#powers = this.#answers.subarray(0, channels)
    this.#wasm = exports
    this.#sizes = sizes
    this.#at = at
  }

  /** Fills `values` with the weighted sum over the window's first `count` taps, for `floats` floats from `offset`. */
  filter(by: 'weights' | 'slopes', count: number, offset: number, floats: number): void {
    const at = this.#at
    const weights = by === 'weights' ? at.weights : at.slopes
    this.#wasm.filter(at.samples + 4 * offset, at.starts, weights, count, floats >> 1, at.values)
  }

  /** The reverse of `filter`: adds the weights times `values` to the samples. */
  spread(count: number, offset: number, floats: number): void {
    const at = this.#at
    this.#wasm.spread(at.samples + 4 * offset, at.starts, at.weights, count, floats >> 1, at.values)
  }

  /** Fills `values` with the steering vector of one polarization times a complex amplitude. */
  steer(rxPol: number, re: number, im: number): void {
    const { elements } = this.#sizes
    this.#wasm.scale(this.#at.steering + 16 * rxPol * elements, elements, re, im, this.#at.values)
  }

  /** Projects `values` on the steering vector and on its derivative by the phase step: [re, im, re, im]. */
  project(rxPol: number): Float64Array {
    const { elements } = this.#sizes
    const at = this.#at
    this.#wasm.project(at.values, at.steering + 16 * rxPol * elements, elements, at.answers)
    return this.#answers
  }

  /** [channel]: the mean of |values|² over the elements. */
  meanPowers(): Float64Array {
    this.#wasm.meanPowers(this.#at.values, this.#sizes.channels, this.#sizes.elements, this.#at.answers)
    return this.#powers
  }

  /** The same for the samples at one tap. */
  powersAt(tap: number): Float64Array {
    const { channels, elements } = this.#sizes
    this.#wasm.samplePowers(this.#at.samples + 8 * tap * channels * elements, channels, elements, this.#at.answers)
    return this.#powers
  }

  /** Σ|samples|² at one tap. */
  energyAt(tap: number): number {
    const size = this.#sizes.channels * this.#sizes.elements
    return this.#wasm.energy(this.#at.samples + 8 * tap * size, size)
  }

  /** Adds the power of `values` in each of `beams` beams to a look's `beamPowers`. Beam `side` is the horizon. */
  addBeams(look: number, rxPol: number, side: number, beams: number): void {
    const { elements, looks } = this.#sizes
    const at = this.#at
    this.#wasm.pairUp(at.values, at.ports + 16 * rxPol * elements, elements, at.pairs)
    this.#wasm.addBeams(at.pairs, elements, at.turns, side, beams, at.beamPowers + 8 * look, 8 * looks)
  }
}
