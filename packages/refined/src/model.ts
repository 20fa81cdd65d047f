// In sweep s, on element m of Rx polarization r, at tap t, the mean snapshot is taken to be noise plus the sum over paths of
//   exp(jφ(path, s)) · a(path, pass, r) · gain(azimuth − rotator, elevation) · port(r, m) · exp(jψm) · pulse(t − delay − drift(s)).
// Each path has a free phase φ in each sweep: neither sweeps nor passes need share one.
import { RAD_PER_DEG, wrap, wrapSigned } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'
import { type Pattern, statedPattern } from './antenna.ts'
import { energyOf, type Observations } from './observations.ts'
import { type Pulse, startingPulse } from './pulse.ts'
import { DelayWindow } from './window.ts'

export interface Place {
  delayTaps: number
  /** ψ = 2π·d·sin(elevation): the phase step from one element to the next. */
  stepRad: number
  azimuthDeg: number
}

/** Most sweeps see a path through a side lobe, and hardly notice its small moves: most fits can leave them out. */
export type Lobes = 'all' | 'main'

/** A path as it is fitted. Its amplitudes belong to a pulse and a steering vector of unit energy. */
export interface Component extends Place {
  /** [channel][re, im]: what has been subtracted from the samples. */
  amplitudes: Float64Array
  /** [channel][re, im]: what the last fit saw there, with all other paths subtracted. */
  seen: Float64Array
  /** [look]: the pattern's amplitude where the path is in the main lobe, else 0. */
  mainGains: Float64Array
  /** Where the path was when its side lobes were last subtracted. */
  sideLobesAt: { delayTaps: number; stepRad: number }
  /** Σ|amplitudes|². */
  energy: number
  /** The energy by which the last fit changed the samples. */
  change: number
}

/** The paths found so far, and the sounder as calibrated so far. `data.samples` holds what they leave: the residual. */
export class Model {
  components: Component[] = []
  /** Null if the sounder's description gives none. */
  readonly statedPulse: Pulse | null
  pattern: Pattern
  window: DelayWindow
  /** [rxPol][element][re, im], with mean square 1 in each polarization. */
  readonly ports: Float64Array
  /** [look], with mean 0. */
  readonly driftsTaps: Float64Array
  /** The step of a wave from the zenith. */
  readonly zenithStepRad: number
  readonly #steering: Float64Array
  readonly #wave: Float64Array

  constructor(
    readonly data: Observations,
    recording: Recording,
    wrapSign: 1 | -1,
  ) {
    this.pattern = statedPattern(recording)
    this.window = new DelayWindow(data, startingPulse(recording.sounder), wrapSign)
    this.statedPulse = recording.sounder.pulse && this.pulse
    this.ports = new Float64Array(4 * data.elements).map((_, at) => 1 - (at % 2))
    this.driftsTaps = new Float64Array(data.looks.length)
    this.zenithStepRad = 2 * Math.PI * (recording.sounder.elementSpacingWavelengths ?? 0.5)
    this.#steering = new Float64Array(4 * data.elements)
    this.#wave = new Float64Array(2 * data.elements)
  }

  get pulse(): Pulse {
    return this.window.pulse
  }

  elevationDeg({ stepRad }: Place): number {
    return Math.asin(stepRad / this.zenithStepRad) / RAD_PER_DEG
  }

  gapTaps(a: Place, b: Place): number {
    return wrapSigned(a.delayTaps - b.delayTaps, this.data.taps)
  }

  /** In widths of the array's beam, from its peak to its first null. */
  gapBeams(a: Place, b: Place): number {
    return (wrapSigned(a.stepRad - b.stepRad, 2 * Math.PI) * this.data.elements) / (2 * Math.PI)
  }

  newComponent({ delayTaps, stepRad, azimuthDeg }: Place): Component {
    const [amplitudes, seen] = [0, 1].map(() => new Float64Array(2 * this.data.channelCount))
    const mainGains = new Float64Array(this.data.looks.length)
    const sideLobesAt = { delayTaps, stepRad }
    return { delayTaps, stepRad, azimuthDeg, amplitudes, seen, mainGains, sideLobesAt, energy: 0, change: Infinity }
  }

  /** [rxPol][element][re, im], of unit energy, with phase 0 in the middle of the array. Holds until the next call. */
  steering(stepRad: number): Float64Array {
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

  /** Takes a path out of the residual (−1), or puts it back (+1). */
  apply(path: Component, sign: 1 | -1, lobes: Lobes = 'all'): void {
    this.#applyLobe(path, sign, path, true)
    if (lobes === 'main') return
    if (sign < 0) path.sideLobesAt = { delayTaps: path.delayTaps, stepRad: path.stepRad }
    this.#applyLobe(path, sign, path.sideLobesAt, false)
  }

  #applyLobe({ amplitudes, mainGains }: Component, sign: number, place: Component['sideLobesAt'], main: boolean): void {
    const { delayTaps, stepRad } = place
    const steering = this.steering(stepRad)
    const wave = this.#wave
    for (const look of this.data.looks) {
      if (mainGains[look.index] > 0 !== main) continue
      for (const { index, rxPol } of look.channels) {
        const re = sign * amplitudes[2 * index]
        const im = sign * amplitudes[2 * index + 1]
        if (re === 0 && im === 0) continue
        for (let at = 0, from = rxPol * wave.length; at < wave.length; at += 2, from += 2) {
          wave[at] = re * steering[from] - im * steering[from + 1]
          wave[at + 1] = re * steering[from + 1] + im * steering[from]
        }
        this.window.moveTo(delayTaps + this.driftsTaps[look.index]).spread(wave, index * wave.length)
      }
    }
  }

  /** The residual's energy at the taps that paths near this delay can touch. */
  residualNear(delayTaps: number): number {
    const { samples, taps } = this.data
    const stride = samples.length / taps
    const driftTaps = this.driftsTaps.reduce((most, one) => Math.max(most, Math.abs(one)), 0)
    const spanTaps = Math.min(taps / 2, this.pulse.reachTaps + 2 * this.pulse.widthTaps + driftTaps)
    let energy = 0
    for (let tap = Math.ceil(delayTaps - spanTaps); tap < delayTaps + spanTaps; tap++) {
      energy += energyOf(samples, wrap(tap, taps) * stride, stride)
    }
    return energy
  }

  remove(component: Component): void {
    this.apply(component, 1)
    this.components = this.components.filter((other) => other !== component)
  }

  /** Returns a function that puts the paths and the residual back as they are now. The sounder must stay as it is. */
  checkpoint(): () => void {
    const components = structuredClone(this.components)
    const samples = this.data.samples.slice()
    return () => {
      this.components = components
      this.data.samples.set(samples)
    }
  }

  /** Runs `change`, which may alter the sounder or the paths, and brings the residual into line. */
  revise(change: () => void): void {
    for (const component of this.components) this.apply(component, 1)
    change()
    for (const component of this.components) {
      this.apply(component, -1)
      component.change = Infinity
    }
  }
}
