// How the sounder responds to a plane wave from the unit direction u, with u in the frame of the turned antenna.
// A wave of polarization q and amplitude 1, at the delay τ, gives on element m of Rx polarization r
//   F(r, m, q; u) · exp(j2π·u·pₘ/λ) · pulse(t − τ + u·pₘ/c),
// where F is the port's pattern and pₘ the element's position (Van Trees, Optimum Array Processing, 2002, §2.2).
import { wrapSigned } from '@polarstream/core'
import type { Antenna, PortPattern, Recording } from '@polarstream/schemas'
import { Aperture, positionsInWavelengths } from './aperture.ts'
import { directionOf, dot, Frame, unitVector, type Vector } from './direction.ts'
import { complexPattern, coPolarOnly, type ElementPattern, parabolic, tabulated } from './element-pattern.ts'
import { Scan } from './scan.ts'
import { WIDEBAND_CHIPS } from './vertical-line.ts'

/** A pulse's correlation with itself, moved by x chips, is near exp(−1.5x²); for a sinc the factor is π²/6. */
const PULSE_DECAY = 1.5

/** The response at one pointing to one direction. */
export class Steering {
  /** [wave polarization][Rx polarization][element][re, im], with V before H, and phase 0 at the array's centre. */
  readonly ports: Float64Array
  /** [element]: how much earlier than the path's delay the wave arrives. All are 0 unless the array is wideband. */
  readonly leadsTaps: Float64Array
  /** The RMS amplitude of the ports for a wave of their own polarization. */
  gain = 0

  constructor(elements: number) {
    this.ports = new Float64Array(8 * elements)
    this.leadsTaps = new Float64Array(elements)
  }
}

/** The pattern that fits a port best: its own, then its element's, then its polarization's, then the common one. */
export function patternOfPort(patterns: PortPattern[], rxPol: 'V' | 'H', element: number): PortPattern | undefined {
  const rank = (one: PortPattern) => (one.element === null ? 0 : 2) + (one.rxPol === null ? 0 : 1)
  return patterns
    .filter((one) => (one.rxPol ?? rxPol) === rxPol && (one.element ?? element) === element)
    .sort((a, b) => rank(b) - rank(a))[0]
}

export class ArrayModel {
  readonly elements: number
  readonly aperture: Aperture
  readonly scan: Scan
  readonly frames: Frame[]
  /** Whether a path moves by a good part of a chip across the array, or as the array turns. */
  readonly wideband: boolean
  /** Whether a port responds to the other polarization too. */
  readonly mixesPolarizations: boolean
  /** Whether the elements differ in their patterns or in where they face. */
  readonly elementsDiffer: boolean
  /** Whether the elements face different ways, so that their levels tell the azimuth. */
  readonly facesSeveralWays: boolean
  /** The delay of one period of the carrier; 0 if the carrier is unknown. */
  readonly chipsPerWavelength: number
  /** No lead is further from 0. */
  readonly longestLeadTaps: number
  readonly #tapsPerWavelength: number
  /** Delays refer to the centre of a still array, and to the axis of one that turns. */
  readonly #centreFromReference: Vector
  /** [rxPol][element] */
  readonly #patterns: ElementPattern[][]
  readonly #facingsDeg: number[]
  readonly #field = new Float64Array(4)

  /** `antenna` stands in for the stated beamwidths, for an estimator that learns them. A measured pattern wins. */
  constructor(
    readonly recording: Recording,
    readonly antenna: Antenna | null = recording.sounder.antenna,
  ) {
    const { sounder, layout } = recording
    this.elements = layout.elements
    this.aperture = new Aperture(positionsInWavelengths(recording))
    this.scan = new Scan(layout)
    this.frames = this.scan.pointings.map((pointing) => new Frame(pointing))
    const { centre, diameter } = this.aperture
    const moves = sounder.elementPositionsM !== null && this.frames.length > 1
    this.#centreFromReference = moves ? [centre[0], centre[1], this.scan.tilts ? centre[2] : 0] : [0, 0, 0]
    this.chipsPerWavelength = sounder.carrierHz ? sounder.chipRateHz / sounder.carrierHz : 0
    const travel = diameter + 2 * Math.hypot(...this.#centreFromReference)
    this.wideband = travel * this.chipsPerWavelength > WIDEBAND_CHIPS
    this.#tapsPerWavelength = this.wideband ? sounder.sampleRateHz / (sounder.carrierHz as number) : 0
    this.longestLeadTaps = (travel / 2) * this.#tapsPerWavelength

    const { portPatterns, pattern } = sounder
    const amplitude = pattern ? tabulated(pattern) : antenna ? parabolic(antenna) : () => 1
    this.#patterns = (['V', 'H'] as const).map((rxPol, index) => {
      const made = new Map<PortPattern | undefined, ElementPattern>([[undefined, coPolarOnly(amplitude, index)]])
      return Array.from({ length: this.elements }, (_, element) => {
        const measured = patternOfPort(portPatterns, rxPol, element)
        if (measured && !made.has(measured)) made.set(measured, complexPattern(measured, index))
        return made.get(measured) as ElementPattern
      })
    })
    this.#facingsDeg = sounder.elementAzimuthsDeg ?? new Array(this.elements).fill(0)
    this.facesSeveralWays = this.hasPattern && new Set(this.#facingsDeg).size > 1
    this.elementsDiffer = this.facesSeveralWays || portPatterns.some(({ element }) => element !== null)
    this.mixesPolarizations = portPatterns.some(({ rxPol, toV, toH }) => (rxPol === 'H' ? toV : toH).length > 0)
  }

  get hasMeasuredPattern(): boolean {
    const { portPatterns, pattern } = this.recording.sounder
    return portPatterns.length > 0 || pattern !== null
  }

  /** Without a pattern, the elements are taken to be isotropic. */
  get hasPattern(): boolean {
    return this.hasMeasuredPattern || this.antenna !== null
  }

  /** Writes the patterns' response to a direction in the antenna's frame into `ports`. Returns `Steering.gain`. */
  #respond(local: Vector, ports: Float64Array | null): number {
    const { elements } = this
    const field = this.#field
    const { azimuthDeg, elevationDeg } = directionOf(local)
    const count = ports || this.elementsDiffer ? elements : 1
    let energy = 0
    for (let rxPol = 0; rxPol < 2; rxPol++) {
      const patterns = this.#patterns[rxPol]
      for (let element = 0; element < count; element++) {
        const facingDeg = this.#facingsDeg[element]
        if (element === 0 || patterns[element] !== patterns[element - 1] || facingDeg !== this.#facingsDeg[element - 1])
          patterns[element](wrapSigned(azimuthDeg - facingDeg, 360), elevationDeg, field)
        energy += field[2 * rxPol] ** 2 + field[2 * rxPol + 1] ** 2
        if (!ports) continue
        const at = 2 * (rxPol * elements + element)
        ports[at] = field[0]
        ports[at + 1] = field[1]
        ports[at + 4 * elements] = field[2]
        ports[at + 4 * elements + 1] = field[3]
      }
    }
    return Math.sqrt(energy / (2 * count))
  }

  /** `Steering.gain` alone, which is quicker. */
  gain(pointing: number, world: Vector): number {
    return this.#respond(this.frames[pointing].toLocal(world), null)
  }

  /** The same for angles from the antenna's own boresight. */
  gainAt(azimuthDeg: number, elevationDeg: number): number {
    return this.#respond(unitVector({ azimuthDeg, elevationDeg }), null)
  }

  /** The response at a pointing to a wave from the unit direction `world`. */
  steer(pointing: number, world: Vector, into = new Steering(this.elements)): Steering {
    const { elements } = this
    const { ports, leadsTaps } = into
    const local = this.frames[pointing].toLocal(world)
    into.gain = this.#respond(local, ports)
    const centreLead = dot(local, this.#centreFromReference)
    for (let element = 0; element < elements; element++) {
      const lead = dot(local, this.aperture.offsets[element])
      leadsTaps[element] = (lead + centreLead) * this.#tapsPerWavelength
      if (lead === 0) continue
      const cos = Math.cos(2 * Math.PI * lead)
      const sin = Math.sin(2 * Math.PI * lead)
      for (let at = 2 * element; at < ports.length; at += 2 * elements) {
        const re = ports[at]
        ports[at] = re * cos - ports[at + 1] * sin
        ports[at + 1] = re * sin + ports[at + 1] * cos
      }
    }
    return into
  }

  /**
   * How alike the phases and delays of the elements are for the directions u and u + shift, from 0 to 1, in the
   * antenna's frame. With `every` above 1, only some elements are looked at.
   */
  correlationAt(shift: Vector, every = 1): number {
    const { offsets } = this.aperture
    let re = 0
    let im = 0
    let count = 0
    for (let element = 0; element < offsets.length; element += every, count++) {
      const lead = dot(shift, offsets[element])
      const size = this.wideband ? Math.exp(-PULSE_DECAY * (lead * this.chipsPerWavelength) ** 2) : 1
      re += size * Math.cos(2 * Math.PI * lead)
      im += size * Math.sin(2 * Math.PI * lead)
    }
    return Math.hypot(re, im) / count
  }
}
