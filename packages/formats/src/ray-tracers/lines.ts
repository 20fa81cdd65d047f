// What the readers of ray tracers' text files share.
import { PolarstreamError } from '@polarstream/core'
import { quoted, truncated } from '../failures.ts'
import { eachLine, type TextPieces } from '../text/pieces.ts'
import { type RowSource, Table } from '../text/table.ts'

/** Gives the numbers of one path. A location without paths has a row with its own numbers alone. */
export type EmitPath = (line: number, numbers: number[]) => void

/** `read` goes through the file once, and is called again for each pass over the rows. */
export function pathTable(
  path: string,
  text: TextPieces,
  program: RowSource['program'],
  columns: string[],
  read: (lines: LineReader, emit: EmitPath) => void,
) {
  const forEach: RowSource['forEach'] = (visit) => {
    const lines = new LineReader(path, text)
    try {
      read(lines, (line, values) => {
        const numbers = values.map((value) => (Number.isFinite(value) ? value : undefined))
        visit({ line, cells: values.map(String), numbers })
      })
    } finally {
      lines.close()
    }
  }
  return new Table(path, { line: 0, cells: columns }, { forEach, program })
}

/** Steps through the lines that are neither empty nor comments. */
export class LineReader {
  /** The number of the line that was read last. */
  line = 0
  readonly #lines: Iterator<[string, number]>
  #ahead: IteratorResult<[string, number]>

  constructor(
    readonly path: string,
    text: TextPieces,
  ) {
    this.#lines = (function* () {
      for (const each of eachLine(text.pieces())) if (/^\s*[^\s#]/.test(each[0])) yield each
    })()
    this.#ahead = this.#lines.next()
  }

  /** Lets go of the file, also when it was not read to its end. */
  close(): void {
    this.#lines.return?.()
  }

  get ended(): boolean {
    return this.#ahead.done === true
  }

  text(what: string): string {
    if (this.#ahead.done) throw truncated(this.path, `it ends before ${what}`)
    const [text, line] = this.#ahead.value
    this.line = line
    this.#ahead = this.#lines.next()
    return text.trim()
  }

  /** The numbers of the next line, which must have one of these counts. */
  numbers(what: string, ...counts: number[]): number[] {
    const text = this.text(what)
    const words = text.match(/[^\s,]+/g) ?? []
    const numbers = words.map((word) => Number(word.replace(/^([+-]?)inf$/i, '$1Infinity')))
    const sound = numbers.every((number, at) => !Number.isNaN(number) || /^nan$/i.test(words[at]))
    if (sound && counts.includes(numbers.length)) return numbers
    if (this.ended) throw truncated(this.path, `it ends in the middle of ${what}`)
    throw this.unexpected(`${quoted(text)} should be ${what}, which is ${counts.join(' or ')} numbers`)
  }

  unexpected(problem: string): PolarstreamError {
    return new PolarstreamError('FILE_MALFORMED', `${this.path}, line ${this.line}: ${problem}; export the file again`)
  }
}
