// Sums over a few taps of the sweep that is in WebAssembly memory. See assembly/few-taps.ts.
import type { SweepShape } from '@polarstream/core'

/** The refined estimator allows for the noise that aligning on this many taps adds to the mean. */
export const STRONG_TAPS = 12
/** The room that `FewTaps` needs, in floats: a double and a tap for each strong tap. */
export const FEW_TAPS_FLOATS = 3 * STRONG_TAPS

export type SweepSizes = Pick<SweepShape, 'snapshots' | 'rxPols' | 'elements' | 'taps' | 'verticalLine'>

export type FewTapsExports = Record<
  'listStrongest' | 'sumPowers' | 'findPeaks' | 'countLarge' | 'correlate',
  (...values: number[]) => number
>

/** Σ later·conj(earlier) and the sum of the mean powers, over pairs of samples. */
export interface Correlation {
  re: number
  im: number
  power: number
  count: number
}

/** A row is one port of one snapshot. A rank counts among the taps that `listStrongest` gave last, from 0. */
export class FewTaps {
  readonly #answers: Float64Array
  readonly #listed: Uint32Array
  readonly #samples: number
  readonly #rows: number
  readonly #taps: number

  constructor(
    private readonly wasm: FewTapsExports,
    private readonly shape: SweepSizes,
    samples: Float32Array,
    { buffer, byteOffset }: Float32Array,
  ) {
    this.#answers = new Float64Array(buffer, byteOffset, STRONG_TAPS)
    this.#listed = new Uint32Array(buffer, byteOffset + this.#answers.byteLength, STRONG_TAPS)
    this.#samples = samples.byteOffset
    this.#taps = shape.taps
    this.#rows = samples.length / (2 * shape.taps)
  }

  /** The strongest taps, strongest first, and the power of the first; NaN if any tap is not finite. */
  listStrongest({ byteOffset, byteLength }: Float32Array): { taps: number[]; peakPower: number } {
    const secondRx = this.shape.rxPols.length === 2 ? byteOffset + byteLength / 2 : 0
    const listed = this.#listed.byteOffset
    const count = this.wasm.listStrongest(
      byteOffset,
      secondRx,
      this.#taps,
      STRONG_TAPS,
      listed,
      this.#answers.byteOffset,
    )
    const taps: number[] = []
    for (let rank = 0; rank < count; rank++) taps.push(this.#listed[rank])
    return { taps, peakPower: count > 0 ? this.#answers[0] : NaN }
  }

  /** The sum of |h|² over `rows` rows, `rowStep` apart, and over `ranks` of the strongest taps. */
  power(firstRow: number, rows: number, rowStep: number, firstRank: number, ranks: number): number {
    const first = this.#samples + 8 * firstRow * this.#taps
    return this.wasm.sumPowers(first, rows, rowStep * this.#taps, this.#listed.byteOffset + 4 * firstRank, ranks)
  }

  /** The largest real or imaginary part, and the largest magnitude, at `ranks` of the strongest taps. */
  peaks(ranks: number): { part: number; magnitude: number } {
    this.wasm.findPeaks(this.#samples, this.#rows, this.#taps, this.#listed.byteOffset, ranks, this.#answers.byteOffset)
    return { part: this.#answers[0], magnitude: this.#answers[1] }
  }

  /** How many sizes at those taps reach `top`, and how many others are above `near`. */
  countLarge(ranks: number, sizes: 'parts' | 'magnitudes', near: number, top: number): { top: number; near: number } {
    const ofParts = Number(sizes === 'parts')
    const listed = this.#listed.byteOffset
    this.wasm.countLarge(
      this.#samples,
      this.#rows,
      this.#taps,
      listed,
      ranks,
      ofParts,
      near,
      top,
      this.#answers.byteOffset,
    )
    return { top: this.#answers[1], near: this.#answers[0] - this.#answers[1] }
  }

  /** From each of `starts`, takes `count` samples that lie `step` apart, and pairs each with the next snapshot's. */
  correlation(starts: number[], count: number, step: number): Correlation {
    const sums = this.#answers.fill(0)
    const lag = (this.#rows / this.shape.snapshots) * this.#taps
    for (let at = 0; at < starts.length; at++)
      this.wasm.correlate(this.#samples + 8 * starts[at], count, step, lag, sums.byteOffset)
    return { re: sums[0], im: sums[1], power: sums[2], count: sums[3] }
  }
}
