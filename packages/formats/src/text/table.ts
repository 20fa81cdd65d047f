import { PolarstreamError } from '@polarstream/core'
import { quoted } from '../failures.ts'
import { readText } from './decode-text.ts'
import { doubtfulNumber, type Evidence, evidenceOf, readNumber, settle } from './numbers.ts'
import { DELIMITERS, splitRows, statedDelimiter, type TableRow } from './rows.ts'

export interface TableOptions {
  encoding?: string
  /** Names that the header may hold. They tell it from title rows more surely than its width does. */
  expect?: readonly string[]
}

/** Column names compare without case, spaces, `_`, `-` or brackets: `Delay (ns)` is `delay_ns`. */
export function columnKey(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^#|[\s_\-()[\]\ufeff]/g, '')
}

/** What spreadsheets, NumPy, MATLAB and R write for a missing number. */
const NO_NUMBER = /^(?:|nan|n\/?a|#n\/a|null)$/i

/** A spreadsheet's CSV file. Cells are text until a number is asked for. */
export class Table {
  /** As written. */
  readonly columns: string[]
  readonly headerLine: number
  readonly #delimiter: string
  readonly #evidence = new Map<number | 'all', Evidence>()

  constructor(
    readonly path: string,
    header: TableRow,
    /** Those under the header that hold anything, each with a cell for every column. */
    readonly rows: TableRow[],
    delimiter: string,
  ) {
    this.columns = header.cells
    this.headerLine = header.line
    this.#delimiter = delimiter
  }

  /** The index of the column with any of these names (see `columnKey`). Throws if two columns answer. */
  column(...names: string[]): number | undefined {
    const keys = names.map(columnKey)
    const found = [...this.columns.keys()].filter((index) => keys.includes(columnKey(this.columns[index])))
    if (found.length < 2) return found[0]
    const both = found.map((index) => `${index + 1} (${quoted(this.columns[index])})`).join(' and ')
    const message = `${this.path}, line ${this.headerLine}: columns ${both} mean the same; rename or remove one`
    throw new PolarstreamError('FILE_AMBIGUOUS', message)
  }

  /** To begin a message about one cell. */
  where(row: TableRow, column: number): string {
    return `${this.path}, line ${row.line}, column ${quoted(this.columns[column])}`
  }

  /**
   * Null for an empty cell, NaN or N/A. `largest`, the greatest magnitude that makes sense (90 for a latitude),
   * only settles whether the mark in a number like 35,670 is a decimal one.
   */
  number(row: TableRow, column: number, largest = Number.POSITIVE_INFINITY): number | null {
    const cell = row.cells[column]
    const reading = readNumber(cell)
    if (!reading) {
      if (NO_NUMBER.test(cell)) return null
      const message = `${this.where(row, column)}: ${quoted(cell)} is not a number; write digits alone, such as 12.5, or leave the cell empty`
      throw new PolarstreamError('FILE_MALFORMED', message)
    }
    const { value, doubtful } = reading
    if (!doubtful || Math.abs(value) * 1000 > largest) return value
    const own = this.#evidenceIn(column)
    const settled = settle(value, doubtful, own.decimalMarks.size > 0 ? own : this.#evidenceIn('all'), this.#delimiter)
    if (settled !== undefined) return settled
    throw doubtfulNumber(this.where(row, column), cell, value)
  }

  #evidenceIn(column: number | 'all'): Evidence {
    const evidence =
      this.#evidence.get(column) ??
      evidenceOf(this.rows.flatMap(({ cells }) => (column === 'all' ? cells : cells[column])))
    this.#evidence.set(column, evidence)
    return evidence
  }
}

const TRIAL_ROWS = 200

/** The likeliest header among the first rows, and a score by which to compare delimiters. */
function findHeader(rows: TableRow[], expected: Set<string>) {
  const candidates = rows.map(({ line, cells }) => {
    const filled = cells.filter((cell) => /[^\t;,|]/.test(cell))
    const known = new Set(filled.map(columnKey).filter((key) => expected.has(key))).size
    return { line, width: cells.length, filled, known }
  })
  const mostKnown = Math.max(...candidates.map(({ known }) => known))
  const mostFilled = Math.max(...candidates.map(({ filled }) => filled.length))
  const header = candidates.find(({ known, filled }) =>
    mostKnown > 0 ? known === mostKnown : filled.length > mostFilled / 2,
  )
  if (!header) return undefined
  // People leave out the last cells of a row, so a short row counts for something; a long one does not.
  const fits = candidates
    .filter(({ line }) => line >= header.line)
    .map(({ width }): number => (width === header.width ? 1 : width < header.width && width > 1 ? 0.7 : 0))
  const words = header.filled.filter((cell) => !readNumber(cell)).length
  const fit = fits.reduce((sum, each) => sum + each) / fits.length
  return { line: header.line, score: header.known * 1e6 + fit * words }
}

export function parseTable(text: string, path: string, expect: readonly string[] = []): Table {
  const stated = statedDelimiter(text.split('\n', 1)[0])
  const body = stated ? text.replace(/.*/, '') : text
  const expected = new Set(expect.map(columnKey))
  const [best] = (stated ? [stated] : DELIMITERS)
    .flatMap((delimiter) => {
      const header = findHeader(splitRows(body, path, delimiter, TRIAL_ROWS), expected)
      return header ? { delimiter, ...header } : []
    })
    // A table of one column scores the same with all, and may hold decimal commas: the first delimiter wins then.
    .sort((a, b) => b.score - a.score)
  const [header, ...rows] = splitRows(body, path, best?.delimiter ?? ',').filter(({ line }) => line >= best?.line)
  if (!header) throw new PolarstreamError('FILE_MALFORMED', `${path} is empty; it needs a row of column names`)
  const width = header.cells.findLastIndex(Boolean) + 1
  for (const { line, cells } of rows) {
    if (cells.slice(header.cells.length).some(Boolean)) {
      const message =
        `${path}, line ${line}: there are ${cells.length} cells, but the header on line ${header.line} has ${header.cells.length}; ` +
        `put any cell that holds ${quoted(best.delimiter)} in quotation marks`
      throw new PolarstreamError('FILE_MALFORMED', message)
    }
    const given = cells.length
    cells.length = width
    cells.fill('', given)
  }
  header.cells.length = width
  // Files that were joined repeat their header.
  const repeats = ({ cells }: TableRow) => width > 1 && cells.every((cell, index) => cell === header.cells[index])
  return new Table(
    path,
    header,
    rows.filter((row) => !repeats(row)),
    best.delimiter,
  )
}

/** Reads CSV as spreadsheets save it: commas, semicolons, tabs or `sep=`; title rows; empty rows; any usual encoding. */
export async function readTable(path: string, { encoding, expect }: TableOptions = {}): Promise<Table> {
  return parseTable(await readText(path, encoding), path, expect)
}
