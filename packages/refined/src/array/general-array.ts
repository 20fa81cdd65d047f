// Any array, still, on a rotator or on a gimbal. Its response b(s, m, Ω) comes from the array model, times the gain of
// each port that self-calibration finds. With a dual-polarized pattern, b is a 2 × 2 matrix from the wave's polarizations
// to the ports', so the weights γ are those of the wave, free of the antenna's leakage.
import { type ArrayModel, added, dot, FieldOfView, type Steering, type Vector } from '@polarstream/array'
import type { SweepGrid } from '@polarstream/core'
import { type Component, type Correlation, type Lobes, Model, type Place } from '../model.ts'
import { energyOf, type Look, type Observations } from '../observations.ts'
import { noiseCeiling } from './noise-ceiling.ts'
import { ScanBeam } from './scan-beam.ts'
import { startingArray } from './starting-beam.ts'

/**
 * Errors of the ports scatter a path's model error evenly over the M beams of an array, and the highest of them has about
 * this many times the mean.
 */
const SCATTER_PEAK = 4
/**
 * A real beam is no parabola. On its flanks, out to 1.2 beamwidths, the difference looks like a second path, which for a
 * uniform aperture has up to this share of the first one's energy, −16 dB.
 */
const SHAPE_ERROR = { share: 0.025, reachBeams: 1.2 }

export interface GeneralPlace extends Place {
  direction: Vector
  /** The pointing that sees it best. */
  pointing: number
}

export interface GeneralComponent extends Component, GeneralPlace {
  /** [channel][element][re, im]: what has been subtracted, for a pulse of unit energy. `amplitudes` has its lengths. */
  waves: Float64Array
  /** [pointing][element]; null unless the array is wideband. */
  leadsTaps: Float64Array | null
  /** Where the path was when its side lobes were last subtracted. */
  sideLobeDelayTaps: number
  /** [channel]: the energy that the last fit saw in that wave polarization, and the energy that unit power gives. */
  seenEnergies: Float64Array
  unitEnergies: Float64Array
}

type Timing = Pick<GeneralComponent, 'delayTaps' | 'leadsTaps'>

/** What the steps in this folder work on. `GeneralModel` puts them together. */
export abstract class GeneralArray extends Model {
  declare components: GeneralComponent[]
  array: ArrayModel
  beam: ScanBeam
  readonly view: FieldOfView
  /** The side lobes that a path may have, from 0 for those stated to 1 for those of a uniform aperture. */
  sideLobeLevel = 1
  readonly #steering: Float64Array
  readonly #sample = new Float64Array(2)

  constructor(data: Observations, grid: SweepGrid, wrapSign: 1 | -1) {
    super(data, grid.sounder, wrapSign)
    this.noiseCeiling = noiseCeiling(data, grid.sounder)
    this.array = startingArray(grid, data)
    this.beam = new ScanBeam(this.array)
    this.view = new FieldOfView(this.array)
    this.#steering = new Float64Array(4 * data.elements)
  }

  /** The array's response, with the ports' own gains. */
  steer(pointing: number, direction: Vector, into?: Steering): Steering {
    const steering = this.array.steer(pointing, direction, into)
    const { ports } = steering
    for (let at = 0; at < ports.length; at += 2) {
      const port = at % this.ports.length
      const re = ports[at]
      ports[at] = re * this.ports[port] - ports[at + 1] * this.ports[port + 1]
      ports[at + 1] = re * this.ports[port + 1] + ports[at + 1] * this.ports[port]
    }
    return steering
  }

  /** A look's part of an array of [channel][element][re, im]. */
  partOf(values: Float64Array, { channels }: Look): Float64Array {
    const size = 2 * this.data.elements
    return values.subarray(channels[0].index * size, (channels[0].index + channels.length) * size)
  }

  /** The delay at which an element sees a path in a look. */
  delayAt({ delayTaps, leadsTaps }: Timing, look: Look, element: number): number {
    const leadTaps = leadsTaps ? leadsTaps[look.pointing * this.data.elements + element] : 0
    return delayTaps + this.driftsTaps[look.index] - leadTaps
  }

  /** Brings a path's `amplitudes` in a look into line with its waves. */
  measureAmplitudes({ waves, amplitudes }: GeneralComponent, { channels }: Look): void {
    const size = 2 * this.data.elements
    for (const { index } of channels) amplitudes[2 * index] = Math.sqrt(energyOf(waves, index * size, size))
  }

  /** Fills a look's part of `into` with the residual behind the filter that is matched to a path's pulse, or to its slope. */
  filter(path: Timing, look: Look, by: 'weights' | 'slopes', into: Float64Array): void {
    const { window, data } = this
    const first = 2 * look.channels[0].index * data.elements
    if (!path.leadsTaps) {
      window.moveTo(this.delayAt(path, look, 0)).filter(by, first, this.partOf(into, look))
      return
    }
    for (let element = 0; element < data.elements; element++) {
      window.moveTo(this.delayAt(path, look, element))
      for (const { index } of look.channels) {
        const at = 2 * (index * data.elements + element)
        window.filter(by, at, this.#sample)
        into.set(this.#sample, at)
      }
    }
  }

  newComponent({ delayTaps, direction, pointing }: GeneralPlace): GeneralComponent {
    const { channelCount, elements, looks } = this.data
    return {
      delayTaps,
      direction,
      pointing,
      waves: new Float64Array(2 * channelCount * elements),
      leadsTaps: this.array.wideband ? new Float64Array(this.array.frames.length * elements) : null,
      sideLobeDelayTaps: delayTaps,
      seenEnergies: new Float64Array(channelCount),
      unitEnergies: new Float64Array(channelCount),
      amplitudes: new Float64Array(2 * channelCount),
      mainGains: new Float64Array(looks.length),
      energy: 0,
      change: Infinity,
    }
  }

  apply(path: GeneralComponent, sign: 1 | -1, lobes: Lobes = 'all'): void {
    if (lobes === 'all' && sign < 0) path.sideLobeDelayTaps = path.delayTaps
    for (const look of this.data.looks)
      if (lobes === 'all' || path.mainGains[look.index] > 0) this.applyLook(path, sign, look)
  }

  /** `apply` for one look. */
  applyLook(path: GeneralComponent, sign: 1 | -1, look: Look): void {
    if (look.channels.every(({ index }) => path.amplitudes[2 * index] === 0)) return
    const { window } = this
    const { elements } = this.data
    const place =
      path.mainGains[look.index] > 0 ? path : { delayTaps: path.sideLobeDelayTaps, leadsTaps: path.leadsTaps }
    const first = 2 * look.channels[0].index * elements
    const wave = this.#steering.subarray(0, 2 * look.channels.length * elements)
    for (let at = 0; at < wave.length; at++) wave[at] = sign * path.waves[first + at]
    if (!path.leadsTaps) window.moveTo(this.delayAt(place, look, 0)).spread(wave, first)
    for (let element = 0; path.leadsTaps && element < elements; element++) {
      window.moveTo(this.delayAt(place, look, element))
      for (let at = 2 * element; at < wave.length; at += 2 * elements)
        window.spread(wave.subarray(at, at + 2), first + at)
    }
  }

  /** That of the path's own wave, so its amplitudes are real. */
  steering({ waves, amplitudes }: GeneralComponent, look: Look): Float64Array {
    const size = 2 * this.data.elements
    for (const { index, rxPol } of look.channels) {
      for (let at = 0; at < size; at++)
        this.#steering[rxPol * size + at] = waves[index * size + at] / (amplitudes[2 * index] || 1)
    }
    return this.#steering
  }

  override get longestLeadTaps(): number {
    return this.array.longestLeadTaps
  }

  override leadTaps(path: GeneralComponent, look: Look, element: number): number {
    return path.leadsTaps?.[look.pointing * this.data.elements + element] ?? 0
  }

  /** The squared gap in widths of the array's beam, from its peak to the first null of a line with the same spread. */
  #squaredGap(shift: Vector): number {
    const { aperture } = this.array
    return 12 * aperture.axes.reduce((sum, axis, at) => sum + (dot(shift, axis) * aperture.spreads[at]) ** 2, 0)
  }

  #shift(a: GeneralPlace, b: GeneralPlace): Vector {
    return this.array.frames[a.pointing].toLocal(added(b.direction, a.direction, -1))
  }

  gapBeams(a: GeneralPlace, b: GeneralPlace): number {
    return Math.sqrt(this.#squaredGap(this.#shift(a, b)) + this.beam.gap(a.direction, b.direction) ** 2)
  }

  errorCoupling(path: GeneralComponent, place: GeneralPlace, errorShare: number): number {
    const shift = this.#shift(path, place)
    const nearBeam = 1 / (1 + this.#squaredGap(shift) ** 2)
    const byArray = nearBeam + this.array.correlationAt(shift) ** 2 + SCATTER_PEAK / this.data.elements
    // The amplitude pattern is taken as a power: it is wider than the beam, whose errors lie on its flanks.
    const byBeam = this.beam.envelopeBetween(path.direction, place.direction, this.sideLobeLevel)
    const coupling = Math.min(1, byArray) * byBeam
    if (this.array.hasMeasuredPattern || this.beam.widthsDeg.every((deg) => deg === Infinity)) return coupling
    // Fitted paths can hide these errors from the measured share, so they do not depend on that.
    const onFlank =
      SHAPE_ERROR.share / (1 + (this.beam.gap(path.direction, place.direction) / SHAPE_ERROR.reachBeams) ** 8)
    const inSideLobe = (this.sideLobeLevel * this.beam.lobesBetween(path.direction, place.direction)) ** 2
    const atSameDelay = this.pulse.at(this.gapTaps(path, place)) ** 2
    return Math.max(coupling, ((onFlank + inSideLobe) / errorShare) * nearBeam * atSameDelay)
  }

  correlate(path: GeneralComponent, by: 'weights' | 'slopes', visit: Correlation): void {
    const size = 2 * this.data.elements
    const { waves } = path
    const products = new Float64Array(waves.length)
    for (const look of this.data.looks) {
      if (path.mainGains[look.index] === 0) continue
      this.filter(path, look, by, products)
      for (const { index, rxPol } of look.channels) {
        for (let at = index * size; at < (index + 1) * size; at += 2) {
          const re = products[at] * waves[at] + products[at + 1] * waves[at + 1]
          products[at + 1] = products[at + 1] * waves[at] - products[at] * waves[at + 1]
          products[at] = re
        }
        const [own, wave] = [products, waves].map((values) => values.subarray(index * size, (index + 1) * size))
        visit(own, look.index, rxPol, energyOf(wave), wave)
      }
    }
  }
}
