import { PolarstreamError } from '@polarstream/core'
import { findHeader, TRIAL_ROWS } from './find-header.ts'
import { type TextPieces, wholeText } from './pieces.ts'
import { DELIMITERS, firstRows, forEachRow, statedDelimiter } from './rows.ts'
import { Table } from './table.ts'

/** Reads CSV as spreadsheets save it: commas, semicolons, tabs or `sep=`; title rows; empty rows. */
export function parseTable(
  given: string | TextPieces,
  path: string,
  expect: readonly string[] = [],
  warnings: string[] = [],
): Table {
  const { head, pieces } = typeof given === 'string' ? wholeText(given) : given
  const stated = statedDelimiter(/.*/.exec(head)?.[0] ?? '')
  const body = stated ? head.replace(/.*/, '') : head
  const [best] = (stated ? [stated] : DELIMITERS)
    .flatMap((delimiter) => {
      const found = findHeader(firstRows(body, delimiter, TRIAL_ROWS), expect)
      return found ? { delimiter, ...found } : []
    })
    // A table of one column scores the same with all, and may hold decimal commas: the first delimiter wins then.
    .sort((a, b) => b.score - a.score)
  if (!best) {
    // This throws if an open quotation mark has swallowed the header.
    forEachRow([body], path, ',', () => {})
    throw new PolarstreamError('FILE_MALFORMED', `${path} is empty; it needs a row of column names`)
  }
  const { header, delimiter } = best
  return new Table(path, header, {
    forEach: (visit) => forEachRow(pieces(), path, delimiter, visit),
    delimiter,
    warnings,
  })
}
