// The vertical line on a rotator, or one antenna. Its response is a product, which makes it the fast case:
//   b(s, m, Ω) = gain(azimuth − rotator(s), elevation) · port(m) · exp(jψm),   ψ = 2π·d·sin(elevation).
import { RAD_PER_DEG, wrapSigned } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'
import { type Component, type Lobes, Model, type Place } from '../model.ts'
import type { Observations } from '../observations.ts'
import { type Pattern, statedPattern } from '../pattern.ts'

/**
 * Empirical. Errors of the ports scatter a path's model error over all elevations: at least at this level, and fully
 * where the fit leaves this share of the strongest paths.
 */
const OFF_BEAM = { leastLevel: 0.25, fullAtShare: 0.02 }

export interface LinePlace extends Place {
  /** ψ, the phase step from one element to the next. */
  stepRad: number
  azimuthDeg: number
}

export interface LineComponent extends Component, LinePlace {
  /** [channel][re, im]: the matched filter's output in the last fit, with all other paths subtracted. */
  projections: Float64Array
  /** How many times wider in azimuth the beam is for this path than on the horizon. */
  widening: number
  /** Where the path was when its side lobes were last subtracted. */
  sideLobesAt: { delayTaps: number; stepRad: number }
}

/** What the steps in this folder work on. `LineModel` puts them together. */
export abstract class Line extends Model {
  declare components: LineComponent[]
  pattern: Pattern
  /** Whether enough paths have shown that the stated pattern has nothing to learn. */
  patternHolds = false
  /** ψ of a wave from the zenith. */
  readonly zenithStepRad: number
  readonly #steering: Float64Array

  constructor(data: Observations, recording: Recording, wrapSign: 1 | -1) {
    super(data, recording.sounder, wrapSign)
    this.pattern = statedPattern(recording)
    this.zenithStepRad = 2 * Math.PI * (recording.sounder.elementSpacingWavelengths ?? 0.5)
    this.#steering = data.kernel.steering
  }

  /** False if all looks point the same way. */
  get turns(): boolean {
    return this.data.looks.some((look) => look.azimuthDeg !== this.data.looks[0].azimuthDeg)
  }

  elevationDeg({ stepRad }: Pick<LinePlace, 'stepRad'>): number {
    return Math.asin(stepRad / this.zenithStepRad) / RAD_PER_DEG
  }

  newComponent({ delayTaps, stepRad, azimuthDeg }: LinePlace): LineComponent {
    return {
      delayTaps,
      stepRad,
      azimuthDeg,
      amplitudes: new Float64Array(2 * this.data.channelCount),
      projections: new Float64Array(2 * this.data.channelCount),
      mainGains: new Float64Array(this.data.looks.length),
      widening: 1,
      sideLobesAt: { delayTaps, stepRad },
      energy: 0,
      change: Infinity,
    }
  }

  /** The same in every look, with phase 0 in the middle of the array. It is written where the kernel reads it. */
  steering({ stepRad }: Place & { stepRad: number }): Float64Array {
    const { elements } = this.data
    for (let element = 0; element < elements; element++) {
      const rad = stepRad * (element - (elements - 1) / 2)
      const cos = Math.cos(rad) / Math.sqrt(elements)
      const sin = Math.sin(rad) / Math.sqrt(elements)
      for (let at = 2 * element; at < 4 * elements; at += 2 * elements) {
        this.#steering[at] = this.ports[at] * cos - this.ports[at + 1] * sin
        this.#steering[at + 1] = this.ports[at] * sin + this.ports[at + 1] * cos
      }
    }
    return this.#steering
  }

  apply(path: LineComponent, sign: 1 | -1, lobes: Lobes = 'all'): void {
    this.#applyLobe(path, sign, path, true)
    if (lobes === 'main') return
    if (sign < 0) path.sideLobesAt = { delayTaps: path.delayTaps, stepRad: path.stepRad }
    this.#applyLobe(path, sign, path.sideLobesAt, false)
  }

  #applyLobe(path: LineComponent, sign: number, place: LineComponent['sideLobesAt'], main: boolean): void {
    const { amplitudes, mainGains } = path
    const { kernel, elements } = this.data
    this.steering(place)
    for (const look of this.data.looks) {
      if (mainGains[look.index] > 0 !== main) continue
      for (const { index, rxPol } of look.channels) {
        const re = sign * amplitudes[2 * index]
        const im = sign * amplitudes[2 * index + 1]
        if (re === 0 && im === 0) continue
        const { count } = this.window.moveTo(place.delayTaps + this.driftsTaps[look.index])
        kernel.steer(rxPol, re, im)
        kernel.spread(count, 2 * index * elements, 2 * elements)
      }
    }
  }

  /** In widths of the array's beam, from its peak to its first null. */
  #gapInElevation(a: LinePlace, b: LinePlace): number {
    return (wrapSigned(a.stepRad - b.stepRad, 2 * Math.PI) * this.data.elements) / (2 * Math.PI)
  }

  /** Whether two places have the same delay and elevation, within a quarter of a resolution cell. */
  differsInAzimuthAlone(a: LinePlace, b: LinePlace): boolean {
    return (this.gapTaps(a, b) / this.pulse.widthTaps) ** 2 + this.#gapInElevation(a, b) ** 2 < 0.25 ** 2
  }

  gapBeams(a: LinePlace, b: LinePlace): number {
    const byAzimuth = wrapSigned(a.azimuthDeg - b.azimuthDeg, 360) / this.pattern.beamwidthDeg
    return Math.sqrt(this.#gapInElevation(a, b) ** 2 + byAzimuth ** 2)
  }

  errorCoupling(path: LineComponent, place: LinePlace, errorShare: number): number {
    const { pattern } = this
    const offBeam = Math.min(1, Math.max(OFF_BEAM.leastLevel, errorShare / OFF_BEAM.fullAtShare))
    const byElevation = offBeam + (1 - offBeam) / (1 + (this.#gapInElevation(place, path) ** 2) ** 2)
    // The amplitude pattern is taken as a power: it is wider than the beam, whose errors lie on its flanks.
    const offsetDeg = pattern.peakOffsetDeg + place.azimuthDeg - path.azimuthDeg
    const byAzimuth = pattern.envelope(offsetDeg, 0, path.widening) / pattern.peakAmplitude
    // The more a beam has widened, the less its shape is known.
    const coupling = byElevation * byAzimuth * path.widening ** 2
    // Where side lobes are known to be, what is no higher than they are cannot be told from them.
    const sideLobe = this.differsInAzimuthAlone(path, place) ? pattern.sideLobeAt(offsetDeg, path.widening) : 0
    return Math.max(coupling, sideLobe ** 2 / errorShare)
  }
}
