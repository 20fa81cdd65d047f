// The response of one port to a direction in its own frame.
import { wrapSigned } from '@polarstream/core'
import type { Antenna, MeasuredPattern, PortPattern } from '@polarstream/schemas'

const NEPERS_PER_DB = Math.LN10 / 20

/** Writes the complex response to a V wave and to an H wave: [V re, V im, H re, H im]. */
export type ElementPattern = (azimuthDeg: number, elevationDeg: number, into: Float64Array) => void
/** The square root of the power gain. */
export type AmplitudePattern = (azimuthDeg: number, elevationDeg: number) => number

/** The parabolic beam of 3GPP TR 38.901, Table 7.3-1, with one floor for both angles. */
export function parabolic({ azimuthBeamwidthDeg, elevationBeamwidthDeg, floorDb }: Antenna): AmplitudePattern {
  return (azimuthDeg, elevationDeg) => {
    const gainDb = -12 * ((azimuthDeg / azimuthBeamwidthDeg) ** 2 + (elevationDeg / elevationBeamwidthDeg) ** 2)
    return Math.exp(Math.max(gainDb, floorDb) * NEPERS_PER_DB)
  }
}

/** Finds the four corners of a grid's cell and their bilinear weights. */
class Cell {
  readonly corners = new Int32Array(4)
  readonly weights = new Float64Array(4)
  /** Whether the azimuths go round the circle, so that the last is a neighbour of the first. */
  readonly #closed: boolean

  constructor(
    private readonly azimuthsDeg: number[],
    private readonly elevationsDeg: number[],
  ) {
    const widestDeg = azimuthsDeg.reduce((most, deg, at) => Math.max(most, deg - (azimuthsDeg[at - 1] ?? deg)), 0)
    this.#closed = azimuthsDeg[0] + 360 - azimuthsDeg[azimuthsDeg.length - 1] < 1.5 * widestDeg
  }

  moveTo(azimuthDeg: number, elevationDeg: number): void {
    const { azimuthsDeg, elevationsDeg, corners, weights } = this
    const last = azimuthsDeg.length - 1
    const deg = wrapSigned(azimuthDeg, 360)
    let column = position(azimuthsDeg, deg)
    if (this.#closed && (deg < azimuthsDeg[0] || deg > azimuthsDeg[last])) {
      column = last + ((deg - azimuthsDeg[last] + 360) % 360) / (azimuthsDeg[0] + 360 - azimuthsDeg[last])
    }
    const row = position(elevationsDeg, elevationDeg)
    for (let corner = 0; corner < 4; corner++) {
      const right = corner >> 1
      const above = corner & 1
      const across = (Math.floor(column) + right) % (last + 1)
      corners[corner] = across * elevationsDeg.length + Math.min(Math.floor(row) + above, elevationsDeg.length - 1)
      weights[corner] = (right ? column % 1 : 1 - (column % 1)) * (above ? row % 1 : 1 - (row % 1))
    }
  }
}

/** The fractional index of a value in an ascending list; beyond the ends, the index of the end. */
function position(ascending: number[], value: number): number {
  let low = 0
  let high = ascending.length - 1
  if (value <= ascending[low]) return low
  if (value >= ascending[high]) return high
  while (high - low > 1) {
    const middle = (low + high) >> 1
    if (ascending[middle] <= value) low = middle
    else high = middle
  }
  return low + (value - ascending[low]) / (ascending[high] - ascending[low])
}

/** Bilinear in dB. */
export function tabulated({ azimuthsDeg, elevationsDeg, gainsDb }: MeasuredPattern): AmplitudePattern {
  const cell = new Cell(azimuthsDeg, elevationsDeg)
  return (azimuthDeg, elevationDeg) => {
    cell.moveTo(azimuthDeg, elevationDeg)
    let gainDb = 0
    for (let corner = 0; corner < 4; corner++) gainDb += cell.weights[corner] * gainsDb[cell.corners[corner]]
    return Math.exp(gainDb * NEPERS_PER_DB)
  }
}

/** A port that takes only its own polarization: 0 for V, 1 for H. */
export function coPolarOnly(pattern: AmplitudePattern, rxPol: number): ElementPattern {
  return (azimuthDeg, elevationDeg, into) => {
    into.fill(0)
    into[2 * rxPol] = pattern(azimuthDeg, elevationDeg)
  }
}

/** Bilinear in the real and imaginary parts, which carries a response through its nulls. */
export function complexPattern(pattern: PortPattern, rxPol: number): ElementPattern {
  const cell = new Cell(pattern.azimuthsDeg, pattern.elevationsDeg)
  // A pattern for both polarizations is written for the V port.
  const tables = pattern.rxPol === null && rxPol === 1 ? [pattern.toH, pattern.toV] : [pattern.toV, pattern.toH]
  return (azimuthDeg, elevationDeg, into) => {
    cell.moveTo(azimuthDeg, elevationDeg)
    into.fill(0)
    for (let wave = 0; wave < 2; wave++) {
      const table = tables[wave]
      for (let corner = 0; corner < 4 && table.length > 0; corner++) {
        into[2 * wave] += cell.weights[corner] * table[2 * cell.corners[corner]]
        into[2 * wave + 1] += cell.weights[corner] * table[2 * cell.corners[corner] + 1]
      }
    }
  }
}
