const WIDTH = 30

/** Redraws one line on a terminal; into a file or pipe it writes a line every tenth of the way. */
export class ProgressBar {
  readonly #startMs = performance.now()
  #done = 0

  constructor(
    private readonly total: number,
    private readonly unit: string,
    /** What was done earlier, and so says nothing about the speed. */
    private readonly doneBefore = 0,
  ) {
    this.#done = doneBefore
    if (process.stderr.isTTY) this.#draw()
  }

  advance(): void {
    this.advanceTo(this.#done + 1)
  }

  advanceTo(done: number): void {
    const tenth = (count: number) => Math.floor((10 * count) / this.total)
    const before = this.#done
    this.#done = done
    if (process.stderr.isTTY ? before < this.total : tenth(done) > tenth(before)) this.#draw()
  }

  #draw(): void {
    const share = this.#done / this.total
    const seconds = (performance.now() - this.#startMs) / 1000
    const leftSeconds = (seconds * (this.total - this.#done)) / (this.#done - this.doneBefore)
    const time =
      share === 1
        ? `in ${seconds.toFixed(1)} s`
        : this.#done > this.doneBefore
          ? `${Math.ceil(leftSeconds)} s left`
          : ''
    const bar = '#'.repeat(Math.round(WIDTH * share)).padEnd(WIDTH, '-')
    const line = `[${bar}] ${this.#done}/${this.total} ${this.unit} ${time}`
    process.stderr.write(process.stderr.isTTY ? `\r${line}\x1b[K${share === 1 ? '\n' : ''}` : `${line}\n`)
  }
}
