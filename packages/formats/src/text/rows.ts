import { PolarstreamError } from '@polarstream/core'
import { CsvError, parse } from 'csv-parse/sync'
import { eachLine } from './pieces.ts'

export interface TableRow {
  /** In the file, from 1. */
  line: number
  /** Trimmed, and otherwise as written: `007` stays `007`. */
  cells: string[]
  /** Where the file stores a cell as a number, so that its text need not be interpreted. */
  numbers?: (number | undefined)[]
}

export const DELIMITERS = ['\t', ';', ',', '|']

/** The delimiter that a line such as `sep=;` names, as Excel reads it. */
export const statedDelimiter = (line: string): string | undefined => /^"?sep=(.)"?[,;\t ]*$/i.exec(line)?.[1]

function visitFilled(record: string[], line: number, visit: (row: TableRow) => void): void {
  const cells = record.map((cell) => cell.trim())
  // A table that was copied from a chat or a README may still have its code fences.
  const isFence = cells.length === 1 && cells[0].startsWith('```')
  if (cells.some(Boolean) && !isFence) visit({ line, cells })
}

/** Returns the line at which a quotation mark is left open, if one is. */
function parseQuoted(text: string, delimiter: string, visit: (row: TableRow) => void, mostRows?: number) {
  let linesRead = 0
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      to: mostRows,
      on_record(record: string[], { lines }) {
        visitFilled(record, linesRead + 1, visit)
        linesRead = lines
        return null
      },
    })
    return undefined
  } catch (cause) {
    if (cause instanceof CsvError) return linesRead + 1
    throw cause
  }
}

/** A header lies within so much of the start. */
const TRIAL_CHARACTERS = 2 ** 20

/** A trial, which gives what it could read and never throws. */
export function firstRows(text: string, delimiter: string, mostRows: number): TableRow[] {
  const rows: TableRow[] = []
  parseQuoted(text.slice(0, TRIAL_CHARACTERS), delimiter, (row) => rows.push(row), mostRows)
  return rows
}

/** Visits the rows that hold anything. */
export function forEachRow(
  pieces: Iterable<string>,
  path: string,
  delimiter: string,
  visit: (row: TableRow) => void,
): void {
  let linesBefore = 0
  for (const text of pieces) {
    if (text.includes('"')) {
      const openAt = parseQuoted(text, delimiter, ({ line, cells }) => visit({ line: linesBefore + line, cells }))
      if (openAt !== undefined) {
        const message = `${path}, line ${linesBefore + openAt}: a quotation mark is not closed where its cell ends; close it or remove it`
        throw new PolarstreamError('FILE_MALFORMED', message)
      }
    } else {
      // Without quotation marks a line is a row, and splitting it is several times faster than parsing it.
      for (const [line, number] of eachLine([text], linesBefore + 1)) visitFilled(line.split(delimiter), number, visit)
    }
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) linesBefore++
  }
}
