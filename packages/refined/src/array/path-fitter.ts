// One SAGE step (Fleury et al. 1999) for any array: a path is fitted again to the samples from which all others are
// subtracted. The direction takes a Levenberg-Marquardt step, with the weights and phases projected out of its
// derivatives (variable projection), and the delay takes a Gauss-Newton step.
import { added, directionOf, Frame, normalized, Resolution, type Vector } from '@polarstream/array'
import { RAD_PER_DEG } from '@polarstream/core'
import type { Lobes } from '../model.ts'
import { energyOf, type Look } from '../observations.ts'
import type { GeneralArray, GeneralComponent } from './general-array.ts'
import { PATTERN_SLACK } from './scan-beam.ts'
import { WaveFit } from './wave-fit.ts'

/** Under this amplitude, −16 dB from the best look, a pattern is not known well enough to fit a path to it. */
export const MAIN_LOBE_GAIN = 0.16
/** A scan places no path where even its best look has less than this amplitude, −10 dB: the power would be a guess. */
const LEAST_COVERAGE = 0.32
/** In steps of the search grid: the difference that stands for a derivative, and the longest move. */
const STEPS = { difference: 0.05, longest: 0.75 }
const LONGEST_MOVE_WIDTHS = 0.25
/** Each try that fails to improve the fit is followed by one with more damping, as a share of the larger curvature. */
const DAMPINGS = [1e-4, 0.03, 1]
/** A side lobe is subtracted only where it shows this many times the noise, which noise alone does in 2% of looks. */
const SIDE_LOBE_OVER_NOISE = 4

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value))

/** Re aᴴb and Im aᴴb. */
function product(a: Float64Array, b: Float64Array): [number, number] {
  let re = 0
  let im = 0
  for (let at = 0; at < a.length; at += 2) {
    re += a[at] * b[at] + a[at + 1] * b[at + 1]
    im += a[at] * b[at + 1] - a[at + 1] * b[at]
  }
  return [re, im]
}

export class PathFitter {
  readonly #model: GeneralArray
  /** The step of the search grid in radians, which is about a third of a beamwidth. */
  readonly #stepRad: number
  readonly #allPointings: number[]
  readonly #norms: Float64Array
  #fit: WaveFit
  #trial: WaveFit
  /** These are [channel][element][re, im]. */
  readonly #filtered: Float64Array
  readonly #slopes: Float64Array
  readonly #waves: Float64Array
  readonly #derivatives: Float64Array[]

  constructor(model: GeneralArray) {
    const { looks, channelCount, elements } = model.data
    const resolution = new Resolution(model.array)
    const perPort = () => new Float64Array(2 * channelCount * elements)
    this.#model = model
    this.#stepRad = Math.min(resolution.acrossDeg, resolution.upwardsDeg(0)) * RAD_PER_DEG
    this.#allPointings = [...model.array.frames.keys()]
    this.#norms = new Float64Array(looks.length * elements)
    this.#fit = new WaveFit(model, this.#norms)
    this.#trial = new WaveFit(model, this.#norms)
    this.#filtered = perPort()
    this.#slopes = perPort()
    this.#waves = perPort()
    this.#derivatives = [perPort(), perPort()]
  }

  fit(path: GeneralComponent, relaxation: number, lobes: Lobes): void {
    const model = this.#model
    model.apply(path, 1, lobes)
    if (lobes === 'all') this.#chooseMainLobe(path)
    const looks = model.data.looks.filter(({ index }) => path.mainGains[index] > 0)
    const pointings = [...new Set(looks.map(({ pointing }) => pointing))]
    if (lobes === 'main') this.#fit.aim(path.direction, pointings)
    this.#copyLeads(path, lobes === 'all' ? this.#allPointings : pointings)
    for (const look of looks) this.#read(path, look, relaxation)
    this.#fit.fit(this.#filtered, looks)
    this.#writeWaves(looks)
    if (lobes === 'all') this.#fitSideLobes(path)
    if (this.#turn(looks, pointings)) this.#writeWaves(looks)
    path.direction = this.#fit.direction
    this.#copyLeads(path, pointings)
    this.#keep(path, looks)
    path.change += this.#moveDelay(path, looks, relaxation)
    model.apply(path, -1, lobes)
  }

  #chooseMainLobe(path: GeneralComponent): void {
    const { steerings } = this.#fit.aim(path.direction, this.#allPointings)
    const { looks } = this.#model.data
    const gainOf = ({ pointing }: Look) => steerings[pointing].gain
    const best = looks.reduce((a, b) => (gainOf(b) > gainOf(a) ? b : a))
    path.pointing = best.pointing
    for (const look of looks)
      path.mainGains[look.index] = gainOf(look) >= MAIN_LOBE_GAIN * gainOf(best) ? gainOf(look) : 0
  }

  #copyLeads({ leadsTaps }: GeneralComponent, pointings: number[]): void {
    if (!leadsTaps) return
    for (const pointing of pointings)
      leadsTaps.set(this.#fit.steerings[pointing].leadsTaps, pointing * this.#model.data.elements)
  }

  #measurePulse(path: GeneralComponent, look: Look): void {
    const model = this.#model
    const { elements } = model.data
    for (let element = 0; element < elements; element++)
      this.#norms[look.index * elements + element] = Math.sqrt(
        model.window.moveTo(model.delayAt(path, look, element)).energy,
      )
  }

  /** Over-relaxation stretches the samples' distance from the last fit, and with it the step of every parameter. */
  #read(path: GeneralComponent, look: Look, relaxation: number): void {
    const model = this.#model
    this.#measurePulse(path, look)
    model.filter(path, look, 'weights', this.#filtered)
    model.filter(path, look, 'slopes', this.#slopes)
    const filtered = model.partOf(this.#filtered, look)
    const before = model.partOf(path.waves, look)
    for (let at = 0; at < filtered.length; at++) filtered[at] += (relaxation - 1) * (filtered[at] - before[at])
  }

  #writeWaves(looks: Look[]): void {
    const { phases } = this.#fit
    for (const look of looks) this.#fit.write(look, phases[2 * look.index], phases[2 * look.index + 1], this.#waves)
  }

  /** Nobody knows an antenna's side lobes, so there the path has any amplitude up to their envelope. */
  #fitSideLobes(path: GeneralComponent): void {
    const model = this.#model
    const { beam, array, noise } = model
    const mainGains = path.mainGains.reduce((sum, gain) => sum + gain * gain, 0)
    for (const look of model.data.looks) {
      if (path.mainGains[look.index] > 0) continue
      const wave = model.partOf(path.waves, look).fill(0)
      const pointing = look.pointing
      const { gain } = this.#fit.steerings[pointing]
      const lobe =
        model.sideLobeLevel * beam.peakGain * beam.apertureLobes(beam.offsetsIn(array.frames[pointing], path.direction))
      const highest = Math.max(PATTERN_SLACK * gain, lobe)
      const least = SIDE_LOBE_OVER_NOISE * noise[look.channels[0].index]
      if (gain > 0 && (this.#fit.explained * highest ** 2) / mainGains > least) {
        this.#measurePulse(path, look)
        model.filter(path, look, 'weights', this.#filtered)
        this.#fit.write(look, 1, 0, path.waves)
        const energy = energyOf(wave)
        const [re, im] = product(wave, model.partOf(this.#filtered, look))
        const size = Math.hypot(re, im)
        const factor = size * size > least * energy ? Math.min(1 / energy, highest / gain / size) : 0
        this.#fit.write(look, factor * re, factor * im, path.waves)
      }
      this.#measureAmplitudes(path, look)
    }
  }

  /** The normal equations of a move along each of two unit vectors: [gradients, curvatures 00, 01 and 11]. */
  #normalTerms(axes: Vector[], looks: Look[], pointings: number[]): [number[], number[]] {
    const model = this.#model
    const { phases, direction } = this.#fit
    const differenceRad = STEPS.difference * this.#stepRad
    const gradients = [0, 0]
    const curvatures = [0, 0, 0]
    axes.forEach((axis, k) => {
      this.#trial.aim(normalized(added(direction, axis, differenceRad)), pointings)
      for (const look of looks) {
        this.#trial.write(look, phases[2 * look.index], phases[2 * look.index + 1], this.#derivatives[k], this.#fit)
        const derivative = model.partOf(this.#derivatives[k], look)
        const wave = model.partOf(this.#waves, look)
        const filtered = model.partOf(this.#filtered, look)
        for (let at = 0; at < wave.length; at++) {
          derivative[at] = (derivative[at] - wave[at]) / differenceRad
          gradients[k] += derivative[at] * (filtered[at] - wave[at])
        }
      }
    })
    const pairs =
      axes.length === 1
        ? [[0, 0]]
        : [
            [0, 0],
            [0, 1],
            [1, 1],
          ]
    for (let pass = 0; pass < 2; pass++) {
      const alongWave = [0, 0]
      let passEnergy = 0
      for (const look of looks) {
        const wave = model.partOf(this.#waves, look)
        const energy = look.pass === pass ? energyOf(wave) : 0
        if (energy === 0) continue
        const derivatives = axes.map((_, k) => model.partOf(this.#derivatives[k], look))
        const overlaps = derivatives.map((derivative) => product(wave, derivative))
        // The look's own phase takes up the imaginary part of the overlap, and the pass's weight the real part.
        for (const [k, l] of pairs)
          curvatures[k + l] += product(derivatives[k], derivatives[l])[0] - (overlaps[k][1] * overlaps[l][1]) / energy
        for (let k = 0; k < axes.length; k++) alongWave[k] += overlaps[k][0]
        passEnergy += energy
      }
      for (const [k, l] of passEnergy > 0 ? pairs : []) curvatures[k + l] -= (alongWave[k] * alongWave[l]) / passEnergy
    }
    return [gradients, curvatures]
  }

  /** Moves `#fit` to a direction that explains more. Returns whether it found one. */
  #turn(looks: Look[], pointings: number[]): boolean {
    const { view, beam, array } = this.#model
    const { direction, explained } = this.#fit
    const { left, up } = new Frame(directionOf(direction))
    const axes = [...(view.hasAzimuth ? [left] : []), ...(view.hasElevation ? [up] : [])]
    if (axes.length === 0) return false
    const [gradients, curvatures] = this.#normalTerms(axes, looks, pointings)
    const larger = Math.max(curvatures[0], curvatures[2])
    // One look through a flat pattern says nothing about the direction.
    if (!(larger * this.#stepRad ** 2 > 1e-8 * explained)) return false
    for (const damping of DAMPINGS) {
      const first = curvatures[0] + damping * larger
      const second = curvatures[2] + damping * larger
      const determinant = first * second - curvatures[1] ** 2
      const movesRad = [
        (second * gradients[0] - curvatures[1] * gradients[1]) / determinant,
        (first * gradients[1] - curvatures[1] * gradients[0]) / determinant,
      ]
      const shortening = Math.min(1, (STEPS.longest * this.#stepRad) / Math.hypot(...movesRad))
      const moved = directionOf(
        normalized(axes.reduce((sum, axis, k) => added(sum, axis, shortening * movesRad[k]), direction)),
      )
      const trial = this.#trial.aim(view.onChosenSide(view.towards(moved.azimuthDeg, moved.elevationDeg)), pointings)
      const covered = pointings.some((pointing) => trial.steerings[pointing].gain >= LEAST_COVERAGE * beam.peakGain)
      if ((covered || array.frames.length === 1) && trial.fit(this.#filtered, looks).explained > explained) {
        this.#trial = this.#fit
        this.#fit = trial
        return true
      }
    }
    return false
  }

  #measureAmplitudes({ waves, amplitudes }: GeneralComponent, { channels }: Look): void {
    const size = 2 * this.#model.data.elements
    for (const { index } of channels) amplitudes[2 * index] = Math.sqrt(energyOf(waves, index * size, size))
  }

  #keep(path: GeneralComponent, looks: Look[]): void {
    const model = this.#model
    path.change = 0
    path.energy = 0
    for (const look of looks) {
      const before = model.partOf(path.waves, look)
      const after = model.partOf(this.#waves, look)
      for (let at = 0; at < after.length; at++) path.change += (after[at] - before[at]) ** 2
      before.set(after)
      path.energy += energyOf(after)
      path.mainGains[look.index] = this.#fit.steerings[look.pointing].gain || Number.MIN_VALUE
      this.#fit.readLook(look, path.seenEnergies, path.unitEnergies)
      this.#measureAmplitudes(path, look)
    }
  }

  /** Returns the energy that the move changes. */
  #moveDelay(path: GeneralComponent, looks: Look[], relaxation: number): number {
    const model = this.#model
    const { elements } = model.data
    let gradient = 0
    let curvature = 0
    for (const look of looks) {
      const wave = model.partOf(path.waves, look)
      gradient += product(wave, model.partOf(this.#slopes, look))[0]
      for (let element = 0; element < elements; element++) {
        const { slopeEnergy } = model.window.moveTo(model.delayAt(path, look, element))
        for (let at = 2 * element; at < wave.length; at += 2 * elements)
          curvature += slopeEnergy * energyOf(wave, at, 2)
      }
    }
    if (!(curvature > 0)) return 0
    const moveTaps = clamp((relaxation * gradient) / curvature, LONGEST_MOVE_WIDTHS * model.pulse.widthTaps)
    path.delayTaps += moveTaps
    return moveTaps ** 2 * curvature
  }
}
