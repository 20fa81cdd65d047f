// Finds the tables in a VNA's CSV file: each is a line of headings and the rows of numbers under it.
import { PolarstreamError } from '@polarstream/core'
import { quoted, truncated } from '../failures.ts'
import { checkLimit } from '../limits.ts'
import type { Line } from '../text/decode-text.ts'
import { addEvidence, doubtfulNumber, evidenceOf, type Mark, readNumber, settle } from '../text/numbers.ts'
import { DELIMITERS } from '../text/rows.ts'
import { type Column, parseColumn } from './csv-columns.ts'
import { HZ_PER_UNIT, NumberList, specialNumber } from './trace.ts'

const COMMENT = /^\s*[!#%]+\s*/

/** A row of units, or a rule, may come between the headings and the numbers. */
const MOST_STRAY_LINES = 4

/** Not csv-parse: Keysight quotes part of a heading, as in `"A,1"(REAL)`, and the delimiter of a comment need not be the data's. */
function splitLine(text: string): { cells: string[]; delimiter: string } {
  const unquoted = text.includes('"') ? text.replace(/"[^"]*"/g, (part) => '"'.repeat(part.length)) : text
  // Text in brackets belongs to one heading, as in `S(2,1)` or `Freq (Hz)`.
  const masked = unquoted.replace(/\s?[([][^()[\]]{0,30}[)\]]/g, (part) => '_'.repeat(part.length))
  // The bars of `|S21|` part nothing.
  const delimiter = DELIMITERS.find((each) => masked.replace(/(?<!\S)\|\w+\|(?!\w)/g, '').includes(each)) ?? ' '
  let at = 0
  const cells = masked.split(delimiter).map(({ length }) => {
    at += length + 1
    return text
      .slice(at - length - 1, at - 1)
      .replaceAll('"', '')
      .trim()
  })
  while (cells.at(-1) === '') cells.pop()
  return { cells: delimiter === ' ' ? cells.filter(Boolean) : cells, delimiter }
}

/** Any other column, such as one of remarks, may hold anything. */
const isNeeded = (column: Column) =>
  column.role === 'frequency' || (column.role === 'value' && column.part !== undefined)

export class CsvBlock {
  readonly values = new NumberList()
  readonly #evidence = evidenceOf([])
  readonly #doubtful: { index: number; mark: Mark; cell: string; line: number }[] = []
  #delimiter = ','

  constructor(
    readonly path: string,
    /** 0 where the campaign file states the columns. */
    readonly headerLine: number,
    readonly columns: Column[],
  ) {}

  /** Any line of text may hold a word like "f". It is a header only if it names a part, or fits the row under it. */
  isHeaderOf(cells: string[]): boolean {
    const namesPart = this.columns.some((column) => column.role === 'value' && column.part !== undefined)
    return namesPart || (cells.length === this.columns.length && cells.every((cell) => readNumber(cell)))
  }

  add(cells: string[], delimiter: string, line: Line): void {
    const fail = (problem: string) =>
      line.ended
        ? new PolarstreamError(
            'FILE_MALFORMED',
            `${this.path}, line ${line.number}: ${problem}; correct it, or export the file again`,
          )
        : truncated(this.path, `on its last line ${problem}`)
    if (cells.length > this.columns.length || cells.length <= this.columns.findLastIndex(isNeeded)) {
      const headings = this.headerLine > 0 ? `headings of line ${this.headerLine}` : 'entries of "columns"'
      throw fail(`there are ${cells.length} values for the ${this.columns.length} ${headings}`)
    }
    this.#delimiter = delimiter
    for (const [index, column] of this.columns.entries()) {
      if (!isNeeded(column)) {
        this.values.push(Number.NaN)
        continue
      }
      const cell = cells[index]
      const reading = readNumber(cell)
      const value = reading?.value ?? specialNumber(cell)
      if (value === undefined) throw fail(`${quoted(cell)} under ${quoted(column.heading)} is not a number`)
      if (reading?.doubtful)
        this.#doubtful.push({ index: this.values.length, mark: reading.doubtful, cell, line: line.number })
      addEvidence(this.#evidence, reading)
      this.values.push(value)
    }
  }

  /** Decides each number such as 1,234, now that all the others have been seen. */
  settleMarks(): void {
    for (const { index, mark, cell, line } of this.#doubtful) {
      const value = settle(this.values.at(index), mark, this.#evidence, this.#delimiter)
      if (value === undefined) throw doubtfulNumber(`${this.path}, line ${line}`, cell, this.values.at(index))
      this.values.set(index, value)
    }
  }
}

export interface CsvScan {
  blocks: CsvBlock[]
  /** The parameter of each numbered trace, from Anritsu's `!PARAMETER:` line. */
  parameters: string[]
  /** From the `! FREQ UNIT` line of Keysight's FieldFox. */
  hzPerUnit?: number
  /** The heading of a first column that holds time or power, in a table that is otherwise a VNA's. */
  otherSweep?: string
}

function headerOf(path: string, line: number, headings: string[]): CsvBlock | undefined {
  const columns = headings.map(parseColumn)
  const has = (role: Column['role']) => columns.some((column) => column.role === role)
  return has('frequency') && has('value') && !headings.some(readNumber) ? new CsvBlock(path, line, columns) : undefined
}

/** The table that rows go to after a line of text: a new one, the same one, or none. */
function afterText(path: string, block: CsvBlock | undefined, line: Line, comment: boolean): CsvBlock | undefined {
  const { cells } = splitLine(line.text.replace(COMMENT, '').replace(/^DATA /, ''))
  const header = headerOf(path, line.number, cells)
  if (header || comment || !block) return header ?? block
  if (block.values.length > 0 || line.number - block.headerLine > MOST_STRAY_LINES) return undefined
  if (cells.length !== block.columns.length) return block
  const withUnits = block.columns.map(({ heading }, column) => `${heading} ${cells[column]}`)
  return headerOf(path, block.headerLine, withUnits) ?? block
}

const OTHER_SWEEP = /^(?:time|power|t)\s*[([_ ]\s*(?:[mnpuµ]?s|sec|dBm)\b/i

/** With `stated`, the headings are passed over, and each run of rows has those columns. */
export function scanCsv(path: string, lines: Iterable<Line>, stated?: Column[]): CsvScan {
  const scan: CsvScan = { blocks: [], parameters: [] }
  let block: CsvBlock | undefined
  let begun = false
  for (const line of lines) {
    const { cells, delimiter } = splitLine(line.text)
    const first = cells.find(Boolean)
    if (first === undefined) continue
    const comment = COMMENT.test(first)
    // A row whose first cell is damaged is a row all the same, and must not be passed over.
    const row = !comment && (readNumber(first) || cells.filter(readNumber).length > 1)
    if (row && stated && !block && (cells.length === stated.length || cells.filter(readNumber).length > 2))
      block = new CsvBlock(path, 0, stated)
    if (row && block?.values.length === 0 && !block.isHeaderOf(cells)) block = undefined
    if (row && block) {
      if (block.values.length === 0) scan.blocks.push(block)
      checkLimit(path, 'the number of columns', scan.blocks.length * block.columns.length, 'variables')
      block.add(cells, delimiter, line)
      continue
    }
    if (row && scan.blocks.some(({ columns }) => columns.filter(isNeeded).length > 1)) {
      const message = `${path}, line ${line.number}: these numbers follow a line of text that is no header; remove that line`
      throw new PolarstreamError('FILE_MALFORMED', message)
    }
    const text = cells.filter(Boolean).join(' ')
    const [, key, value] = /^!\s*(PARAMETER:|FREQ UNIT)(.*)/i.exec(text) ?? []
    if (key?.endsWith(':')) scan.parameters = value.toUpperCase().match(/\S+/g) ?? []
    else if (key) scan.hzPerUnit = HZ_PER_UNIT.get(value.trim().toLowerCase())
    else if (/^BEGIN(?: \S+)?$/i.test(text)) begun = true
    else if (!stated) block = afterText(path, block, line, comment)
    else if (!comment || /\b(?:trace|channel)\b/i.test(text)) block = undefined
    if (cells.length > 1 && OTHER_SWEEP.test(first.replace(COMMENT, ''))) scan.otherSweep = first
    if (/^END\b/i.test(text)) begun = false
  }
  if (begun) throw truncated(path, 'its data has a BEGIN but no END')
  if (block?.isHeaderOf([]) && scan.blocks.length === 0) throw truncated(path, 'it has headings but no numbers')
  for (const each of scan.blocks) each.settleMarks()
  return scan
}
