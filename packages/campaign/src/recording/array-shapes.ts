// The shorthands for a line, a circle and a plane, as element positions.
import { added, FRONT, LEFT, scaled, UP, unitVector, type Vector } from '@polarstream/array'
import type { SounderSpec } from '../location.ts'

interface Placed {
  /** The key that placed the elements, for messages. */
  key: string
  positionsM: number[][]
  facingsDeg?: number[]
}

const AXES: Record<string, Vector> = { x: FRONT, y: LEFT, z: UP }
const axisOf = (name: string) => scaled(AXES[name.slice(-1)], name.startsWith('-') ? -1 : 1)
/** Steps from the middle, so that an array turns about its own centre. */
const stepsOf = (count: number) => Array.from({ length: count }, (_, at) => at - (count - 1) / 2)
const listed = (positions: Vector[]) => positions.map((position) => position.map((part) => part + 0))

/** Null for a sounder that gives no positions. */
export function placeElements(
  { elementPositionsM, line, plane, circle }: SounderSpec,
  wavelengthM: number,
): Placed | null {
  const metres = (lengthM?: number, wavelengths = 0) => lengthM ?? wavelengths * wavelengthM
  if (elementPositionsM) return { key: 'elementPositionsM', positionsM: elementPositionsM }
  if (line) {
    const step = scaled(axisOf(line.along), metres(line.spacingM, line.spacingWavelengths))
    return { key: 'line', positionsM: listed(stepsOf(line.elements).map((steps) => scaled(step, steps))) }
  }
  if (plane) {
    const [slow, fast] = [0, 1].map((axis) => {
      const own = (spacing?: number | number[]) => (Array.isArray(spacing) ? spacing[axis] : spacing)
      return scaled(axisOf(plane.along[axis]), metres(own(plane.spacingM), own(plane.spacingWavelengths)))
    })
    const [rows, columns] = plane.elements.map(stepsOf)
    const positions = rows.flatMap((row) => columns.map((column) => added(scaled(slow, row), fast, column)))
    return { key: 'plane', positionsM: listed(positions) }
  }
  if (!circle) return null
  const stepDeg = (circle.direction === 'clockwise' ? 360 : -360) / circle.elements
  const ringDeg = Array.from({ length: circle.elements }, (_, at) => (circle.startDeg ?? 0) + at * stepDeg)
  const radiusM = metres(circle.radiusM, circle.radiusWavelengths)
  const heightsM = stepsOf(circle.rings ?? 1).map(
    (steps) => steps * metres(circle.ringSpacingM, circle.ringSpacingWavelengths),
  )
  const positions = heightsM.flatMap((heightM) =>
    ringDeg.map((azimuthDeg) => added(scaled(UP, heightM), unitVector({ azimuthDeg, elevationDeg: 0 }), radiusM)),
  )
  const facingsDeg = circle.facing === 'outward' ? heightsM.flatMap(() => ringDeg) : undefined
  return { key: 'circle', positionsM: listed(positions), facingsDeg }
}
