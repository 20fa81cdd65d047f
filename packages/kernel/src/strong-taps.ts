// What can be learnt from the few taps that hold the most signal, without another pass over the sweep.
import type { SweepShape } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'

const STRONG_TAPS = 12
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

export type PortHealth = Pick<Sweep, 'portPowers' | 'peakAmplitude' | 'samplesAtPeak' | 'samplesNearPeak'>

export function portHealth(samples: Float32Array, shape: SweepShape, strong: number[], scale: number): PortHealth {
  const ports = shape.rxPols.length * shape.elements
  const rows = shape.snapshots * ports
  const clippingTaps = Math.min(CLIPPING_TAPS, strong.length)
  const powers = new Float64Array(ports)
  let peak = 0
  for (let row = 0; row < rows; row++) {
    let power = 0
    for (let index = 0; index < strong.length; index++) {
      const at = 2 * (row * shape.taps + strong[index])
      power += samples[at] * samples[at] + samples[at + 1] * samples[at + 1]
      if (index < clippingTaps) peak = Math.max(peak, Math.abs(samples[at]), Math.abs(samples[at + 1]))
    }
    powers[row % ports] += power
  }
  // An integer converter's two limits differ by one step: 32767 and -32768, or 127 and -128.
  const atPeak = Number.isInteger(peak) && peak >= 128 ? peak - 1 : peak * (1 - 1e-4)
  let samplesAtPeak = 0
  let samplesNearPeak = 0
  for (let row = 0; row < rows && peak > 0; row++) {
    for (let part = 0; part < 2 * clippingTaps; part++) {
      const size = Math.abs(samples[2 * (row * shape.taps + strong[part >> 1]) + (part & 1)])
      if (size >= atPeak) samplesAtPeak++
      else if (size >= 0.9 * peak) samplesNearPeak++
    }
  }
  const toMean = (scale * scale) / (shape.snapshots * strong.length)
  const portPowers = Array.from(powers, (power) => power * toMean)
  return { portPowers, peakAmplitude: peak * scale, samplesAtPeak, samplesNearPeak }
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
