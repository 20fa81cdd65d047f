// Fills the bins of a frequency response that were not measured, and finds bins that are not the channel.
//
// A channel holds its power at few delays. The missing values are those that minimize Σ |h(t)|² / P(t), where h is the
// impulse response and P its power profile from the round before. This is iteratively reweighted least squares, as in
// Cabrera and Parks' adaptive weighted norm extrapolation (IEEE Trans. Signal Processing, 1991).
import { median } from '@polarstream/core'
import { createFft, type Fft } from './fft.ts'

const MOST_ROUNDS = 8
const MOST_GRADIENT_STEPS = 40
/** No tap counts as weaker than this share of the strongest, which keeps the equations well conditioned. */
export const LOWEST_POWER_SHARE = 1e-9
/** Under this weight of the window, a bin is too near the band's edge for its value to be trusted. */
const LEAST_WINDOW = 0.05

export const powerAt = (samples: Float64Array, n: number): number => samples[2 * n] ** 2 + samples[2 * n + 1] ** 2

const dot = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, at) => sum + value * b[at], 0)

export class BinInterpolator {
  /** A Hann window whose zeros lie just outside the band. */
  readonly window: Float64Array
  readonly #fft: Fft
  /** The response times the window, padded to a power of two. */
  readonly #spectrum: Float64Array
  readonly #work: Float64Array
  readonly #powers: Float64Array
  /** 1 / P(t) */
  readonly #weights: Float64Array

  constructor(readonly bins: number) {
    const size = 2 ** Math.ceil(Math.log2(bins))
    this.window = Float64Array.from({ length: bins }, (_, k) => Math.sin((Math.PI * (k + 1)) / (bins + 1)) ** 2)
    this.#fft = createFft(size)
    this.#spectrum = new Float64Array(2 * size)
    this.#work = new Float64Array(2 * size)
    this.#powers = new Float64Array(size)
    this.#weights = new Float64Array(size)
  }

  /** Writes the values of the `missing` bins into `response`. */
  fill(response: Float64Array, missing: readonly number[]): void {
    if (missing.length === 0) return
    this.#load(response, missing)
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const floor = this.#reweigh()
      // A change under a tenth of a bin's own noise is no longer worth a round.
      if (this.#solve(missing) < 0.1 * missing.length * floor * this.#weights.length) break
    }
    let largest = 0
    for (const k of missing) response.fill(0, 2 * k, 2 * k + 2)
    for (let k = 0; k < this.bins; k++) largest = Math.max(largest, powerAt(response, k))
    for (const k of missing) {
      const [re, im] = [0, 1].map((part) => this.#spectrum[2 * k + part] / this.window[k])
      const shrink = this.window[k] < LEAST_WINDOW ? Math.min(1, Math.sqrt(largest / (re * re + im * im)) || 0) : 1
      response.set([shrink * re, shrink * im], 2 * k)
    }
  }

  /** [tap]: the power profile behind the window. It holds until the next call. */
  profile(response: Float64Array): Float64Array {
    this.#load(response, [])
    this.#reweigh()
    return this.#powers
  }

  /**
   * Adds to `squares` how far each bin, times the window, is from what all the others predict. Only taps with more than
   * `leastShare` of the strongest one's power count as the channel. Returns the geometric mean of the profile.
   */
  addSurprises(response: Float64Array, squares: Float64Array, leastShare: number): number {
    this.#load(response, [])
    this.#reweigh(leastShare)
    const floor = Math.exp(this.#powers.reduce((sum, power) => sum + Math.log(power), 0) / this.#powers.length)
    const meanWeight = this.#weights.reduce((sum, weight) => sum + weight) / this.#weights.length
    this.#weigh(this.#spectrum)
    for (let k = 0; k < this.bins; k++) squares[k] += powerAt(this.#work, k) / meanWeight ** 2
    return floor
  }

  #load(response: Float64Array, missing: readonly number[]): void {
    for (let at = 0; at < 2 * this.bins; at++) this.#spectrum[at] = response[at] * this.window[at >> 1]
    for (const k of missing) this.#spectrum.fill(0, 2 * k, 2 * k + 2)
  }

  /** Sets the weights from the present spectrum. Returns the median power of a tap. */
  #reweigh(leastShare = LOWEST_POWER_SHARE): number {
    const powers = this.#powers
    const size = powers.length
    this.#fft.inverse(this.#spectrum, this.#work)
    let peak = 0
    for (let t = 0; t < size; t++) {
      powers[t] = powerAt(this.#work, t)
      peak = Math.max(peak, powers[t])
    }
    const floor = Math.max(median(powers), leastShare * peak, Number.MIN_VALUE)
    for (let t = 0; t < size; t++) {
      // The neighbours keep a chance dip, of noise or between two paths, from getting a great weight.
      this.#weights[t] = floor / (powers[(t + size - 1) % size] + powers[t] + powers[(t + 1) % size] + 3 * floor)
    }
    return floor
  }

  /** Leaves FFT(weights · IFFT(spectrum)) in the work array: the gradient of the sum that is minimized. */
  #weigh(spectrum: Float64Array): void {
    const work = this.#work
    this.#fft.inverse(spectrum, work)
    for (let at = 0; at < work.length; at++) work[at] *= this.#weights[at >> 1]
    this.#fft.forward(work, work)
  }

  /** Conjugate gradients over the missing bins. Returns the sum of the squares of their changes. */
  #solve(missing: readonly number[]): number {
    const places = missing.flatMap((k) => [2 * k, 2 * k + 1])
    const atMissing = () => Float64Array.from(places, (place) => this.#work[place])
    this.#weigh(this.#spectrum)
    const residual = atMissing().map((value) => -value)
    const direction = residual.slice()
    const change = new Float64Array(places.length)
    const first = dot(residual, residual)
    for (let step = 0, size = first; size > 1e-6 * first && step < MOST_GRADIENT_STEPS; step++) {
      this.#work.fill(0)
      for (const [at, place] of places.entries()) this.#work[place] = direction[at]
      this.#weigh(this.#work)
      const curvature = atMissing()
      const length = size / dot(direction, curvature)
      for (let at = 0; at < places.length; at++) {
        change[at] += length * direction[at]
        residual[at] -= length * curvature[at]
      }
      const ratio = dot(residual, residual) / size
      for (let at = 0; at < places.length; at++) direction[at] = residual[at] + ratio * direction[at]
      size *= ratio
    }
    for (const [at, place] of places.entries()) this.#spectrum[place] += change[at]
    return dot(change, change)
  }
}
