// Which angles a sounder measures, and which directions it cannot tell apart.
import { fromDb } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'
import {
  added,
  cross,
  type Direction,
  directionOf,
  dot,
  FRONT,
  Frame,
  LEFT,
  lengthOf,
  normalized,
  scaled,
  UP,
  unitVector,
  type Vector,
} from './direction.ts'
import { gratingShifts } from './grating-lobes.ts'
import { ArrayModel } from './model.ts'
import { hasLineBeams } from './vertical-line.ts'

/** Elements that favour one side by this much have chosen the half space themselves. */
const FRONT_TO_BACK_DB = 10
/** A named half space must lie this clearly on one side: the cosine of its angle to the plane's normal. */
const LEAST_COSINE = 0.2

/** A plane whose two sides give the same response. */
export interface Mirror {
  /** A unit vector, in the antenna's frame, to the side on which paths are reported. */
  side: Vector
  chosenBy: 'user' | 'pattern' | 'default'
}

interface Geometry {
  hasAzimuth: boolean
  hasElevation: boolean
  normal: Vector | null
}

function stillGeometry({ aperture: { axes }, facesSeveralWays }: ArrayModel): Geometry {
  const [first, second] = axes
  if (axes.length === 3) return { hasAzimuth: true, hasElevation: true, normal: null }
  if (axes.length === 2) {
    const normal = cross(first, second)
    const told = facesSeveralWays && Math.abs(normal[2]) < Math.SQRT1_2
    return { hasAzimuth: true, hasElevation: true, normal: told ? null : normal }
  }
  // A line measures one angle: the elevation if it is steep, and otherwise the azimuth of a path on the horizon.
  const steep = first !== undefined && Math.abs(first[2]) > Math.SQRT1_2
  const level = first !== undefined && !steep
  const normal = level && !facesSeveralWays ? normalized(cross(UP, first)) : null
  return { hasAzimuth: level || facesSeveralWays, hasElevation: steep, normal }
}

function scannedGeometry({ aperture, scan, facesSeveralWays }: ArrayModel): Geometry {
  const hasAzimuth = scan.turns || facesSeveralWays || aperture.extendsAlong(LEFT)
  const hasElevation = scan.tilts || aperture.axes.length > 0
  const flat = !scan.tilts && scan.elevationsDeg[0] === 0 && hasElevation && !aperture.extendsAlong(UP)
  return { hasAzimuth, hasElevation, normal: flat ? UP : null }
}

function mirrorOf(model: ArrayModel, normal: Vector): Mirror {
  const towards = (wanted: Vector) => scaled(normal, dot(normal, wanted) < 0 ? -1 : 1)
  const { halfSpace } = model.recording.sounder
  const named = halfSpace && normalized([halfSpace[0], halfSpace[1], halfSpace[2]])
  if (named && Math.abs(dot(named, normal)) > LEAST_COSINE) return { side: towards(named), chosenBy: 'user' }
  const [ahead, behind] = [1, -1].map((sign) => model.gain(0, model.frames[0].toWorld(scaled(normal, sign))) ** 2)
  if (Math.max(ahead, behind) > fromDb(FRONT_TO_BACK_DB) * Math.min(ahead, behind))
    return { side: scaled(normal, ahead > behind ? 1 : -1), chosenBy: 'pattern' }
  const nearest = [FRONT, LEFT, UP].reduce((a, b) => (Math.abs(dot(b, normal)) > Math.abs(dot(a, normal)) ? b : a))
  return { side: towards(nearest), chosenBy: 'default' }
}

export class FieldOfView {
  /** An angle that is not measured is taken to be that of the pointing. */
  readonly hasAzimuth: boolean
  readonly hasElevation: boolean
  readonly mirror: Mirror | null
  /** In the antenna's frame; see `gratingShifts`. */
  readonly gratingShifts: Vector[]
  readonly #pointing: Direction
  readonly #frame: Frame
  readonly #axes: Vector[]

  /** With `pointing`, what the array alone sees from there; without, what the whole scan sees. */
  constructor(model: ArrayModel, pointing?: Direction) {
    const { aperture, scan } = model
    const still = pointing !== undefined || scan.pointings.length === 1
    const { hasAzimuth, hasElevation, normal } = still ? stillGeometry(model) : scannedGeometry(model)
    this.hasAzimuth = hasAzimuth
    this.hasElevation = hasElevation
    this.mirror = normal && mirrorOf(model, normal)
    // Turning tells twins apart, but for those of a vertical line.
    const keepsTwins = still || (!scan.tilts && !aperture.extendsAlong(FRONT) && !aperture.extendsAlong(LEFT))
    this.gratingShifts = keepsTwins && !model.elementsDiffer ? gratingShifts(model) : []
    this.#pointing = pointing ?? scan.pointings[0]
    this.#frame = new Frame(this.#pointing)
    this.#axes = aperture.axes
  }

  /** The direction with these angles, or with the pointing's where they are not measured. */
  towards(azimuthDeg: number, elevationDeg: number): Vector {
    return unitVector({
      azimuthDeg: this.hasAzimuth ? azimuthDeg : this.#pointing.azimuthDeg,
      elevationDeg: this.hasElevation ? elevationDeg : this.#pointing.elevationDeg,
    })
  }

  /** Of a direction and its mirror image, the one on the chosen side. */
  onChosenSide(world: Vector): Vector {
    if (!this.mirror) return world
    const side = this.#frame.toWorld(this.mirror.side)
    const height = dot(world, side)
    if (height >= 0) return world
    const { azimuthDeg, elevationDeg } = directionOf(added(world, side, -2 * height))
    return this.towards(azimuthDeg, elevationDeg)
  }

  /** Of all directions that give the same response, the one that is reported: on the chosen side, nearest to broadside. */
  reported(world: Vector): Vector {
    const sided = this.onChosenSide(world)
    if (this.gratingShifts.length === 0) return sided
    const local = this.#frame.toLocal(sided)
    const inArray = this.#axes.reduce((sum, axis) => added(sum, axis, dot(local, axis)), scaled(local, 0))
    const nearest = this.gratingShifts
      .map((shift) => added(inArray, shift))
      .reduce((a, b) => (lengthOf(b) < lengthOf(a) - 1e-9 ? b : a), inArray)
    if (nearest === inArray) return sided
    const rest = added(local, inArray, -1)
    const outwards = lengthOf(rest) > 1e-9 ? normalized(rest) : (this.mirror?.side ?? FRONT)
    return this.#frame.toWorld(added(nearest, outwards, Math.sqrt(1 - dot(nearest, nearest))))
  }
}

/** Which angles a sounder measures, by its array or by its scan. */
export function measuredAngles(recording: Recording): { hasAzimuth: boolean; hasElevation: boolean } {
  const { sounder, layout } = recording
  if (hasLineBeams(recording)) return { hasAzimuth: layout.azimuthsDeg.length > 1, hasElevation: layout.elements > 1 }
  const model = new ArrayModel(recording)
  if (sounder.powerOnly) return { hasAzimuth: model.scan.turns, hasElevation: model.scan.tilts }
  return model.frames.length === 1 ? stillGeometry(model) : scannedGeometry(model)
}
