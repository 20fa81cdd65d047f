// The beam that a rotator or a gimbal sweeps over the paths. A still array has none: one look sees everything.
import { type ArrayModel, beamwidthDeg, directionOf, Frame, type Vector } from '@polarstream/array'
import { wrapSigned } from '@polarstream/core'

/** The side lobes of a uniform aperture, sinc(0.886x), are under 0.36/x at x beamwidths from its peak. A taper lowers them. */
const APERTURE_ENVELOPE = 0.36
/** The first of them, −13.3 dB. */
const HIGHEST_SIDE_LOBE = 0.217
/** Under this amplitude, −16 dB from the best look, a pattern is not known well enough to fit a path to it. */
export const MAIN_LOBE_GAIN = 0.16
/** A pattern may be this much higher, in amplitude, than it is stated: 3 dB. */
export const PATTERN_SLACK = 1.4

export class ScanBeam {
  /** The 3 dB widths in azimuth and in elevation; Infinity for an angle that is not scanned. */
  readonly widthsDeg: [number, number]
  readonly peakGain: number

  constructor(private readonly array: ArrayModel) {
    const { scan, hasPattern } = array
    this.widthsDeg = [
      scan.turns && hasPattern ? beamwidthDeg(array, 'azimuth') : Infinity,
      scan.tilts && hasPattern ? beamwidthDeg(array, 'elevation') : Infinity,
    ]
    this.peakGain = Math.max(...Array.from({ length: 360 }, (_, azimuthDeg) => array.gainAt(azimuthDeg, 0)))
  }

  /** Where a direction lies from an antenna's boresight, in beamwidths: [to the right, upwards]. */
  offsetsIn(frame: Frame, direction: Vector): [number, number] {
    const { azimuthDeg, elevationDeg } = directionOf(frame.toLocal(direction))
    return [azimuthDeg / this.widthsDeg[0], elevationDeg / this.widthsDeg[1]]
  }

  /** The amplitude of a uniform aperture's side lobes at such offsets. */
  apertureLobes([across, up]: [number, number]): number {
    const along = (offset: number) => Math.min(1, APERTURE_ENVELOPE / Math.abs(offset))
    return Math.min(HIGHEST_SIDE_LOBE, along(across) * along(up))
  }

  #offsetsBetween(a: Vector, b: Vector): [number, number] {
    if (this.array.scan.tilts) return this.offsetsIn(new Frame(directionOf(a)), b)
    return [wrapSigned(directionOf(b).azimuthDeg - directionOf(a).azimuthDeg, 360) / this.widthsDeg[0], 0]
  }

  /** In beamwidths. */
  gap(a: Vector, b: Vector): number {
    return this.array.frames.length === 1 ? 0 : Math.hypot(...this.#offsetsBetween(a, b))
  }

  /** The highest amplitude that a uniform aperture's side lobes have at `b` when it points at `a`. */
  lobesBetween(a: Vector, b: Vector): number {
    return this.apertureLobes(this.#offsetsBetween(a, b))
  }

  /** The amplitude, 0 to 1, with which the antenna may see `b` when it points at `a`. */
  envelopeBetween(a: Vector, b: Vector, sideLobeLevel: number): number {
    if (this.array.frames.length === 1) return 1
    const offsets = this.#offsetsBetween(a, b)
    const floor = 10 ** ((this.array.antenna?.floorDb ?? -30) / 20)
    return Math.max(4 ** -(offsets[0] ** 2 + offsets[1] ** 2), sideLobeLevel * this.apertureLobes(offsets), floor)
  }
}
