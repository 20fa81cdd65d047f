// Plain text for a terminal 100 columns wide.
import { firstOf } from '@polarstream/core'
import type { Interval, LocationResult } from '@polarstream/schemas'
// These two load in less than half the time of string-width and wrap-ansi, and every command loads them.
import widthOf from 'fast-string-width'
import { wrapAnsi } from 'fast-wrap-ansi'
import { type Figure, figureValue } from './figure.ts'

const COLUMNS = 100
export const EMPTY = '-'

/** Shows as escapes the characters that would move the cursor, recolour the terminal or reverse the text. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

function headOf(text: string, width: number): string {
  let head = ''
  for (const character of text) {
    if (widthOf(head + character) > width) break
    head += character
  }
  return head
}

/** Cuts the middle out of a long name: ids tend to differ at their ends. */
export function shortened(name: string, width: number): string {
  const text = printable(name)
  if (widthOf(text) <= width) return text
  const reversed = (part: string) => [...part].reverse().join('')
  return `${headOf(text, Math.floor((width - 1) / 2))}…${reversed(headOf(reversed(text), Math.floor(width / 2)))}`
}

/** Breaks a paragraph at its spaces. Lines after the first are indented under `lead`. */
export function wrapped(text: string, lead = ''): string[] {
  const lines = wrapAnsi(printable(text), COLUMNS - lead.length, { hard: true }).split('\n')
  return lines.map((line, i) => (i === 0 ? lead : ' '.repeat(lead.length)) + line)
}

/** Indented columns: the first `textColumns` flush left, the others flush right. */
export function aligned(rows: string[][], textColumns = 1): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => widthOf(row[column]))))
  const padded = (cell: string, column: number) => {
    const padding = ' '.repeat(widths[column] - widthOf(cell))
    return column < textColumns ? cell + padding : padding + cell
  }
  return rows.map((row) => `  ${row.map(padded).join('  ')}`.trimEnd())
}

export function decimal(value: number | null | undefined, digits = 1): string {
  if (value === null || value === undefined) return EMPTY
  return Number.isFinite(value) ? value.toFixed(digits).replace(/^-(?=[0.]*$)/, '') : value > 0 ? 'inf' : '-inf'
}

export const percent = (share: number | null | undefined): string =>
  typeof share === 'number' ? `${decimal(100 * share)}%` : EMPTY

/** A location's figure with one decimal at most, as the terminal is narrow. */
export function figureCell(figure: Figure, result: LocationResult): string {
  const value = figureValue(figure, result)
  if (figure.unit === 'linear') return value?.toExponential(1) ?? EMPTY
  return figure.unit === 'share' ? percent(value) : decimal(value, Math.min(1, figure.decimals))
}

export function withInterval(
  value: number | null | undefined,
  interval: Interval | null | undefined,
  digits: number,
): string {
  const ends = interval ? ` [${decimal(interval.low, digits)}, ${decimal(interval.high, digits)}]` : ''
  return decimal(value, digits) + ends
}

export const someOf = (ids: string[]): string => firstOf(ids, 3)

/** Blocks of lines, with an empty line between those that hold any. */
export function paragraphs(blocks: string[][]): string {
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n')
}
