// Directions and frames. x points to azimuth 0, y to the left (azimuth 270°) and z up; azimuths count clockwise.
import { RAD_PER_DEG } from '@polarstream/core'

export type Vector = readonly [x: number, y: number, z: number]

export interface Direction {
  azimuthDeg: number
  elevationDeg: number
}

export const FRONT: Vector = [1, 0, 0]
export const LEFT: Vector = [0, 1, 0]
export const UP: Vector = [0, 0, 1]

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
export const lengthOf = (a: Vector): number => Math.sqrt(dot(a, a))
export const scaled = (a: Vector, factor: number): Vector => [a[0] * factor, a[1] * factor, a[2] * factor]
export const normalized = (a: Vector): Vector => scaled(a, 1 / lengthOf(a))

/** a + factor · b */
export function added(a: Vector, b: Vector, factor = 1): Vector {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]]
}

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/** The unit vector that points to where a wave comes from. */
export function unitVector({ azimuthDeg, elevationDeg }: Direction): Vector {
  const level = Math.cos(elevationDeg * RAD_PER_DEG)
  const azimuthRad = azimuthDeg * RAD_PER_DEG
  return [level * Math.cos(azimuthRad), -level * Math.sin(azimuthRad), Math.sin(elevationDeg * RAD_PER_DEG)]
}

/** The azimuth is within ±180°. */
export function directionOf(unit: Vector): Direction {
  return {
    azimuthDeg: Math.atan2(-unit[1], unit[0]) / RAD_PER_DEG + 0,
    elevationDeg: Math.asin(Math.max(-1, Math.min(1, unit[2]))) / RAD_PER_DEG,
  }
}

export function angleBetweenDeg(a: Vector, b: Vector): number {
  return Math.atan2(lengthOf(cross(a, b)), dot(a, b)) / RAD_PER_DEG
}

/** The axes of an antenna that is turned to an azimuth and then tilted to an elevation. */
export class Frame {
  readonly front: Vector
  readonly left: Vector
  readonly up: Vector

  constructor(pointing: Direction) {
    this.front = unitVector(pointing)
    this.left = unitVector({ azimuthDeg: pointing.azimuthDeg - 90, elevationDeg: 0 })
    this.up = cross(this.front, this.left)
  }

  toLocal(world: Vector): Vector {
    return [dot(world, this.front), dot(world, this.left), dot(world, this.up)]
  }

  toWorld(local: Vector): Vector {
    return added(added(scaled(this.front, local[0]), this.left, local[1]), this.up, local[2])
  }
}
