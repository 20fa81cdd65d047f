// A Levenberg-Marquardt step on a path's direction. The weights and the looks' phases follow any move of the direction,
// so their parts are projected out of its derivatives (variable projection, Golub and Pereyra 1973).
import { added, directionOf, Frame, normalized, Resolution, type Vector } from '@polarstream/array'
import { RAD_PER_DEG } from '@polarstream/core'
import { energyOf, type Look } from '../observations.ts'
import type { GeneralArray } from './general-array.ts'
import { product, type WaveFit } from './wave-fit.ts'

/** A scan places no path where even its best look has less than this amplitude, −10 dB: the power would be a guess. */
const LEAST_COVERAGE = 0.32
/** In steps of the search grid: the difference that stands for a derivative, and the longest move. */
const STEPS = { difference: 0.05, longest: 0.75 }
/** Each try that fails to improve the fit is followed by one with more damping, as a share of the larger curvature. */
const DAMPINGS = [1e-4, 0.03, 1]

/** One path's main lobe. The two arrays are [channel][element][re, im]. */
export interface MainLobe {
  looks: Look[]
  pointings: number[]
  /** The samples behind the matched filter, and their fit at the present direction. */
  filtered: Float64Array
  waves: Float64Array
}

export class DirectionStep {
  /** The step of the search grid in radians, which is about a third of a beamwidth. */
  readonly #stepRad: number
  readonly #derivatives: Float64Array[]

  constructor(private readonly model: GeneralArray) {
    const resolution = new Resolution(model.array)
    this.#stepRad = Math.min(resolution.acrossDeg, resolution.upwardsDeg(0)) * RAD_PER_DEG
    this.#derivatives = [0, 1].map(() => new Float64Array(2 * model.data.channelCount * model.data.elements))
  }

  /** Leaves in `trial` a fit from a direction that explains more than `fit` does. Returns whether it found one. */
  improve(fit: WaveFit, trial: WaveFit, lobe: MainLobe): boolean {
    const { view, beam, array } = this.model
    const { direction, explained } = fit
    const { left, up } = new Frame(directionOf(direction))
    const axes = [...(view.hasAzimuth ? [left] : []), ...(view.hasElevation ? [up] : [])]
    const gradients = [0, 1].map((k) => (k < axes.length ? this.#differentiate(fit, trial, lobe, axes[k], k) : 0))
    const [across, mixed, upwards] = this.#curvatures(lobe, axes.length)
    const larger = Math.max(across, upwards)
    // One look through a flat pattern says nothing about the direction.
    if (!(larger * this.#stepRad ** 2 > 1e-8 * explained)) return false
    return DAMPINGS.some((damping) => {
      const first = across + damping * larger
      const second = upwards + damping * larger
      const determinant = first * second - mixed ** 2
      const movesRad = [
        (second * gradients[0] - mixed * gradients[1]) / determinant,
        (first * gradients[1] - mixed * gradients[0]) / determinant,
      ]
      const shortening = Math.min(1, (STEPS.longest * this.#stepRad) / Math.hypot(...movesRad))
      const moved = directionOf(
        normalized(axes.reduce((sum, axis, k) => added(sum, axis, shortening * movesRad[k]), direction)),
      )
      trial.aim(view.onChosenSide(view.towards(moved.azimuthDeg, moved.elevationDeg)), lobe.pointings)
      const covered = lobe.pointings.some(
        (pointing) => trial.steerings[pointing].gain >= LEAST_COVERAGE * beam.peakGain,
      )
      return (covered || array.frames.length === 1) && trial.fit(lobe.filtered, lobe.looks).explained > explained
    })
  }

  /** Keeps the waves' derivative along a unit vector as the `k`th, and returns its product with the residual. */
  #differentiate(
    fit: WaveFit,
    trial: WaveFit,
    { looks, pointings, filtered, waves }: MainLobe,
    axis: Vector,
    k: number,
  ): number {
    const differenceRad = STEPS.difference * this.#stepRad
    const derivative = this.#derivatives[k]
    const size = 2 * this.model.data.elements
    trial.aim(normalized(added(fit.direction, axis, differenceRad)), pointings)
    let gradient = 0
    for (const look of looks) {
      trial.write(look, fit.phases[2 * look.index], fit.phases[2 * look.index + 1], derivative, fit)
      for (let at = look.channels[0].index * size, end = at + look.channels.length * size; at < end; at++) {
        derivative[at] = (derivative[at] - waves[at]) / differenceRad
        gradient += derivative[at] * (filtered[at] - waves[at])
      }
    }
    return gradient
  }

  /** The entries (0, 0), (0, 1) and (1, 1) of the normal equations' matrix. */
  #curvatures({ looks, waves }: MainLobe, axes: number): number[] {
    const { model } = this
    const curvatures = [0, 0, 0]
    const addToAll = (termOf: (k: number, l: number) => number) => {
      for (let k = 0; k < axes; k++) for (let l = k; l < axes; l++) curvatures[k + l] += termOf(k, l)
    }
    for (let pass = 0; pass < 2; pass++) {
      const alongWave = [0, 0]
      let passEnergy = 0
      for (const look of looks) {
        if (look.pass !== pass) continue
        const wave = model.partOf(waves, look)
        const energy = energyOf(wave)
        if (energy === 0) continue
        const derivatives = this.#derivatives.slice(0, axes).map((derivative) => model.partOf(derivative, look))
        const overlaps = derivatives.map((derivative) => product(wave, derivative))
        // The look's own phase takes up the imaginary part of the overlap, and the pass's weight the real part.
        addToAll((k, l) => product(derivatives[k], derivatives[l])[0] - (overlaps[k][1] * overlaps[l][1]) / energy)
        for (let k = 0; k < axes; k++) alongWave[k] += overlaps[k][0]
        passEnergy += energy
      }
      if (passEnergy > 0) addToAll((k, l) => (-alongWave[k] * alongWave[l]) / passEnergy)
    }
    return curvatures
  }
}
