import { readNumber } from './numbers.ts'
import type { TableRow } from './rows.ts'
import { columnKey } from './table.ts'

/** The header is looked for among so many rows. */
export const TRIAL_ROWS = 200

/**
 * The likeliest header among the first rows, how many of its headings are expected ones,
 * and a score by which to compare delimiters or sheets.
 */
export function findHeader(rows: TableRow[], expect: readonly string[]) {
  const expected = new Set(expect.map(columnKey))
  const candidates = rows.map((row) => {
    const filled = row.cells.filter((cell) => /[^\t;,|]/.test(cell))
    const known = new Set(filled.map(columnKey).filter((key) => expected.has(key))).size
    return { row, width: row.cells.length, filled, known }
  })
  const mostKnown = Math.max(...candidates.map(({ known }) => known))
  const mostFilled = Math.max(...candidates.map(({ filled }) => filled.length))
  const header = candidates.find(({ known, filled }) =>
    mostKnown > 0 ? known === mostKnown : filled.length > mostFilled / 2,
  )
  if (!header) return undefined
  // People leave out the last cells of a row, so a short row counts for something; a long one does not.
  const fits = candidates
    .filter(({ row }) => row.line >= header.row.line)
    .map(({ width }): number => (width === header.width ? 1 : width < header.width && width > 1 ? 0.7 : 0))
  const words = header.filled.filter((cell) => !readNumber(cell)).length
  const fit = fits.reduce((sum, each) => sum + each) / fits.length
  return { header: header.row, known: header.known, score: header.known * 1e6 + fit * words }
}
