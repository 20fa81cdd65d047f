// What can be learnt from the few taps that hold the most signal, without another pass over the sweep.
import type { SweepShape } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'
import type { FewTaps } from './few-taps.ts'

/** A port's level is steady, and each snapshot looked at costs a cache miss a port. */
const PORT_SNAPSHOTS = 4
const NEAR_PEAK = 0.9
/** A receiver clips first where the signal is highest. */
const CLIPPING_TAPS = 2

export type PortHealth = Pick<
  Sweep,
  'portPowers' | `peak${'Amplitude' | 'Magnitude'}` | `samples${'At' | 'Near'}Peak${'' | 'Magnitude'}`
>

function portPowersOf(few: FewTaps, shape: SweepShape, strongTaps: number, scale: number): number[] {
  const ports = shape.rxPols.length * shape.elements
  const step = Math.ceil(shape.snapshots / PORT_SNAPSHOTS)
  const snapshots = Math.ceil(shape.snapshots / step)
  const toMean = (scale * scale) / (snapshots * strongTaps)
  const powers: number[] = []
  for (let port = 0; port < ports; port++) powers.push(few.power(port, snapshots, step * ports, 0, strongTaps) * toMean)
  return powers
}

/** `strongTaps` is the number of taps that `few` has listed. */
export function portHealth(few: FewTaps, shape: SweepShape, strongTaps: number, scale: number): PortHealth {
  const ranks = Math.min(strongTaps, CLIPPING_TAPS)
  const { part, magnitude } = few.peaks(ranks)
  // An integer converter's two limits differ by one step: 32767 and -32768, or 127 and -128.
  const topPart = Number.isInteger(part) && part >= 128 ? part - 1 : part * (1 - 1e-4)
  const parts = few.countLarge(ranks, 'parts', NEAR_PEAK * part, topPart)
  const magnitudes = few.countLarge(ranks, 'magnitudes', NEAR_PEAK * magnitude, magnitude * (1 - 1e-5))
  return {
    portPowers: portPowersOf(few, shape, strongTaps, scale),
    peakAmplitude: part * scale,
    samplesAtPeak: parts.top,
    samplesNearPeak: parts.near,
    peakMagnitude: magnitude * scale,
    samplesAtPeakMagnitude: magnitudes.top,
    samplesNearPeakMagnitude: magnitudes.near,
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
