import { fromDb } from '@polarstream/core'
import type { Sounder } from '@polarstream/schemas'
import { circularFilter, createFft, type Filter, type Samples } from './fft.ts'

/** The real spectrum of a sounder's pulse over `taps` bins, in FFT order, scaled so that the pulse peaks at 1. */
export function pulseSpectrum({ pulse, pulseRollOff, sampleRateHz, chipRateHz }: Sounder, taps: number): Float64Array {
  const samplesPerChip = sampleRateHz / chipRateHz
  const rollOff = pulse === 'raised_cosine' ? (pulseRollOff ?? 0) : 0
  const gainAt = (cyclesPerSample: number): number => {
    const f = Math.abs(cyclesPerSample) * samplesPerChip
    if (pulse === 'hann') return f < 0.5 ? Math.cos(Math.PI * f) ** 2 : 0
    const edge = f - 0.5
    if (Math.abs(edge) > rollOff / 2) return edge < 0 ? 1 : 0
    return rollOff > 0 ? 0.5 - 0.5 * Math.sin((Math.PI * edge) / rollOff) : 0.5
  }
  const triangleAt = (cyclesPerSample: number) => {
    let sum = 1
    for (let n = 1; n < samplesPerChip; n++) {
      sum += 2 * (1 - n / samplesPerChip) * Math.cos(2 * Math.PI * cyclesPerSample * n)
    }
    return sum
  }
  // Sampling folds the spectrum; the band-limited pulses reach only into the next fold.
  const folded = (f: number) => (pulse === 'triangle' ? triangleAt(f) : gainAt(f) + gainAt(f - 1))
  const gains = Float64Array.from({ length: taps }, (_, k) => folded(k / taps))
  const peak = gains.reduce((sum, gain) => sum + gain) / taps
  return gains.map((gain) => gain / peak)
}

/** The mean of the snapshots, each turned to the phase of the first: a sounder's phase drifts between them. */
export function alignedMean(snapshots: Float64Array, floats: number): Float64Array {
  const mean = new Float64Array(floats)
  for (let from = 0; from < snapshots.length; from += floats) {
    const one = snapshots.subarray(from, from + floats)
    let [re, im] = [0, 0]
    for (let at = 0; at < floats; at += 2) {
      re += snapshots[at] * one[at] + snapshots[at + 1] * one[at + 1]
      im += snapshots[at + 1] * one[at] - snapshots[at] * one[at + 1]
    }
    const weight = floats / snapshots.length / Math.hypot(re, im)
    for (let at = 0; at < floats; at += 2) {
      mean[at] += weight * (one[at] * re - one[at + 1] * im)
      mean[at + 1] += weight * (one[at] * im + one[at + 1] * re)
    }
  }
  return mean
}

export interface Equalizer {
  /** For an impulse response. */
  filter: Filter
  /** The same for a frequency response: [bin][re, im]. */
  gains: Float64Array
  fadedShare: number
}

/**
 * Division by a back-to-back response C, towards the spectrum T: G = T·conj(C) / max(|C|², floor × max|C|²).
 * Above the floor this is exactly T/C. Under it G falls with C, so a null in C amplifies no noise.
 * `fadedShare` is the share of T's energy that lies under the floor.
 */
export function equalizer(backToBack: Samples, target: Float64Array, floorDb: number): Equalizer {
  const fft = createFft(target.length)
  const gains = new Float64Array(backToBack.length)
  fft.forward(backToBack, gains)
  const powers = target.map((_, k) => gains[2 * k] ** 2 + gains[2 * k + 1] ** 2)
  const floor = fromDb(floorDb) * powers.reduce((a, b) => Math.max(a, b))
  let faded = 0
  powers.forEach((power, k) => {
    gains[2 * k] *= target[k] / Math.max(power, floor)
    gains[2 * k + 1] *= -target[k] / Math.max(power, floor)
    if (power < floor) faded += target[k] ** 2
  })
  const kernel = new Float64Array(gains.length)
  fft.inverse(gains, kernel)
  return {
    filter: circularFilter(kernel),
    gains,
    fadedShare: faded / target.reduce((sum, gain) => sum + gain * gain, 0),
  }
}
