// The signal model. In look s (one sweep), at port m and tap t, the mean snapshot is
//
//   y(s, m, t) = Σₗ exp(jφ(l, s)) · γ(l, pair) · b(s, m, Ωₗ) · p(t − τₗ − δₛ) + d(s, m, t) + n(s, m, t).
//
// Path l has the delay τ, the direction Ω and a complex weight γ for each polarization pair. b is the array's response,
// p the pulse and δ the clock's drift. The phase φ is free, because sweeps share none. d is the diffuse part (dense
// multipath) and n is noise; both are zero-mean Gaussian. This is the model of RIMAX (Richter 2005), with φ and δ added.
//
// The paths minimize the residual's energy Σ |y − Σₗ …|², which is the maximum-likelihood estimate in white noise.
// d raises the detection threshold, and its power is estimated from the final residual. docs/refined.md has the rest.
import { wrap, wrapSigned } from '@polarstream/core'
import type { Path, Sounder } from '@polarstream/schemas'
import type { Look, Observations } from './observations.ts'
import { type Pulse, startingPulse } from './pulse.ts'
import { DelayWindow } from './window.ts'

/** Where a path is. Each kind of array adds the direction, in coordinates that suit it. */
export interface Place {
  delayTaps: number
}

/** A peak of the residual, with the energy that a path there would have. */
export interface Candidate extends Place {
  energy: number
}

/** A path while it is fitted. Its amplitudes belong to a pulse and a steering vector of unit energy. */
export interface Component extends Candidate {
  /** [channel][re, im]: what has been subtracted from the samples. `energy` is Σ|amplitudes|². */
  amplitudes: Float64Array
  /** [look]: the antenna's amplitude gain where the path is in the main lobe, else 0. */
  mainGains: Float64Array
  /** The energy by which the last fit changed the samples. */
  change: number
}

/** Most looks see a path through a side lobe, and hardly notice its small moves, so most fits can leave them out. */
export type Lobes = 'all' | 'main'

/** The residual within a resolution cell of a path in delay, at all ports of the looks that see the path. */
export interface PathResidual<C extends Component = Component> {
  path: C
  /** The mean |residual|² of one sample, at least the noise; and its ratio to the noise. */
  power: number
  overNoise: number
  /** The residual's energy, less the noise, over the path's. */
  misfit: number
}

/** The output of the matched filter before any path is subtracted, on a grid of half the pulse's width. */
export interface DelayScan {
  cellTaps: number
  cells: number
  /** [cell][channel]: the mean of |h|² over the elements. */
  powers: Float32Array
  /** [channel]: the variance of the noise. It is measured behind the filter, so it holds for coloured noise too. */
  noise: Float64Array
  /** [channel]: the same with room for what may make it too low. For the noise test. */
  safeNoise: Float64Array
}

/**
 * Gets conj(path's wave) × residual in one channel, [element][re, im], and the wave's energy. The wave itself is given
 * only where its elements have different gains.
 */
export type Correlation = (
  products: Float64Array,
  look: number,
  rxPol: number,
  power: number,
  wave?: Float64Array,
) => void

/** Finds new paths in the residual. */
export interface Detector {
  /** Whether diffuse power raises the threshold. */
  allowsForDiffuse: boolean
  /** The peaks that pass the threshold, strongest first. This also measures the diffuse level anew. */
  candidates(): Candidate[]
  /** The energy that noise and diffuse power are not expected to pass at a place. */
  thresholdAt(place: Place): number
  /** The factor, at least 1, by which diffuse power raises the threshold there. */
  diffuseFactorAt(place: Place): number
  /** The energy that the residual shows at a place now. */
  energyAt(place: Place): number
}

/** One direction of the grid on which the diffuse part is estimated. An angle that is not measured is null. */
export interface GridDirection {
  azimuthDeg: number | null
  elevationDeg: number | null
  /** [look]: a wave of unit power gives the ports of one Rx polarization this energy, Σₘ|b|². */
  energies: Float64Array
  /** [look], as `Model.steering` gives it. Looks and directions that can share one array should: it saves time. */
  steerings: Float64Array[]
  /** Where the ports have patterns of their own: the energies of V in V, V in H, H in V and H in H, over all looks. */
  response?: Float64Array
}

/**
 * The paths found so far, and the sounder as calibrated so far. `data.samples` holds what the paths leave: the residual.
 * All knowledge of the array's geometry is in the abstract methods.
 */
export abstract class Model {
  components: Component[] = []
  /** Null if the sounder's description gives none. */
  readonly statedPulse: Pulse | null
  window: DelayWindow
  /** δ, [look], with mean 0. */
  readonly driftsTaps: Float64Array
  /** [channel]: the variance of the noise. */
  noise: Float64Array
  /** The mean of `noise` is known to be no higher than this. */
  noiseCeiling = Infinity
  /** The gains that self-calibration finds, [rxPol][element][re, im], with mean square 1 in each polarization. */
  readonly ports: Float64Array

  constructor(
    readonly data: Observations,
    readonly sounder: Sounder,
    wrapSign: 1 | -1,
  ) {
    this.window = new DelayWindow(data, startingPulse(sounder), wrapSign)
    this.statedPulse = sounder.pulse && this.pulse
    this.driftsTaps = new Float64Array(data.looks.length)
    this.ports = new Float64Array(4 * data.elements).map((_, at) => 1 - (at % 2))
    this.noise = new Float64Array(data.channelCount)
  }

  /** A path of no energy, as plain data: it is copied with `structuredClone`. */
  abstract newComponent(place: Place): Component
  /** Takes a path out of the residual (−1), or puts it back (+1). */
  abstract apply(path: Component, sign: 1 | -1, lobes?: Lobes): void
  /** One SAGE step for a subtracted path. A `relaxation` over 1 goes that many times as far as the fit asks. */
  abstract fit(path: Component, relaxation?: number, lobes?: Lobes): void
  abstract newDetector(scan: DelayScan, falseAlarmRate: number): Detector
  /** [rxPol][element][re, im], of unit energy in each polarization. It may be overwritten by the next call. */
  abstract steering(place: Place, look: Look): Float64Array
  /** The angle between two places, in beamwidths. */
  abstract gapBeams(a: Place, b: Place): number
  /** How much of a path's model error shows in the direction of `place`; about 1 in its own direction. */
  abstract errorCoupling(path: Component, place: Place, errorShare: number): number
  /** Corrects the antenna's pattern from the strongest paths. Returns whether it changed. */
  abstract learnPattern(): boolean
  /** One step of self-calibration. Says what changed: a new pattern needs a new detector. */
  abstract calibrate(residuals: PathResidual[]): { changed: boolean; newPattern: boolean }
  /** Calls `visit` for each channel in a path's main lobe, with the residual behind the pulse's filter or its slope's. */
  abstract correlate(path: Component, by: 'weights' | 'slopes', visit: Correlation): void
  /** The direction and the four powers, with the noise, the pulse and the antenna's gain taken out. */
  abstract pathOf(path: Component): Omit<Path, 'delayNs'>
  /** About two to a beamwidth, wherever the sounder sees well. */
  abstract directionGrid(): GridDirection[]
  /** What was assumed about the array, and where it turned out to differ from its description. */
  abstract notes(): string[]

  get pulse(): Pulse {
    return this.window.pulse
  }

  /** How much earlier than its delay a path reaches an element. It is 0 unless the array is wideband. */
  leadTaps(_path: Component, _look: Look, _element: number): number {
    return 0
  }

  gapTaps(a: Place, b: Place): number {
    return wrapSigned(a.delayTaps - b.delayTaps, this.data.taps)
  }

  /** The distance in resolution cells, over delay and angle. */
  gapCells(a: Place, b: Place): number {
    return Math.sqrt((this.gapTaps(a, b) / this.pulse.widthTaps) ** 2 + this.gapBeams(a, b) ** 2)
  }

  /** No `leadTaps` is further from 0. */
  get longestLeadTaps(): number {
    return 0
  }

  /** The taps that paths near this delay can touch. */
  tapsNear(delayTaps: number): number[] {
    const { taps } = this.data
    const driftTaps = this.driftsTaps.reduce((most, one) => Math.max(most, Math.abs(one)), 0)
    const spanTaps = Math.min(
      taps / 2,
      this.pulse.reachTaps + 2 * this.pulse.widthTaps + driftTaps + this.longestLeadTaps,
    )
    const near: number[] = []
    for (let tap = Math.ceil(delayTaps - spanTaps); tap < delayTaps + spanTaps; tap++) near.push(wrap(tap, taps))
    return near
  }

  /** The residual's energy at those taps. */
  residualNear(delayTaps: number): number {
    const { kernel } = this.data
    return this.tapsNear(delayTaps).reduce((sum, tap) => sum + kernel.energyAt(tap), 0)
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

  /** Runs `change` with no path subtracted. It may alter the sounder or the paths; the residual then follows. */
  revise(change: () => void): void {
    for (const component of this.components) this.apply(component, 1)
    change()
    for (const component of this.components) {
      this.apply(component, -1)
      component.change = Infinity
    }
  }
}
