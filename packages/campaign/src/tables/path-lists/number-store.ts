/** So few numbers are not worth a block of their own. */
const SMALLEST_BLOCK = 64

/**
 * A growing list of numbers that can be moved out of the JavaScript heap. The collector lets garbage pile up in
 * proportion to what lives on the heap, so millions of numbers there would cost several times their size.
 */
export class NumberStore {
  #blocks: Float64Array[] = []
  #latest: number[] = []

  push(value: number): void {
    this.#latest.push(value)
  }

  /** To be called when no more numbers are expected for a while. */
  rest(): void {
    if (this.#latest.length < SMALLEST_BLOCK) return
    this.#blocks.push(Float64Array.from(this.#latest))
    this.#latest = []
  }

  /** All numbers, which the store then lets go of. */
  take(): Float64Array {
    const blocks = [...this.#blocks, this.#latest].filter(({ length }) => length > 0)
    this.#blocks = []
    this.#latest = []
    if (blocks.length === 1 && blocks[0] instanceof Float64Array) return blocks[0]
    const all = new Float64Array(blocks.reduce((total, { length }) => total + length, 0))
    let at = 0
    for (const block of blocks) {
      all.set(block, at)
      at += block.length
    }
    return all
  }
}
