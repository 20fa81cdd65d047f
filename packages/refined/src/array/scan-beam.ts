// The beam that a rotator or a gimbal sweeps over the paths. A still array has none: one look sees everything.
import { ArrayModel, assumedAntenna, beamwidthDeg, directionOf, Frame, Scan, type Vector } from '@polarstream/array'
import { toDb, wrapSigned } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'
import { energyOf, type Observations, totalProfile } from '../observations.ts'

/** The side lobes of a uniform aperture, sinc(0.886x), are under 0.36/x at x beamwidths from its peak. A taper lowers them. */
const APERTURE_ENVELOPE = 0.36
/** The first of them, −13.3 dB. */
const HIGHEST_SIDE_LOBE = 0.217
/** A pattern may be this much higher, in amplitude, than it is stated: 3 dB. */
export const PATTERN_SLACK = 1.4
/** An antenna whose best pointing gets under twice the power of its median one has no beam to speak of. */
const LEAST_CONTRAST = 2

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

  /** The amplitude, 0 to 1, with which the antenna may see `b` when it points at `a`. */
  envelopeBetween(a: Vector, b: Vector, sideLobeLevel: number): number {
    if (this.array.frames.length === 1) return 1
    const offsets = this.#offsetsBetween(a, b)
    const floor = 10 ** ((this.array.antenna?.floorDb ?? -30) / 20)
    return Math.max(4 ** -(offsets[0] ** 2 + offsets[1] ** 2), sideLobeLevel * this.apertureLobes(offsets), floor)
  }
}

/** [pointing]: the power at the strongest tap. */
function powersAtPeak(data: Observations, count: number): Float64Array {
  const profile = totalProfile(data)
  const tap = profile.reduce((best, power, at) => (power > profile[best] ? at : best), 0)
  const powers = new Float64Array(count)
  const size = 2 * data.elements
  for (const { pointing, channels } of data.looks) {
    const start = (tap * data.channelCount + channels[0].index) * size
    powers[pointing] += energyOf(data.samples, start, channels.length * size)
  }
  return powers
}

/** The array as described. Where a scan states no pattern, its beam is read off the strongest path. */
export function startingArray(recording: Recording, data: Observations): ArrayModel {
  const stated = new ArrayModel(recording)
  const assumed = assumedAntenna(recording)
  if (stated.hasPattern || !assumed) return stated
  const scan = new Scan(recording.layout)
  const powers = powersAtPeak(data, scan.pointings.length)
  const best = powers.indexOf(Math.max(...powers))
  if (data.elements > 1 && powers[best] < LEAST_CONTRAST * powers.toSorted()[powers.length >> 1]) return stated

  // The parabola −12(x / width)² in dB has the second difference −24(step / width)².
  const widthDeg = (shared: 'azimuthDeg' | 'elevationDeg', stepDeg: number, otherwiseDeg: number) => {
    const sides = scan
      .neighboursOf(best)
      .filter((other) => scan.pointings[other][shared] === scan.pointings[best][shared])
    const fallDb = sides.reduce((sum, side) => sum + toDb(powers[best] / powers[side]), 0)
    return sides.length === 2 && fallDb > 0 && fallDb < Infinity
      ? Math.min(180, stepDeg * Math.sqrt(24 / fallDb))
      : otherwiseDeg
  }
  const level = Math.hypot(stated.frames[best].front[0], stated.frames[best].front[1])
  return new ArrayModel(recording, {
    ...assumed,
    azimuthBeamwidthDeg: widthDeg('elevationDeg', scan.azimuthStepDeg * level, assumed.azimuthBeamwidthDeg),
    elevationBeamwidthDeg: widthDeg('azimuthDeg', scan.elevationStepDeg, assumed.elevationBeamwidthDeg),
  })
}
