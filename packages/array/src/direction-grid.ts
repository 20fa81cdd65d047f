// Directions close enough together that a search over them misses no beam.
import { PolarstreamError, RAD_PER_DEG, wrap } from '@polarstream/core'
import { directionOf, dot, FRONT, LEFT, UP, type Vector } from './direction.ts'
import type { FieldOfView } from './field-of-view.ts'
import type { ArrayModel } from './model.ts'

/** The work of a search is this many directions times the elements, at every delay that holds a signal. */
export const MAX_DIRECTIONS = 200_000
/** The step times the RMS phase slope 2πσ of the aperture. A path half a step off on both axes loses 1.8 dB. */
const STEP_RAD = 0.9
const LONGEST_STEP_DEG = 15

/** The full width of the pattern's main lobe 3 dB down, along a cut through boresight. */
export function beamwidthDeg(model: ArrayModel, angle: 'azimuth' | 'elevation'): number {
  const halfDeg = angle === 'azimuth' ? 180 : 90
  const cut = Array.from({ length: 4 * halfDeg }, (_, step) =>
    angle === 'azimuth' ? model.gainAt(step / 2 - halfDeg, 0) : model.gainAt(0, step / 2 - halfDeg),
  )
  const least = Math.max(...cut) * Math.SQRT1_2
  return Math.max(0.5, cut.filter((gain) => gain >= least).length / 2)
}

/** About a third of the width of the sounder's beam, in degrees of arc. */
export class Resolution {
  readonly #level: number
  readonly #vertical: number
  readonly #longestDeg: [across: number, upwards: number]

  /** `coarseness` multiplies every step. */
  constructor(
    model: ArrayModel,
    private readonly coarseness = 1,
  ) {
    const { aperture, scan } = model
    const widest = aperture.axes.length > 0 ? aperture.spreadAlong(aperture.axes[0]) : 0
    const tilted = scan.elevationsDeg.some((deg) => deg !== 0)
    const level = Math.min(widest, Math.hypot(aperture.spreadAlong(FRONT), aperture.spreadAlong(LEFT)))
    this.#level = tilted ? widest : level
    this.#vertical = tilted ? widest : aperture.spreadAlong(UP)
    const longest = (angle: 'azimuth' | 'elevation') =>
      Math.min(LONGEST_STEP_DEG, scan.pointings.length > 1 ? beamwidthDeg(model, angle) / 2 : Infinity)
    this.#longestDeg = [longest('azimuth'), longest('elevation')]
  }

  get acrossDeg(): number {
    return this.coarseness * Math.min(this.#longestDeg[0], stepDeg(this.#level))
  }

  /** A level array tells elevations apart only away from the horizon. */
  upwardsDeg(elevationDeg: number): number {
    const rad = Math.abs(elevationDeg) * RAD_PER_DEG
    const ahead = Math.min(Math.PI / 2, rad + Math.sqrt(this.acrossDeg * RAD_PER_DEG) / 2)
    return (
      this.coarseness *
      Math.min(this.#longestDeg[1], stepDeg(Math.max(this.#vertical * Math.cos(rad), this.#level * Math.sin(ahead))))
    )
  }
}

const stepDeg = (spreadWavelengths: number) => STEP_RAD / (2 * Math.PI * spreadWavelengths) / RAD_PER_DEG

function rowElevationsDeg(resolution: Resolution): number[] {
  const upper: number[] = []
  // No row lies on the horizon, where a level array's response does not change with elevation and a fit would stall.
  for (let deg = resolution.upwardsDeg(0) / 2; deg < 90; deg += resolution.upwardsDeg(deg)) upper.push(deg)
  if (90 - upper[upper.length - 1] > resolution.upwardsDeg(90) / 2) upper.push(89)
  return [...upper.map((deg) => -deg).reverse(), ...upper]
}

/** Rows of equal elevation, with fewer azimuths towards the poles. It holds one of each set of twin directions. */
export class DirectionGrid {
  readonly directions: Vector[] = []
  /** [direction]: the indices of those around it. */
  readonly neighbours: number[][] = []
  /** [direction] */
  readonly rowOf: number[] = []
  readonly #elevationsDeg: number[]
  /** [row][column]: the index of the direction, or -1 for one that has a twin in the grid. */
  readonly #rows: number[][]

  constructor(view: FieldOfView, resolution: Resolution) {
    const elevationsDeg = view.hasElevation ? rowElevationsDeg(resolution) : [0]
    const counts = elevationsDeg.map((deg) =>
      view.hasAzimuth ? Math.max(4, Math.ceil((360 * Math.cos(deg * RAD_PER_DEG)) / resolution.acrossDeg)) : 1,
    )
    const total = counts.reduce((sum, count) => sum + count)
    if (total > MAX_DIRECTIONS) {
      const size = `the array is so large that a search needs ${total} directions, and the limit is ${MAX_DIRECTIONS}`
      throw new PolarstreamError('ESTIMATOR_UNFIT', `${size}; check that elementPositionsM is in metres, and carrierHz`)
    }
    const rows = counts.map((count, row) =>
      Array.from({ length: count }, (_, column) => {
        const direction = view.towards((360 * (column + 0.5)) / count, elevationsDeg[row])
        return dot(view.reported(direction), direction) > 1 - 1e-12 ? this.directions.push(direction) - 1 : -1
      }),
    )
    this.#elevationsDeg = elevationsDeg
    this.#rows = rows
    rows.forEach((indices, row) => {
      indices.forEach((index, column) => {
        if (index < 0) return
        this.rowOf[index] = row
        const around = rows.slice(Math.max(0, row - 1), row + 2).flatMap((other) => {
          const middle = Math.floor(((column + 0.5) * other.length) / indices.length)
          return [-1, 0, 1].map((step) => other[wrap(middle + step, other.length)])
        })
        this.neighbours[index] = [...new Set(around)].filter((other) => other >= 0 && other !== index)
      })
    })
  }

  /** The index of the nearest direction; -1 where that is a twin, which the grid leaves out. */
  nearest(unit: Vector): number {
    const { azimuthDeg, elevationDeg } = directionOf(unit)
    const degs = this.#elevationsDeg
    let row = 0
    while (row + 1 < degs.length && elevationDeg > (degs[row] + degs[row + 1]) / 2) row++
    const indices = this.#rows[row]
    return indices[Math.floor((wrap(azimuthDeg, 360) * indices.length) / 360) % indices.length]
  }

  /** The directions whose value is above `least` and no lower than their neighbours'; of equal ones, the first. */
  peaksOf(values: ArrayLike<number>, least = 0): number[] {
    const peaks: number[] = []
    for (let at = 0; at < values.length; at++) {
      const value = values[at]
      if (!(value > least)) continue
      if (this.neighbours[at].every((other) => (other < at ? value > values[other] : value >= values[other])))
        peaks.push(at)
    }
    return peaks
  }
}
