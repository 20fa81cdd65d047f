// One SAGE step (Fleury et al. 1999): a path is fitted again to the samples from which all others are subtracted.
// The inner loops here and in their helpers avoid array destructuring, which makes V8 slow to compile them.
import { wrapSigned } from '@polarstream/core'
import type { Lobes } from '../model.ts'
import { energyOf } from '../observations.ts'
import type { Line, LineComponent } from './line.ts'
import { clamp, MAX_MOVE, PatternFit } from './pattern-fit.ts'
import { Polarization } from './polarization.ts'

/** Empirical: a side lobe may be this much higher in amplitude (1.6 dB) than the pattern says. */
const SIDE_LOBE_SLACK = 1.2

export class PathFitter {
  readonly #model: Line
  /** [channel][re, im]: the samples' projections on the path's derivatives by delay and by phase step. */
  readonly #byDelay: Float64Array
  readonly #byStep: Float64Array
  /** [look] */
  readonly #gains: Float64Array
  readonly #pulseNorms: Float64Array
  readonly #slopeEnergies: Float64Array
  readonly #polarization: Polarization
  readonly #next: Float64Array
  readonly #patternFit: PatternFit

  constructor(model: Line) {
    const { looks, channelCount } = model.data
    this.#model = model
    this.#byDelay = new Float64Array(2 * channelCount)
    this.#byStep = new Float64Array(2 * channelCount)
    this.#next = new Float64Array(2 * channelCount)
    this.#gains = new Float64Array(looks.length)
    this.#pulseNorms = new Float64Array(looks.length)
    this.#slopeEnergies = new Float64Array(looks.length)
    this.#polarization = new Polarization(looks)
    this.#patternFit = new PatternFit(model, this.#polarization.sizes, this.#pulseNorms, this.#gains)
  }

  fit(path: LineComponent, relaxation: number, lobes: Lobes): void {
    const next = this.#next
    this.#model.apply(path, 1, lobes)
    this.#aim(path, lobes)
    this.#project(path, relaxation)
    this.#polarization.fit(path)
    this.#patternFit.fit(path, lobes)
    if (lobes === 'all') next.fill(0)
    else next.set(path.amplitudes)
    this.#fitAmplitudes(path)
    let change = 0
    for (let at = 0; at < next.length; at++) change += (next[at] - path.amplitudes[at]) ** 2
    path.amplitudes.set(next)
    path.energy = energyOf(next)
    path.change = change + this.#move(path, relaxation)
    this.#model.apply(path, -1, lobes)
  }

  /** Sets the pattern's gain in each look, and leaves out the side lobes that lie under the noise. */
  #aim(path: LineComponent, lobes: Lobes): void {
    const { pattern, data, noise } = this.#model
    const elevationDeg = this.#model.elevationDeg(path)
    if (lobes === 'main') {
      this.#gains.set(path.mainGains)
      return
    }
    const limit = pattern.sideLobeLimit * pattern.peakAmplitude
    let highest = 0
    for (const { index, azimuthDeg } of data.looks) {
      this.#gains[index] = pattern.amplitude(path.azimuthDeg - azimuthDeg, elevationDeg, path.widening)
      highest = Math.max(highest, this.#gains[index])
    }
    const mainLimit = Math.min(limit, highest / 2)
    const energyPerGain = path.energy / energyOf(this.#gains)
    const hasSideLobes = pattern.correction.sideLobes.length > 0
    for (const { index, channels, azimuthDeg } of data.looks) {
      let gain = this.#gains[index]
      path.mainGains[index] = gain >= mainLimit ? gain : 0
      if (gain >= mainLimit) continue
      if (hasSideLobes) gain = pattern.envelope(path.azimuthDeg - azimuthDeg, elevationDeg, path.widening)
      this.#gains[index] = energyPerGain * gain * gain < noise[channels[0].index] ? 0 : gain
    }
  }

  #project(path: LineComponent, relaxation: number): void {
    const { data, window, driftsTaps, pattern } = this.#model
    const { kernel } = data
    // Side lobes are fitted too seldom to come back from an overshoot, and what high ones leave would pass as paths.
    const sideRelaxation = pattern.correction.sideLobes.length > 0 ? 1 : relaxation
    const floats = 2 * data.elements
    this.#model.steering(path)
    for (const look of data.looks) {
      if (this.#gains[look.index] === 0) continue
      window.moveTo(path.delayTaps + driftsTaps[look.index])
      this.#pulseNorms[look.index] = Math.sqrt(window.energy)
      this.#slopeEnergies[look.index] = window.slopeEnergy
      const factor = path.mainGains[look.index] > 0 ? relaxation : sideRelaxation
      for (const { index, rxPol } of look.channels) {
        kernel.filter('weights', window.count, index * floats, floats)
        const sums = kernel.project(rxPol)
        path.projections[2 * index] = factor * sums[0] + (1 - factor) * path.amplitudes[2 * index]
        path.projections[2 * index + 1] = factor * sums[1] + (1 - factor) * path.amplitudes[2 * index + 1]
        if (path.mainGains[look.index] === 0) continue
        this.#byStep[2 * index] = sums[2]
        this.#byStep[2 * index + 1] = sums[3]
        kernel.filter('slopes', window.count, index * floats, floats)
        const slopeSums = kernel.project(rxPol)
        this.#byDelay[2 * index] = slopeSums[0]
        this.#byDelay[2 * index + 1] = slopeSums[1]
      }
    }
  }

  /** In the main lobe the pattern sets each sweep's magnitude; in the side lobes, which nobody knows, it only caps it. */
  #fitAmplitudes({ mainGains }: LineComponent): void {
    const { looks } = this.#model.data
    const next = this.#next
    for (let pass = 0; pass < 2; pass++) {
      let gg = 0
      let gm = 0
      for (const { index, pass: itsPass } of looks) {
        if (itsPass !== pass || mainGains[index] === 0) continue
        const gain = mainGains[index] * this.#pulseNorms[index]
        gg += gain * gain
        gm += gain * this.#polarization.sizes[index]
      }
      for (const look of looks) {
        const size = this.#polarization.sizes[look.index]
        if (look.pass !== pass || gg === 0 || size === 0 || this.#gains[look.index] === 0) continue
        const expected = (gm / gg) * this.#gains[look.index] * this.#pulseNorms[look.index]
        const factor = mainGains[look.index] > 0 ? expected / size : Math.min(1, (SIDE_LOBE_SLACK * expected) / size)
        this.#polarization.write(look, factor, next)
      }
    }
  }

  /** A Gauss-Newton step in delay and in phase step, whose derivatives are orthogonal. Returns the energy it moves. */
  #move(path: LineComponent, relaxation: number): number {
    const { data, pulse, zenithStepRad } = this.#model
    const { amplitudes, mainGains } = path
    let delayGradient = 0
    let delayCurvature = 0
    let stepGradient = 0
    let energy = 0
    for (const { index: look, channels } of data.looks) {
      if (mainGains[look] === 0) continue
      for (let at = 2 * channels[0].index, end = at + 2 * channels.length; at < end; at++) {
        delayGradient += amplitudes[at] * this.#byDelay[at]
        stepGradient += amplitudes[at] * this.#byStep[at]
        delayCurvature += amplitudes[at] ** 2 * this.#slopeEnergies[look]
        energy += amplitudes[at] ** 2
      }
    }
    const stepCurvature = (energy * (data.elements ** 2 - 1)) / 12
    const moveTaps =
      delayCurvature > 0 ? clamp((relaxation * delayGradient) / delayCurvature, MAX_MOVE * pulse.widthTaps) : 0
    const moveRad =
      stepCurvature > 0
        ? clamp((relaxation * stepGradient) / stepCurvature, (MAX_MOVE * 2 * Math.PI) / data.elements)
        : 0
    path.delayTaps += moveTaps
    const stepRad = path.stepRad + moveRad
    path.stepRad = clamp(wrapSigned(stepRad, 2 * Math.PI), zenithStepRad)
    // With the phase centre between two elements, a whole turn of the step flips the steering vector.
    if (Math.abs(stepRad) > Math.PI && zenithStepRad >= Math.PI && data.elements % 2 === 0) {
      for (let at = 0; at < amplitudes.length; at++) amplitudes[at] *= -1
    }
    return moveTaps ** 2 * delayCurvature + moveRad ** 2 * stepCurvature
  }
}
