const WIDTH = 30

/** Redraws one line on a terminal; into a file or pipe it writes a line every tenth of the way. */
export class ProgressBar {
  readonly #startMs = performance.now()
  #done = 0

  constructor(
    private readonly total: number,
    private readonly unit: string,
  ) {
    if (process.stderr.isTTY) this.#draw()
  }

  advance(): void {
    const tenth = (done: number) => Math.floor((10 * done) / this.total)
    this.#done++
    if (process.stderr.isTTY || tenth(this.#done) > tenth(this.#done - 1)) this.#draw()
  }

  #draw(): void {
    const share = this.#done / this.total
    const seconds = (performance.now() - this.#startMs) / 1000
    const time =
      share === 1 ? `in ${seconds.toFixed(1)} s` : share > 0 ? `${Math.ceil(seconds / share - seconds)} s left` : ''
    const bar = '#'.repeat(Math.round(WIDTH * share)).padEnd(WIDTH, '-')
    const line = `[${bar}] ${this.#done}/${this.total} ${this.unit} ${time}`
    process.stderr.write(process.stderr.isTTY ? `\r${line}\x1b[K${share === 1 ? '\n' : ''}` : `${line}\n`)
  }
}
