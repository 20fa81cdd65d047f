import { PolarstreamError } from '@polarstream/core'
import { quoted } from '../failures.ts'
import { addEvidence, doubtfulNumber, type Evidence, evidenceOf, readNumber, settle } from './numbers.ts'
import type { TableRow } from './rows.ts'

/** Column names compare without case, spaces, `_`, `-` or brackets: `Delay (ns)` is `delay_ns`. */
export function columnKey(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^#|[\s_\-()[\]\ufeff]/g, '')
}

/** What spreadsheets in several languages, NumPy, pandas, MATLAB and R write for a missing value. */
const MISSING = /^(?:|[+-]?nan|n\.?\/?a\.?|<na>|<missing>|#n\/[abd]|#nv|null|none)$/i

export const isMissing = (cell: string): boolean => MISSING.test(cell)

export interface TableOptions {
  encoding?: string
  /** Names that the header may hold. They tell it from title rows more surely than its width does. */
  expect?: readonly string[]
  /** Of a workbook. By default it is the one whose header has the most of those names. */
  sheet?: string
}

/** Where a table's rows come from. */
export interface RowSource {
  /** Calls `visit` for each row that holds anything, the header and what lies above it included. */
  forEach(visit: (row: TableRow) => void): void
  /** Of a CSV file. */
  delimiter?: string
  /** Of a workbook. */
  sheet?: string
  /** The program whose own format this is. Its columns are then named by us. */
  program?: 'Wireless InSite' | 'NIST Q-D'
  warnings?: string[]
}

/** Rows under a header, from a CSV file, a workbook or a ray tracer. Cells are text until a number is asked for. */
export class Table {
  /** As written. */
  readonly columns: string[]
  readonly headerLine: number
  readonly #headerCells: number
  #rows: TableRow[] | undefined
  #evidence: { columns: Evidence[]; all: Evidence } | undefined

  constructor(
    readonly path: string,
    header: TableRow,
    readonly source: RowSource,
  ) {
    this.columns = header.cells.slice(0, header.cells.findLastIndex(Boolean) + 1)
    this.headerLine = header.line
    this.#headerCells = header.cells.length
  }

  /** Those under the header that hold anything, each with a cell for every column. For a large file use `forEachRow`. */
  get rows(): TableRow[] {
    if (this.#rows) return this.#rows
    const rows: TableRow[] = []
    this.forEachRow((row) => rows.push(row))
    this.#rows = rows
    return rows
  }

  /** Visits the rows without keeping them. */
  forEachRow(visit: (row: TableRow) => void): void {
    const { columns } = this
    this.source.forEach((row) => {
      if (row.line <= this.headerLine) return
      const given = row.cells.length
      if (given > this.#headerCells && row.cells.slice(this.#headerCells).some(Boolean)) throw this.#tooWide(row)
      const cells = given === columns.length ? row.cells : columns.map((_, column) => row.cells[column] ?? '')
      // Files that were joined repeat their header.
      if (columns.length > 1 && cells.every((cell, column) => cell === columns[column])) return
      visit(cells === row.cells ? row : { ...row, cells })
    })
  }

  /** The index of the column with any of these names (see `columnKey`). Throws if two columns answer. */
  column(...names: string[]): number | undefined {
    const keys = names.map(columnKey)
    const found = [...this.columns.keys()].filter((index) => keys.includes(columnKey(this.columns[index])))
    if (found.length < 2) return found[0]
    const both = found.map((index) => `${index + 1} (${quoted(this.columns[index])})`).join(' and ')
    const message = `${this.at(this.headerLine)}: columns ${both} mean the same; rename or remove one`
    throw new PolarstreamError('FILE_AMBIGUOUS', message)
  }

  /** To begin a message about one row. */
  at(line: number): string {
    const { sheet } = this.source
    return sheet === undefined ? `${this.path}, line ${line}` : `${this.path}, sheet ${quoted(sheet)}, row ${line}`
  }

  /** To begin a message about one cell. */
  where({ line }: Pick<TableRow, 'line'>, column: number): string {
    return `${this.at(line)}, column ${quoted(this.columns[column])}`
  }

  /**
   * Null for an empty cell, NaN or N/A. `largest`, the greatest magnitude that makes sense (90 for a latitude),
   * only settles whether the mark in a number like 35,670 is a decimal one.
   */
  number(row: TableRow, column: number, largest = Number.POSITIVE_INFINITY): number | null {
    const stored = row.numbers?.[column]
    if (stored !== undefined) return stored
    const cell = row.cells[column]
    const reading = readNumber(cell)
    if (!reading) {
      if (isMissing(cell)) return null
      const message = `${this.where(row, column)}: ${quoted(cell)} is not a number; write digits alone, such as 12.5, or leave the cell empty`
      throw new PolarstreamError('FILE_MALFORMED', message)
    }
    const { value, doubtful } = reading
    if (!doubtful || Math.abs(value) * 1000 > largest) return value
    const { columns, all } = this.#gatherEvidence()
    const evidence = columns[column].decimalMarks.size > 0 ? columns[column] : all
    const settled = settle(value, doubtful, evidence, this.source.delimiter ?? '')
    if (settled !== undefined) return settled
    throw doubtfulNumber(this.where(row, column), cell, value)
  }

  #gatherEvidence() {
    if (this.#evidence) return this.#evidence
    const evidence = { columns: this.columns.map(() => evidenceOf([])), all: evidenceOf([]) }
    this.forEachRow(({ cells, numbers }) => {
      cells.forEach((cell, column) => {
        const reading = numbers?.[column] === undefined ? readNumber(cell) : undefined
        addEvidence(evidence.columns[column], reading)
        addEvidence(evidence.all, reading)
      })
    })
    this.#evidence = evidence
    return evidence
  }

  #tooWide({ line, cells }: TableRow): PolarstreamError {
    const message =
      `${this.at(line)}: there are ${cells.length} cells, but the header on line ${this.headerLine} has ${this.#headerCells}; ` +
      `put any cell that holds ${quoted(this.source.delimiter ?? ',')} in quotation marks`
    return new PolarstreamError('FILE_MALFORMED', message)
  }
}
