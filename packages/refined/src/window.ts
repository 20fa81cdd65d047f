import { wrap } from '@polarstream/core'
import type { Observations } from './observations.ts'
import type { Pulse } from './pulse.ts'

/** The half-step, in chips, of the difference that stands for the pulse's slope; it rounds off a triangle's corners. */
const SLOPE_STEP_CHIPS = 0.01

/**
 * A pulse placed at one delay: the matched filter there. It is moved, not made anew, as this is the inner loop.
 * Its arrays are the kernel's, so only the newest window of a take may be used.
 */
export class DelayWindow {
  count = 0
  /** Where each tap starts in the samples. */
  readonly starts: Int32Array
  /** The pulse at those taps, scaled to unit energy. */
  readonly weights: Float64Array
  /** The derivative of `weights` by the delay in taps. */
  readonly slopes: Float64Array
  /** Σ pulse² before the scaling, and Σ slopes². */
  energy = 0
  slopeEnergy = 0
  #delayTaps = Number.NaN
  readonly #reachTaps: number

  constructor(
    readonly data: Observations,
    readonly pulse: Pulse,
    readonly wrapSign: 1 | -1,
  ) {
    this.#reachTaps = Math.min(pulse.reachTaps + SLOPE_STEP_CHIPS * pulse.tapsPerChip, data.taps / 2)
    this.starts = data.kernel.starts
    this.weights = data.kernel.weights
    this.slopes = data.kernel.slopes
  }

  moveTo(delayTaps: number): this {
    if (delayTaps === this.#delayTaps) return this
    const { pulse, starts, weights, slopes } = this
    const { taps, samples } = this.data
    const stepTaps = SLOPE_STEP_CHIPS * pulse.tapsPerChip
    let count = 0
    let energy = 0
    let overlap = 0
    for (let tap = Math.ceil(delayTaps - this.#reachTaps); tap < delayTaps + this.#reachTaps; tap++, count++) {
      const sign = tap < 0 || tap >= taps ? this.wrapSign : 1
      const offset = tap - delayTaps
      starts[count] = wrap(tap, taps) * (samples.length / taps)
      weights[count] = sign * pulse.at(offset)
      slopes[count] = (sign * (pulse.at(offset - stepTaps) - pulse.at(offset + stepTaps))) / (2 * stepTaps)
      energy += weights[count] ** 2
      overlap += weights[count] * slopes[count]
    }
    const norm = Math.sqrt(energy)
    this.slopeEnergy = 0
    for (let at = 0; at < count; at++) {
      slopes[at] = (slopes[at] - (weights[at] * overlap) / energy) / norm
      weights[at] /= norm
      this.slopeEnergy += slopes[at] ** 2
    }
    this.count = count
    this.energy = energy
    this.#delayTaps = delayTaps
    return this
  }

  /** into = Σ weights or slopes · samples over the window's taps, for the `into.length` floats from `offset` within a tap. */
  filter(by: 'weights' | 'slopes', offset: number, into: Float64Array): void {
    const { kernel } = this.data
    const { values } = kernel
    kernel.filter(by, this.count, offset, into.length)
    for (let at = 0; at < into.length; at++) into[at] = values[at]
  }

  /** Adds the pulse times `values` to the samples: the reverse of `filter`. */
  spread(values: Float64Array, offset: number): void {
    const { kernel } = this.data
    for (let at = 0; at < values.length; at++) kernel.values[at] = values[at]
    kernel.spread(this.count, offset, values.length)
  }
}
