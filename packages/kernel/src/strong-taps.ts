// What can be learnt from the few taps that hold the most signal, without another pass over the sweep.
import type { SweepShape } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'

/** The refined estimator allows for the noise that aligning on this many taps adds to the mean. */
export const STRONG_TAPS = 12
/** A port's level is steady, and each snapshot looked at costs a cache miss a port. */
const PORT_SNAPSHOTS = 4
const NEAR_PEAK = 0.9
/** A receiver clips first where the signal is highest. */
const CLIPPING_TAPS = 2

/** The strongest taps, strongest first, and the power of the first; NaN if any tap is not finite. */
export function strongestTaps(lagSums: Float32Array, shape: SweepShape): { taps: number[]; peakPower: number } {
  const secondRx = shape.rxPols.length === 2 ? lagSums.length / 2 : 0
  const taps: number[] = []
  const powers: number[] = []
  let weakest = -1
  for (let tap = 0; tap < shape.taps; tap++) {
    const power = lagSums[tap] + (secondRx ? lagSums[secondRx + tap] : 0)
    if (power <= weakest) continue
    if (!Number.isFinite(power)) return { taps: [], peakPower: NaN }
    let at = Math.min(taps.length, STRONG_TAPS - 1)
    for (; at > 0 && powers[at - 1] < power; at--) {
      powers[at] = powers[at - 1]
      taps[at] = taps[at - 1]
    }
    powers[at] = power
    taps[at] = tap
    if (taps.length === STRONG_TAPS) weakest = powers[STRONG_TAPS - 1]
  }
  return { taps, peakPower: powers[0] }
}

export type PortHealth = Pick<
  Sweep,
  'portPowers' | `peak${'Amplitude' | 'Magnitude'}` | `samples${'At' | 'Near'}Peak${'' | 'Magnitude'}`
>

function portPowersOf(samples: Float32Array, shape: SweepShape, strong: number[], scale: number): number[] {
  const { taps } = shape
  const ports = shape.rxPols.length * shape.elements
  const step = Math.ceil(shape.snapshots / PORT_SNAPSHOTS)
  const toMean = (scale * scale) / (Math.ceil(shape.snapshots / step) * strong.length)
  const powers: number[] = []
  for (let port = 0; port < ports; port++) {
    let power = 0
    for (let row = port; row < shape.snapshots * ports; row += step * ports) {
      for (let index = 0; index < strong.length; index++) {
        const at = 2 * (row * taps + strong[index])
        power += samples[at] * samples[at] + samples[at + 1] * samples[at + 1]
      }
    }
    powers.push(power * toMean)
  }
  return powers
}

/** The largest of many sizes, and those near it. Only sizes near the largest so far can end so, and they are few. */
class Extremes {
  peak = 0
  readonly #sizes: number[] = []

  add(size: number): void {
    if (size > NEAR_PEAK * this.peak) this.#sizes.push(size)
    if (size > this.peak) this.peak = size
  }

  /** How many reach `atPeak`, and how many others are near the peak. */
  counts(atPeak: number): [at: number, near: number] {
    const at = this.#sizes.filter((size) => size >= atPeak).length
    return [at, this.#sizes.filter((size) => size > NEAR_PEAK * this.peak).length - at]
  }
}

export function portHealth(samples: Float32Array, shape: SweepShape, strong: number[], scale: number): PortHealth {
  const parts = new Extremes()
  const magnitudes = new Extremes()
  for (const tap of strong.slice(0, CLIPPING_TAPS)) {
    for (let at = 2 * tap; at < samples.length; at += 2 * shape.taps) {
      parts.add(Math.abs(samples[at]))
      parts.add(Math.abs(samples[at + 1]))
      magnitudes.add(Math.sqrt(samples[at] * samples[at] + samples[at + 1] * samples[at + 1]))
    }
  }
  const { peak } = parts
  // An integer converter's two limits differ by one step: 32767 and -32768, or 127 and -128.
  const [samplesAtPeak, samplesNearPeak] = parts.counts(
    Number.isInteger(peak) && peak >= 128 ? peak - 1 : peak * (1 - 1e-4),
  )
  const [samplesAtPeakMagnitude, samplesNearPeakMagnitude] = magnitudes.counts(magnitudes.peak * (1 - 1e-5))
  return {
    portPowers: portPowersOf(samples, shape, strong, scale),
    peakAmplitude: peak * scale,
    samplesAtPeak,
    samplesNearPeak,
    peakMagnitude: magnitudes.peak * scale,
    samplesAtPeakMagnitude,
    samplesNearPeakMagnitude,
  }
}

/**
 * The [re, im] weight of each snapshot in the phase-aligned mean. Each is turned onto the sum of those before it,
 * which follows any drift and grows less noisy as it goes.
 */
export function alignmentWeights(samples: Float32Array, shape: SweepShape, strong: number[]): Float64Array {
  const ports = shape.rxPols.length * shape.elements
  const offsets = new Int32Array(ports * strong.length).map(
    (_, index) => 2 * (Math.floor(index / strong.length) * shape.taps + strong[index % strong.length]),
  )
  const reference = new Float64Array(2 * offsets.length)
  const weights = new Float64Array(2 * shape.snapshots)
  for (let snapshot = 0; snapshot < shape.snapshots; snapshot++) {
    const start = 2 * snapshot * ports * shape.taps
    let re = 0
    let im = 0
    for (let index = 0; index < offsets.length; index++) {
      const at = start + offsets[index]
      re += reference[2 * index] * samples[at] + reference[2 * index + 1] * samples[at + 1]
      im += reference[2 * index + 1] * samples[at] - reference[2 * index] * samples[at + 1]
    }
    const size = Math.sqrt(re * re + im * im)
    re = size > 0 ? re / size : 1
    im = size > 0 ? im / size : 0
    for (let index = 0; index < offsets.length; index++) {
      const at = start + offsets[index]
      reference[2 * index] += re * samples[at] - im * samples[at + 1]
      reference[2 * index + 1] += re * samples[at + 1] + im * samples[at]
    }
    weights[2 * snapshot] = re / shape.snapshots
    weights[2 * snapshot + 1] = im / shape.snapshots
  }
  return weights
}
