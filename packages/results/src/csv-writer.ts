// Numbers go straight to bytes: making a string of each takes longer than estimating the paths.
import { type Cell, csvCells } from './csv-table.ts'

const COMMA = 44
const MINUS = 45
const POINT = 46
const ZERO = 48
const LETTER_E = 101
const NEWLINE = 10
const NUMBER_BYTES = 32
const CHUNK_BYTES = 2 ** 18
const MAX_EXPONENT = 280
const POWERS_OF_TEN = Float64Array.from({ length: 301 }, (_, exponent) => Number(`1e${exponent}`))

/** Cells as bytes, for those that many rows share. */
export const encodedCells = (...values: Cell[]): Uint8Array => new TextEncoder().encode(csvCells(values))

/** For a table of very many numbers. Null is an empty cell. */
export class CsvWriter {
  readonly #chunks: Uint8Array[] = []
  #bytes = new Uint8Array(CHUNK_BYTES)
  #length = 0

  constructor(columns: readonly string[]) {
    this.cells(encodedCells(...columns))
    this.endRow()
  }

  cells(encoded: Uint8Array): void {
    this.#reserve(encoded.length + 1)
    this.#bytes.set(encoded, this.#length)
    this.#length += encoded.length
    this.#bytes[this.#length++] = COMMA
  }

  /** To six decimals, for delays, angles and decibels. */
  fixed(value: number | null): void {
    if (value === null || Math.abs(value) < 2e9) this.#number(value, 6, 0)
    else this.cells(encodedCells(value))
  }

  /** To ten significant digits, for linear powers. */
  significant(value: number | null): void {
    const exponent = value === null || value === 0 ? 0 : Math.floor(Math.log10(Math.abs(value)))
    if (value === null || exponent === 0) this.#number(value, 9, 0)
    else if (!(Math.abs(exponent) < MAX_EXPONENT)) this.cells(encodedCells(value))
    else this.#number(exponent < 0 ? value * POWERS_OF_TEN[-exponent] : value / POWERS_OF_TEN[exponent], 9, exponent)
  }

  endRow(): void {
    this.#bytes[this.#length - 1] = NEWLINE
  }

  /** Returns the chunks that are full and forgets them, so that a large table can be written as it grows. */
  drain(): Uint8Array[] {
    return this.#chunks.splice(0)
  }

  finish(): Uint8Array[] {
    return [...this.#chunks, this.#bytes.subarray(0, this.#length)]
  }

  #reserve(bytes: number): void {
    if (this.#length + bytes <= this.#bytes.length) return
    this.#chunks.push(this.#bytes.subarray(0, this.#length))
    this.#bytes = new Uint8Array(Math.max(CHUNK_BYTES, bytes))
    this.#length = 0
  }

  #number(value: number | null, decimals: number, exponent: number): void {
    this.#reserve(NUMBER_BYTES)
    const bytes = this.#bytes
    let at = this.#length
    if (value !== null) {
      const units = Math.round(Math.abs(value) * POWERS_OF_TEN[decimals])
      const whole = Math.floor(units / POWERS_OF_TEN[decimals])
      const fraction = units - whole * POWERS_OF_TEN[decimals]
      if (value < 0 && units > 0) bytes[at++] = MINUS
      at = writeDigits(bytes, at, whole | 0, 1)
      if (fraction > 0) {
        bytes[at++] = POINT
        at = writeDigits(bytes, at, fraction | 0, decimals)
        while (bytes[at - 1] === ZERO) at--
      }
      if (exponent !== 0) {
        bytes[at++] = LETTER_E
        if (exponent < 0) bytes[at++] = MINUS
        at = writeDigits(bytes, at, Math.abs(exponent) | 0, 1)
      }
    }
    bytes[at] = COMMA
    this.#length = at + 1
  }
}

/** Pads with zeros to `leastDigits`. Returns where the digits end. */
function writeDigits(bytes: Uint8Array, start: number, whole: number, leastDigits: number): number {
  let digits = leastDigits
  while (whole >= POWERS_OF_TEN[digits]) digits++
  for (let at = start + digits - 1, rest = whole; at >= start; at--) {
    const next = (rest / 10) | 0
    bytes[at] = ZERO + rest - next * 10
    rest = next
  }
  return start + digits
}
