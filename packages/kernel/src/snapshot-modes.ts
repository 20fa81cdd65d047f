// The beams of a general array need more than the mean snapshot if the scene moves, and its whole covariance would be
// larger than the snapshots. So the sweep keeps the principal components of what the mean leaves: see snapshotModes in
// sweep.avsc. Each is a weighted sum of the snapshots, and the weights of different modes are orthogonal.
import type { SweepShape } from '@polarstream/core'
import { LIMITS } from '@polarstream/schemas'

/** Enough for a dozen paths that each have a Doppler shift of their own. */
const MAX_MODES = 12
/** A mode with less of the signal's energy than this lies 10 dB under the weakest cluster that is kept by default. */
const LEAST_SHARE = 1e-4
/** Over the largest eigenvalue that white noise gives, σ²(√rows + √snapshots)² (Marchenko and Pastur 1967). */
const NOISE_MARGIN = 1.3
/** The weights are worked out from this many samples at most, those of the strongest taps. */
const MAX_SAMPLES = 2 ** 19
const ITERATIONS = 4

/** The series over the snapshots of each port at some taps: [row][snapshot][re, im]. */
class Series {
  readonly rows: number
  readonly #values: Float64Array
  readonly #length: number

  constructor(samples: Float32Array, shape: SweepShape, taps: number[]) {
    const ports = shape.rxPols.length * shape.elements
    this.rows = ports * taps.length
    this.#length = 2 * shape.snapshots
    this.#values = new Float64Array(this.rows * this.#length)
    for (let snapshot = 0; snapshot < shape.snapshots; snapshot++) {
      for (let port = 0, to = 2 * snapshot; port < ports; port++) {
        for (let index = 0; index < taps.length; index++, to += this.#length) {
          const from = 2 * ((snapshot * ports + port) * shape.taps + taps[index])
          this.#values[to] = samples[from]
          this.#values[to + 1] = samples[from + 1]
        }
      }
    }
  }

  /** The conjugate of the row with the most energy, which is a good start for the power method. */
  strongestRow(): Float64Array {
    let best = this.#values.subarray(0, this.#length)
    let most = 0
    for (let start = 0; start < this.#values.length; start += this.#length) {
      let energy = 0
      for (let at = start; at < start + this.#length; at++) energy += this.#values[at] ** 2
      if (energy > most) [best, most] = [this.#values.subarray(start, start + this.#length), energy]
    }
    return best.map((part, at) => (at % 2 ? -part : part))
  }

  /** The energy along unit weights, and the next weights of the power method. `remove` takes that part out. */
  project(weights: Float64Array, remove: boolean): { energy: number; next: Float64Array } {
    const values = this.#values
    const next = new Float64Array(this.#length)
    let energy = 0
    for (let start = 0; start < values.length; start += next.length) {
      let re = 0
      let im = 0
      for (let at = 0; at < next.length; at += 2) {
        re += weights[at] * values[start + at] - weights[at + 1] * values[start + at + 1]
        im += weights[at] * values[start + at + 1] + weights[at + 1] * values[start + at]
      }
      energy += re * re + im * im
      for (let at = 0; at < next.length; at += 2) {
        next[at] += re * values[start + at] + im * values[start + at + 1]
        next[at + 1] += im * values[start + at] - re * values[start + at + 1]
        if (!remove) continue
        values[start + at] -= re * weights[at] + im * weights[at + 1]
        values[start + at + 1] -= im * weights[at] - re * weights[at + 1]
      }
    }
    return { energy, next }
  }
}

function unit(weights: Float64Array): Float64Array {
  const length = Math.sqrt(weights.reduce((sum, part) => sum + part * part, 0))
  return weights.map((part) => part / length)
}

/** The [re, im] weights of the snapshots in each mode. `powers` is r(0), [rxPol][tap]. */
export function modeWeights(
  samples: Float32Array,
  shape: SweepShape,
  powers: Float32Array,
  meanWeights: Float64Array,
): Float64Array[] {
  const { snapshots, taps } = shape
  const ports = shape.rxPols.length * shape.elements
  // The modes may take half the room of the snapshots, and half of a message.
  const most = Math.min(MAX_MODES, snapshots >> 1, Math.floor(LIMITS.messageBytes / (16 * ports * taps)) - 1)
  if (most < 1 || shape.elements === 1) return []
  const profile = Float64Array.from({ length: taps }, (_, tap) => (powers[tap] + (powers[taps + tap] ?? 0)) / ports)
  const noise = profile.toSorted()[taps >> 1]
  const strong = [...profile.keys()]
    .filter((tap) => profile[tap] > 1.5 * noise)
    .sort((a, b) => profile[b] - profile[a] || a - b)
    .slice(0, Math.ceil(MAX_SAMPLES / (ports * snapshots)))
  if (strong.length === 0) return []

  const series = new Series(samples, shape, strong)
  const signal = strong.reduce((sum, tap) => sum + profile[tap], 0) * ports * snapshots
  const least = Math.max(
    NOISE_MARGIN * noise * (Math.sqrt(series.rows) + Math.sqrt(snapshots)) ** 2,
    LEAST_SHARE * signal,
  )
  series.project(unit(meanWeights), true)
  const modes: Float64Array[] = []
  while (modes.length < most) {
    let weights = unit(series.strongestRow())
    for (let step = 0; step < ITERATIONS; step++) weights = unit(series.project(weights, false).next)
    // A residual of exactly 0 makes the energy NaN, which ends the search too.
    if (!(series.project(weights, true).energy > least)) break
    modes.push(weights.map((part) => part / Math.sqrt(snapshots)))
  }
  return modes
}
