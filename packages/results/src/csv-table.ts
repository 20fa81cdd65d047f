// RFC 4180, with line feeds.
import { guardCell } from './cell-text.ts'

export type Cell = string | number | boolean | null
export type Column<Row> = [name: string, read: (row: Row) => Cell]

function csvCell(value: Cell): string {
  if (typeof value !== 'string') return String(value ?? '')
  const text = guardCell(value)
  // Quotes also set an id such as 007 apart from a number.
  return /[",;\t\r\n]|^[\s\d.]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

/** Numbers keep all their digits, and null is an empty cell. */
export const csvCells = (values: readonly Cell[]): string => values.map(csvCell).join(',')

export function tableCsv<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const lines = [columns.map(([name]) => name), ...rows.map((row) => columns.map(([, read]) => read(row)))]
  return lines.map((cells) => `${csvCells(cells)}\n`).join('')
}
