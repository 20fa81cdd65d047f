import { PolarstreamError } from '@polarstream/core'
import { CsvError, parse } from 'csv-parse/sync'

export interface TableRow {
  /** In the file, from 1. */
  line: number
  /** Trimmed, and otherwise as written: `007` stays `007`. */
  cells: string[]
}

export const DELIMITERS = ['\t', ';', ',', '|']

/** The delimiter that a line such as `sep=;` names, as Excel reads it. */
export const statedDelimiter = (line: string): string | undefined => /^"?sep=(.)"?[,;\t ]*$/i.exec(line)?.[1]

/** The rows that hold anything. With `mostRows` it is a trial, which gives what it could read and never throws. */
export function splitRows(text: string, path: string, delimiter: string, mostRows?: number): TableRow[] {
  const rows: TableRow[] = []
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
        const cells = record.map((cell) => cell.trim())
        if (cells.some(Boolean)) rows.push({ line: linesRead + 1, cells })
        linesRead = lines
        return []
      },
    })
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause
    const message = `${path}, line ${linesRead + 1}: a quotation mark is not closed where its cell ends; close it or remove it`
    if (mostRows === undefined) throw new PolarstreamError('FILE_MALFORMED', message, { cause })
  }
  return rows
}
