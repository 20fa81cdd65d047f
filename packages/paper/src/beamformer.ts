import { floatsOf, RAD_PER_DEG, type SweepGrid } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'

/** Beams point at -90° to 90° in steps of 1°. */
const ELEVATION_BINS = 181
export const elevationDegOf = (bin: number): number => bin - 90

/** The weights of r in each beam, [elevation][row], and in the sum of all beams, [row]. */
function steeringOf(elements: number, spacingWavelengths: number) {
  const rows = 2 * elements - 1
  const byElevation = new Float64Array(ELEVATION_BINS * rows)
  const allElevations = new Float64Array(rows)
  for (let bin = 0; bin < ELEVATION_BINS; bin++) {
    const psi = 2 * Math.PI * spacingWavelengths * Math.sin(elevationDegOf(bin) * RAD_PER_DEG)
    for (let row = 0; row < rows; row++) {
      const phase = psi * Math.ceil(row / 2)
      const weight = (row === 0 ? 1 : 2 * (row % 2 ? Math.cos(phase) : Math.sin(phase))) / elements ** 2
      byElevation[bin * rows + row] = weight
      allElevations[row] += weight
    }
  }
  return { elements, spacingWavelengths, byElevation, allElevations }
}

/** The locations of a campaign mostly share one array. */
let lastSteering: ReturnType<typeof steeringOf> | undefined

/** Adds rows of `length` values, from `start` on, at the given taps. */
function addRows(sum: Float64Array, lags: Float32Array, start: number, length: number, taps: number[], weight: number) {
  for (let row = 0; row < sum.length; row++) {
    for (let at = 0; at < taps.length; at++) sum[row] += lags[start + row * length + taps[at]] * weight
  }
}

function dot(lags: Float64Array, weights: Float64Array, start: number): number {
  let sum = 0
  for (let row = 0; row < lags.length; row++) sum += lags[row] * weights[start + row]
  return sum
}

/**
 * The conventional (Bartlett, not Capon) beam of a uniform line array, from the diagonal sums r(k) of its covariance:
 * B(φ) = mean |(1/M) Σₘ hₘ·exp(−jψm)|² = (r(0) + 2 Σₖ Re(r(k)·exp(−jψk))) / M², with ψ = 2π·d·sin φ.
 * It is linear in r, so beams are summed by summing their r first.
 */
export class Beamformer {
  readonly #steering: ReturnType<typeof steeringOf>
  readonly #sum: Float64Array
  readonly #floats = new Map<Sweep, Float32Array>()

  constructor({ layout: { elements }, sounder, sweeps }: SweepGrid) {
    const spacingWavelengths = sounder.elementSpacingWavelengths ?? 0
    if (lastSteering?.elements !== elements || lastSteering.spacingWavelengths !== spacingWavelengths)
      lastSteering = steeringOf(elements, spacingWavelengths)
    this.#steering = lastSteering
    this.#sum = new Float64Array(2 * elements - 1)
    for (const sweep of sweeps.flat()) if (sweep) this.#floats.set(sweep, floatsOf(sweep.lagSums))
  }

  /**
   * r summed over the given sweeps of the grid and the given taps, and over one Rx polarization's index or all.
   * The result is valid until the next call.
   */
  lagsOf(sweeps: (Sweep | null)[], taps: number[], onlyRx?: number): Float64Array {
    const sum = this.#sum.fill(0)
    for (let index = 0; index < sweeps.length; index++) {
      const sweep = sweeps[index]
      if (!sweep) continue
      const lags = this.#floats.get(sweep) as Float32Array
      for (let rx = onlyRx ?? 0; rx <= (onlyRx ?? sweep.rxPols.length - 1); rx++)
        addRows(sum, lags, rx * sum.length * sweep.taps, sweep.taps, taps, sweep.scale * sweep.scale)
    }
    return sum
  }

  powerAt(lags: Float64Array, bin: number): number {
    // Rounding can take a null just under zero.
    return Math.max(dot(lags, this.#steering.byElevation, bin * lags.length), 0)
  }

  powers(lags: Float64Array): Float64Array {
    const powers = new Float64Array(ELEVATION_BINS)
    for (let bin = 0; bin < ELEVATION_BINS; bin++) powers[bin] = this.powerAt(lags, bin)
    return powers
  }

  powerOverElevations(lags: Float64Array): number {
    return dot(lags, this.#steering.allElevations, 0)
  }
}
