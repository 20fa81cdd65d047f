// Diffuse scattering comes from all azimuths and fades slowly with delay; a path does neither. So the quieter azimuths
// at a delay and just after it show the level that a path must stand out of. This is an order-statistic CFAR detector.
// Its constants are empirical.

import { selectInPlace, wrap } from '@polarstream/core'
import { diffuseFactor } from '../diffuse-factor.ts'
import type { DelayScan } from '../model.ts'
import type { GridAzimuth } from './azimuth-grid.ts'
import type { Line } from './line.ts'

/** The level is read at this quantile of the azimuths. */
const QUIET_SHARE = 0.45
/** An azimuth is free of a path that it sees with less than this amplitude, −15 dB. */
const QUIET_GAIN = 0.18

export class DiffuseLevel {
  readonly #cells: number
  /** [look]: the factor from its power to its part of the mean ratio to the noise at its rotator reading. */
  readonly #weights: Float64Array
  /** The looks at each rotator reading. */
  readonly #readings: number[][]
  readonly #ratios: Float64Array
  /** Which reading, from the quietest, gives the level; under 0 if one path could fill the whole scan. */
  readonly #rank: number
  /** By delay cell, [beam]: power over noise, at least 1. */
  readonly #levels = new Map<number, number[]>()

  constructor({ data: { looks } }: Line, scan: DelayScan, grid: GridAzimuth[]) {
    this.#cells = scan.cells
    const noise = looks.map(({ channels }) => channels.reduce((sum, { index }) => sum + scan.safeNoise[index], 0))
    this.#readings = [...new Set(looks.map((look) => look.azimuthDeg))].map((azimuthDeg) =>
      looks.filter((look) => look.azimuthDeg === azimuthDeg).map((look) => look.index),
    )
    this.#weights = new Float64Array(looks.length)
    for (const reading of this.#readings)
      for (const look of reading) this.#weights[look] = 1 / (noise[look] * reading.length)
    this.#ratios = new Float64Array(this.#readings.length)
    const quiet = grid.map(({ gains }) => this.#readings.filter(([look]) => gains[look] < QUIET_GAIN).length)
    this.#rank = Math.min(Math.floor(QUIET_SHARE * this.#readings.length), Math.min(...quiet) - 1)
  }

  /** `powers` is the residual's, [beam][look]. */
  measure(cell: number, powers: Float64Array[]): void {
    if (this.#rank < 0) return
    const levels = powers.map((beam) => this.#levelOf(beam))
    this.#levels.set(cell, levels)
  }

  #levelOf(beam: Float64Array): number {
    const ratios = this.#ratios
    const weights = this.#weights
    let quiet = 0
    for (let at = 0; at < ratios.length; at++) {
      const looks = this.#readings[at]
      let ratio = 0
      for (let k = 0; k < looks.length; k++) ratio += beam[looks[k]] * weights[looks[k]]
      ratios[at] = ratio
      if (ratio <= 1) quiet++
    }
    return quiet > this.#rank ? 1 : selectInPlace(ratios, this.#rank)
  }

  forget(cell: number): void {
    this.#levels.delete(cell)
  }

  /** The factor, at least 1, by which the noise threshold is raised. */
  factor(cell: number, beam: number): number {
    const levelAt = (widths: number) => this.#levels.get(wrap(cell + 2 * widths, this.#cells))?.[beam] ?? 1
    return diffuseFactor(levelAt)
  }
}
