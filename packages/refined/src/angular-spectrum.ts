// How the diffuse power lies in angle. With R the covariance of a look's ports and b its response to a direction, the
// powers p ≥ 0 on a grid of directions minimize Σ over looks ‖R − Σⱼ pⱼ·bⱼ·bⱼᴴ‖². The normal equations are
//   Σⱼ pⱼ · Σ|bᵢᴴbⱼ|² = Σ bᵢᴴ·R·bᵢ,
// a deconvolution of the beamformer's output, solved by Gauss-Seidel steps that keep p ≥ 0 (as in DAMAS).
import type { GridDirection } from './model.ts'
import type { Look } from './observations.ts'

/** The spectrum's moments settle long before its details do. */
const ITERATIONS = 30

/** A sum of outer products x·xᴴ over the elements of one channel. */
export class Covariance {
  /** [row][column][re, im], filled on and above the diagonal. */
  readonly #matrix: Float64Array

  constructor(readonly elements: number) {
    this.#matrix = new Float64Array(2 * elements * elements)
  }

  get trace(): number {
    let trace = 0
    for (let at = 0; at < this.#matrix.length; at += 2 * (this.elements + 1)) trace += this.#matrix[at]
    return trace
  }

  /** Adds weight · x·xᴴ. The elements of x lie `stride` floats apart, from `start`. */
  add(floats: Float32Array, start: number, stride: number, weight: number): void {
    const { elements } = this
    const matrix = this.#matrix
    for (let row = 0; row < elements; row++) {
      let from = start + row * stride
      const re = weight * floats[from]
      const im = weight * floats[from + 1]
      for (let at = 2 * row * (elements + 1), end = 2 * (row + 1) * elements; at < end; at += 2, from += stride) {
        matrix[at] += re * floats[from] + im * floats[from + 1]
        matrix[at + 1] += im * floats[from] - re * floats[from + 1]
      }
    }
  }

  /** The same, with x scaled so that the mean of |x|² over the elements is `power`. */
  addWithPower(floats: Float32Array, start: number, stride: number, power: number): void {
    let energy = 0
    for (let at = start; at < start + this.elements * stride; at += stride)
      energy += floats[at] ** 2 + floats[at + 1] ** 2
    if (energy > 0) this.add(floats, start, stride, (power * this.elements) / energy)
    else this.addIdentity(power)
  }

  addIdentity(power: number): void {
    for (let at = 0; at < this.#matrix.length; at += 2 * (this.elements + 1)) this.#matrix[at] += power
  }

  /** uᴴ·R·u, for the steering vector u from `start`. */
  beamPower(steering: Float64Array, start: number): number {
    const { elements } = this
    const matrix = this.#matrix
    let power = 0
    for (let row = 0; row < elements; row++) {
      const diagonal = 2 * row * (elements + 1)
      const own = start + 2 * row
      let re = (matrix[diagonal] * steering[own]) / 2
      let im = (matrix[diagonal] * steering[own + 1]) / 2
      for (let at = diagonal + 2, from = own + 2; from < start + 2 * elements; at += 2, from += 2) {
        re += matrix[at] * steering[from] - matrix[at + 1] * steering[from + 1]
        im += matrix[at] * steering[from + 1] + matrix[at + 1] * steering[from]
      }
      power += 2 * (steering[own] * re + steering[own + 1] * im)
    }
    return power
  }
}

/** |uᴴv|² over the first polarization's elements. */
function overlap(u: Float64Array, v: Float64Array): number {
  let re = 0
  let im = 0
  for (let at = 0; at < u.length / 2; at += 2) {
    re += u[at] * v[at] + u[at + 1] * v[at + 1]
    im += u[at] * v[at + 1] - u[at + 1] * v[at]
  }
  return re * re + im * im
}

/** Gives [j]: Σ over looks |bᵢᴴbⱼ|². Most directions never get any power, so a row is made when it is first needed. */
function couplingsOf(grid: GridDirection[]): (i: number) => Float32Array {
  const rows: Float32Array[] = []
  const steady = grid.map(({ steerings }) => steerings.every((steering) => steering === steerings[0]))
  const coupling = (i: number, j: number) => {
    const { energies, steerings } = grid[i]
    const other = grid[j]
    let sum = 0
    if (steady[i] && steady[j]) {
      for (let look = 0; look < energies.length; look++) sum += energies[look] * other.energies[look]
      return sum * overlap(steerings[0], other.steerings[0])
    }
    for (let look = 0; look < energies.length; look++)
      sum += energies[look] * other.energies[look] * overlap(steerings[look], other.steerings[look])
    return sum
  }
  return (i) => {
    if (rows[i]) return rows[i]
    const row = new Float32Array(grid.length)
    for (let j = 0; j < row.length; j++) row[j] = rows[j] ? rows[j][i] : coupling(i, j)
    rows[i] = row
    return row
  }
}

/** [direction]: Σ bᴴ·R·b over looks and channels. */
function beamPowers(looks: Look[], covariances: Covariance[], grid: GridDirection[]): Float64Array {
  const powers = new Float64Array(grid.length)
  for (const { index: look, channels } of looks) {
    let last: Float64Array | null = null
    let power = 0
    for (let at = 0; at < grid.length; at++) {
      const steering = grid[at].steerings[look]
      if (steering !== last) {
        power = 0
        for (const { index, rxPol } of channels)
          power += covariances[index].beamPower(steering, (rxPol * steering.length) / 2)
        last = steering
      }
      powers[at] += grid[at].energies[look] * power
    }
  }
  return powers
}

/** [direction], in proportion to the power from there. `covariances` is by channel. */
export function angularSpectrum(looks: Look[], covariances: Covariance[], grid: GridDirection[]): Float64Array {
  const count = grid.length
  const couplings = couplingsOf(grid)
  const unexplained = beamPowers(looks, covariances, grid)
  const spectrum = new Float64Array(count)
  // The strongest beams go first, so that a path's power does not start at the directions beside it.
  const order = [...grid.keys()].sort((a, b) => unexplained[b] - unexplained[a])
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    for (const i of order) {
      if (spectrum[i] === 0 && !(unexplained[i] > 0)) continue
      const row = couplings(i)
      const step = Math.max(-spectrum[i], unexplained[i] / row[i] || 0)
      spectrum[i] += step
      for (let j = 0; j < count; j++) unexplained[j] -= step * row[j]
    }
  }
  return spectrum
}
