import { floatsOf, RAD_PER_DEG, type SweepGrid } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'

/** Beams point at -90° to 90° in steps of 1°. */
const ELEVATION_BINS = 181
export const elevationDegOf = (bin: number): number => bin - 90

/**
 * The conventional (Bartlett, not Capon) beam of a uniform line array, from the diagonal sums r(k) of its covariance:
 * B(φ) = mean |(1/M) Σₘ hₘ·exp(−jψm)|² = (r(0) + 2 Σₖ Re(r(k)·exp(−jψk))) / M², with ψ = 2π·d·sin φ.
 * It is linear in r, so beams are summed by summing their r first.
 */
export class Beamformer {
  readonly #rows: number
  /** [elevation][row] */
  readonly #steering: Float64Array
  readonly #allElevations: Float64Array

  constructor({ layout: { elements }, sounder }: SweepGrid) {
    this.#rows = 2 * elements - 1
    this.#steering = new Float64Array(ELEVATION_BINS * this.#rows)
    this.#allElevations = new Float64Array(this.#rows)
    for (let bin = 0; bin < ELEVATION_BINS; bin++) {
      const psi = 2 * Math.PI * (sounder.elementSpacingWavelengths ?? 0) * Math.sin(elevationDegOf(bin) * RAD_PER_DEG)
      for (let row = 0; row < this.#rows; row++) {
        const phase = psi * Math.ceil(row / 2)
        const weight = (row === 0 ? 1 : 2 * (row % 2 ? Math.cos(phase) : Math.sin(phase))) / elements ** 2
        this.#steering[bin * this.#rows + row] = weight
        this.#allElevations[row] += weight
      }
    }
  }

  /** r summed over the given sweeps and taps, and over one Rx polarization's index or all. */
  lagsOf(sweeps: (Sweep | null)[], taps: number[], onlyRx?: number): Float64Array {
    const sum = new Float64Array(this.#rows)
    for (const sweep of sweeps) {
      if (!sweep) continue
      const lags = floatsOf(sweep.lagSums)
      const weight = sweep.scale * sweep.scale
      for (let rx = onlyRx ?? 0; rx <= (onlyRx ?? sweep.rxPols.length - 1); rx++) {
        for (let row = 0; row < this.#rows; row++) {
          for (const tap of taps) sum[row] += lags[(rx * this.#rows + row) * sweep.taps + tap] * weight
        }
      }
    }
    return sum
  }

  powerAt(lags: Float64Array, bin: number): number {
    let power = 0
    for (let row = 0; row < this.#rows; row++) power += lags[row] * this.#steering[bin * this.#rows + row]
    // Rounding can take a null just under zero.
    return Math.max(power, 0)
  }

  powers(lags: Float64Array): Float64Array {
    const powers = new Float64Array(ELEVATION_BINS)
    for (let bin = 0; bin < ELEVATION_BINS; bin++) powers[bin] = this.powerAt(lags, bin)
    return powers
  }

  powerOverElevations(lags: Float64Array): number {
    return lags.reduce((sum, lag, row) => sum + lag * this.#allElevations[row], 0)
  }
}
