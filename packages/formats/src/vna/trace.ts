// What Touchstone and CSV files share: frequency units, the ways to write a complex number, and traces in memory.
import { RAD_PER_DEG } from '@polarstream/core'
import { copyBox, walkOf } from '../array/walk.ts'
import type { Entry } from '../catalogue.ts'

export const HZ_PER_UNIT: ReadonlyMap<string, number> = new Map([
  ['hz', 1],
  ['khz', 1e3],
  ['mhz', 1e6],
  ['ghz', 1e9],
  ['thz', 1e12],
])

/** Rounded to the digits that a double holds, so that 1.1 GHz is 1100000000 Hz exactly. */
export function inHz(frequencies: ArrayLike<number>, hzPerUnit: number): Float64Array {
  return Float64Array.from(frequencies, (frequency) => Number((frequency * hzPerUnit).toPrecision(15)))
}

/** Real and imaginary; magnitude and degrees; or 20·log10 of the magnitude and degrees. */
export type Notation = 'ri' | 'ma' | 'db'

/** The words that instruments write for an overflow or for the logarithm of zero. */
export function specialNumber(text: string): number | undefined {
  if (/^[+-]?nan$/i.test(text)) return Number.NaN
  return /^-inf(?:inity)?$/i.test(text) ? Number.NEGATIVE_INFINITY : undefined
}

/** A growing table of numbers, at 8 bytes each. */
export class NumberList {
  length = 0
  #values = new Float64Array(256)

  push(value: number): void {
    if (this.length === this.#values.length) {
      const longer = new Float64Array(2 * this.length)
      longer.set(this.#values)
      this.#values = longer
    }
    this.#values[this.length++] = value
  }

  at(index: number): number {
    return this.#values[index]
  }

  set(index: number, value: number): void {
    this.#values[index] = value
  }

  /** Column `index`, taking the list as rows of `width`. */
  column(index: number, width: number): Float64Array {
    return Float64Array.from({ length: this.length / width }, (_, row) => this.#values[row * width + index])
  }
}

/** `columns` gives the two numbers of each point; they are converted when the trace is first read. */
export function traceEntry(
  name: string,
  frequenciesHz: Float64Array,
  notation: Notation,
  columns: () => Float64Array[],
): Entry {
  return {
    info: { name, shape: [frequenciesHz.length], type: 'complex128', complex: true, frequenciesHz },
    load() {
      const [first, second] = columns()
      const magnitudes = notation === 'db' ? first.map((db) => 10 ** (db / 20)) : first
      const polar = (turn: (rad: number) => number) =>
        magnitudes.map((size, at) => size * turn(second[at] * RAD_PER_DEG))
      const parts = notation === 'ri' ? [first, second] : [polar(Math.cos), polar(Math.sin)]
      const [real, imaginary] = parts.map((values) => ({ values, first: 0, step: 1 }))
      return ({ start, count }, into, strides) =>
        copyBox(walkOf(count, [1], strides), real, imaginary, start[0], into, 0)
    },
  }
}
