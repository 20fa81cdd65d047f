import { energyOf, type Look } from '../observations.ts'
import type { LineComponent } from './line.ts'

/** Within a pass a path keeps its polarization, whatever phase each sweep has. */
export class Polarization {
  /** [look]: the magnitude of the projections along the polarization. */
  readonly sizes: Float64Array
  readonly #looks: Look[]
  /** [look][re, im]: the same with its phase. */
  readonly #along: Float64Array
  /** [pass][rxPol][re, im], of unit length. */
  readonly #vectors = new Float64Array(8)

  constructor(looks: Look[]) {
    this.#looks = looks
    this.sizes = new Float64Array(looks.length)
    this.#along = new Float64Array(2 * looks.length)
  }

  /** Takes the principal eigenvector of the 2 × 2 covariance over each pass's sweeps. */
  fit({ projections, mainGains }: LineComponent): void {
    const looks = this.#looks
    const vectors = this.#vectors
    for (let pass = 0; pass < 2; pass++) {
      let vv = 0
      let hh = 0
      let crossRe = 0
      let crossIm = 0
      for (const look of looks) {
        const weight = mainGains[look.index]
        if (look.pass !== pass || weight === 0) continue
        for (const { index, rxPol } of look.channels) {
          if (rxPol === 0) vv += weight * energyOf(projections, 2 * index, 2)
          else hh += weight * energyOf(projections, 2 * index, 2)
        }
        if (look.channels.length < 2) continue
        const v = 2 * look.channels[0].index
        crossRe += weight * (projections[v] * projections[v + 2] + projections[v + 1] * projections[v + 3])
        crossIm += weight * (projections[v + 1] * projections[v + 2] - projections[v] * projections[v + 3])
      }
      const lead = Math.abs(vv - hh) / 2 + Math.sqrt((vv - hh) ** 2 / 4 + crossRe ** 2 + crossIm ** 2)
      const norm = Math.sqrt(lead ** 2 + crossRe ** 2 + crossIm ** 2) || 1
      vectors[4 * pass] = (vv >= hh ? lead : crossRe) / norm
      vectors[4 * pass + 1] = vv >= hh ? 0 : crossIm / norm
      vectors[4 * pass + 2] = (vv >= hh ? crossRe : lead) / norm
      vectors[4 * pass + 3] = vv >= hh ? -crossIm / norm : 0
    }
    for (const look of looks) {
      let re = 0
      let im = 0
      for (const { index, rxPol } of look.channels) {
        const at = 4 * look.pass + 2 * rxPol
        re += projections[2 * index] * vectors[at] + projections[2 * index + 1] * vectors[at + 1]
        im += projections[2 * index + 1] * vectors[at] - projections[2 * index] * vectors[at + 1]
      }
      this.#along[2 * look.index] = re
      this.#along[2 * look.index + 1] = im
      this.sizes[look.index] = Math.sqrt(re * re + im * im)
    }
  }

  /** Writes `factor` times what a look sees along the polarization into its channels of `amplitudes`. */
  write(look: Look, factor: number, amplitudes: Float64Array): void {
    const vectors = this.#vectors
    const re = factor * this.#along[2 * look.index]
    const im = factor * this.#along[2 * look.index + 1]
    for (const { index, rxPol } of look.channels) {
      const at = 4 * look.pass + 2 * rxPol
      amplitudes[2 * index] = re * vectors[at] - im * vectors[at + 1]
      amplitudes[2 * index + 1] = re * vectors[at + 1] + im * vectors[at]
    }
  }
}
