// Where the elements are, and along which axes they spread far enough to tell directions apart.
import type { Recording } from '@polarstream/schemas'
import { added, dot, FRONT, LEFT, normalized, scaled, UP, type Vector } from './direction.ts'

export const SPEED_OF_LIGHT_M_PER_S = 299_792_458

/**
 * An axis counts if the elements' RMS spread along it is at least this. Below it, a direction along the axis and its
 * mirror image give responses that correlate by more than exp(−(4π · 0.1)² / 2) = 0.45, which reflections can undo.
 */
const LEAST_SPREAD_WAVELENGTHS = 0.1

/** A vertical line starts at the origin. Without a carrier its size in metres is unknown, but its phases are not. */
export function positionsInWavelengths({ sounder, layout }: Recording): Vector[] {
  const { elementPositionsM, elementSpacingWavelengths, carrierHz } = sounder
  if (!elementPositionsM) {
    return Array.from({ length: layout.elements }, (_, at) => scaled(UP, at * (elementSpacingWavelengths ?? 0)))
  }
  return elementPositionsM.map(([x, y, z]) => scaled([x, y, z], (carrierHz ?? 0) / SPEED_OF_LIGHT_M_PER_S))
}

export class Aperture {
  readonly centre: Vector
  /** From the centre, in wavelengths. */
  readonly offsets: Vector[]
  /** Orthogonal unit vectors, widest spread first: none for a point, one for a line, two for a plane. */
  readonly axes: Vector[]
  /** `spreadAlong` each of them. */
  readonly spreads: number[]
  /** No two elements are further apart than this, in wavelengths. */
  readonly diameter: number

  constructor(positions: Vector[]) {
    this.centre = scaled(
      positions.reduce((sum, position) => added(sum, position)),
      1 / positions.length,
    )
    this.offsets = positions.map((position) => added(position, this.centre, -1))
    this.diameter = 2 * Math.sqrt(Math.max(...this.offsets.map((offset) => dot(offset, offset))))
    const axes = this.#principalAxes().sort((a, b) => this.spreadAlong(b) - this.spreadAlong(a))
    // However small an array is, its owner means its longest axes to count.
    const least = Math.min(LEAST_SPREAD_WAVELENGTHS, this.spreadAlong(axes[0]) / 2)
    this.axes = axes.filter((axis) => this.spreadAlong(axis) > Math.max(least, 1e-6))
    this.spreads = this.axes.map((axis) => this.spreadAlong(axis))
  }

  /** The RMS distance of the elements from the centre along a unit vector, in wavelengths. */
  spreadAlong(axis: Vector): number {
    return Math.sqrt(this.#moment(axis, axis))
  }

  /** Whether the axes that count have a clear part along a unit vector. */
  extendsAlong(axis: Vector): boolean {
    return this.axes.reduce((sum, one) => sum + dot(one, axis) ** 2, 0) > 0.05
  }

  #moment(a: Vector, b: Vector): number {
    return this.offsets.reduce((sum, offset) => sum + dot(offset, a) * dot(offset, b), 0) / this.offsets.length
  }

  /** Jacobi's method: each pair of axes is turned until the spreads along the two are uncorrelated. */
  #principalAxes(): Vector[] {
    const axes = [FRONT, LEFT, UP]
    for (let step = 0; step < 24; step++) {
      const [i, j] = [step % 3, (step + 1) % 3]
      const [a, b] = [axes[i], axes[j]]
      const mixed = this.#moment(a, b)
      if (Math.abs(mixed) <= 1e-12 * this.diameter ** 2) continue
      const rad = Math.atan2(2 * mixed, this.#moment(a, a) - this.#moment(b, b)) / 2
      axes[i] = normalized(added(scaled(a, Math.cos(rad)), b, Math.sin(rad)))
      axes[j] = normalized(added(scaled(b, Math.cos(rad)), a, -Math.sin(rad)))
    }
    return axes
  }
}
