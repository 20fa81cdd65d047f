/** Seeded random numbers (the sfc32 generator). The same seeds give the same stream on every machine. */
export class Random {
  #a = 0x9e3779b9 | 0
  #b = 0x243f6a88
  #c = 0xb7e15162 | 0
  #counter = 1

  /** Several seeds make independent streams, such as (campaign seed, location, sweep). */
  constructor(...seeds: number[]) {
    for (const seed of [...seeds, seeds.length]) {
      this.#a ^= seed
      this.#b ^= seed / 2 ** 32
      for (let round = 0; round < 15; round++) this.uint32()
    }
  }

  uint32(): number {
    const sum = (this.#a + this.#b + this.#counter) | 0
    this.#counter = (this.#counter + 1) | 0
    this.#a = this.#b ^ (this.#b >>> 9)
    this.#b = (this.#c + (this.#c << 3)) | 0
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + sum) | 0
    return sum >>> 0
  }

  /** Strictly between `low` and `high`. */
  uniform(low = 0, high = 1): number {
    return low + ((high - low) * (this.uint32() + 0.5)) / 2 ** 32
  }

  /** 0 to `count` - 1. */
  index(count: number): number {
    return Math.floor(this.uniform(0, count))
  }

  normal(mean = 0, sd = 1): number {
    return mean + sd * Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(this.uniform(0, 2 * Math.PI))
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items]
    for (let last = result.length - 1; last > 0; last--) {
      const other = this.index(last + 1)
      ;[result[last], result[other]] = [result[other], result[last]]
    }
    return result
  }
}
