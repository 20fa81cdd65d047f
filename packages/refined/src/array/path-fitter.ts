// One SAGE step (Fleury et al. 1999) for any array: a path is fitted again to the samples from which all others are
// subtracted. Its weights are solved for, and its direction and its delay each take one step.
import type { Lobes } from '../model.ts'
import { energyOf, type Look } from '../observations.ts'
import { DirectionStep } from './direction-step.ts'
import type { GeneralArray, GeneralComponent } from './general-array.ts'
import { MAIN_LOBE_GAIN } from './scan-beam.ts'
import { SideLobeFitter } from './side-lobe-fitter.ts'
import { product, WaveFit } from './wave-fit.ts'

/** The longest move of one step, in widths of the pulse. */
const LONGEST_MOVE = 0.25

export class PathFitter {
  readonly #model: GeneralArray
  readonly #directionStep: DirectionStep
  readonly #sideLobes: SideLobeFitter
  readonly #allPointings: number[]
  #fit: WaveFit
  #trial: WaveFit
  /** These are [channel][element][re, im]. */
  readonly #filtered: Float64Array
  readonly #slopes: Float64Array
  readonly #waves: Float64Array

  constructor(model: GeneralArray) {
    const { looks, channelCount, elements } = model.data
    const perPort = () => new Float64Array(2 * channelCount * elements)
    const norms = new Float64Array(looks.length * elements)
    this.#model = model
    this.#directionStep = new DirectionStep(model)
    this.#sideLobes = new SideLobeFitter(model)
    this.#allPointings = [...model.array.frames.keys()]
    this.#fit = new WaveFit(model, norms)
    this.#trial = new WaveFit(model, norms)
    this.#filtered = perPort()
    this.#slopes = perPort()
    this.#waves = perPort()
  }

  fit(path: GeneralComponent, relaxation: number, lobes: Lobes): void {
    const model = this.#model
    model.apply(path, 1, lobes)
    if (lobes === 'all') this.#chooseMainLobe(path)
    const looks = model.data.looks.filter(({ index }) => path.mainGains[index] > 0)
    const pointings = [...new Set(looks.map(({ pointing }) => pointing))]
    if (lobes === 'main') this.#fit.aim(path.direction, pointings)
    const lifted = lobes === 'all' ? this.#sideLobes.liftOthers(path, looks) : []
    this.#copyLeads(path, lobes === 'all' ? this.#allPointings : pointings)
    for (const look of looks) this.#read(path, look, relaxation)
    this.#fit.fit(this.#filtered, looks)
    this.#writeWaves(looks)
    if (lobes === 'all') this.#sideLobes.fit(path, this.#fit)
    if (
      this.#directionStep.improve(this.#fit, this.#trial, {
        looks,
        pointings,
        filtered: this.#filtered,
        waves: this.#waves,
      })
    ) {
      ;[this.#fit, this.#trial] = [this.#trial, this.#fit]
      this.#writeWaves(looks)
    }
    path.direction = this.#fit.direction
    this.#copyLeads(path, pointings)
    this.#keep(path, looks)
    path.change += this.#moveDelay(path, looks, relaxation)
    model.apply(path, -1, lobes)
    this.#sideLobes.putBack(lifted)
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

  /** Over-relaxation stretches the samples' distance from the last fit, and with it the step of every parameter. */
  #read(path: GeneralComponent, look: Look, relaxation: number): void {
    const model = this.#model
    this.#fit.measurePulse(path, look)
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
      // A gain of 0 would mark the look as a side lobe.
      path.mainGains[look.index] = this.#fit.steerings[look.pointing].gain || Number.MIN_VALUE
      this.#fit.readLook(look, path.seenEnergies, path.unitEnergies)
      model.measureAmplitudes(path, look)
    }
  }

  /** A Gauss-Newton step. Returns the energy that it changes. */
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
    const longestTaps = LONGEST_MOVE * model.pulse.widthTaps
    const moveTaps = Math.max(-longestTaps, Math.min(longestTaps, (relaxation * gradient) / curvature))
    path.delayTaps += moveTaps
    return moveTaps ** 2 * curvature
  }
}
