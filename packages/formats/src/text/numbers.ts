// Numbers as spreadsheets and people write them.
import { PolarstreamError } from '@polarstream/core'
import { quoted } from '../failures.ts'

export type Mark = '.' | ','

const PLAIN = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i
/** 1,234 or 1.234: a decimal, or a whole number with its thousands marked. */
const DOUBTFUL = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?$/

export interface Reading {
  /** Taking a doubtful mark as the decimal one. */
  value: number
  /** The decimal mark that this spelling proves to be in use. */
  proves?: Mark
  grouped?: boolean
  /** The mark, if it could be either kind. */
  doubtful?: Mark
}

const otherMark = (mark: Mark): Mark => (mark === '.' ? ',' : '.')

/** Undefined for anything but a finite number. */
export function readNumber(cell: string): Reading | undefined {
  // NFKC turns full-width digits and no-break spaces into plain ones.
  const text = /^[ -~]*$/.test(cell) ? cell : cell.normalize('NFKC').replace('\u2212', '-').replaceAll('\u2019', "'")
  const mark = /[.,]/.exec(text)?.[0] as Mark | undefined
  if (PLAIN.test(text)) {
    const value = Number(text.replace(',', '.'))
    if (!Number.isFinite(value)) return undefined
    return DOUBTFUL.test(text) ? { value, doubtful: mark } : { value, proves: mark }
  }
  const separator = GROUPED.exec(text)?.[1]
  if (separator === undefined) return undefined
  const value = Number(text.replaceAll(separator, '').replace(',', '.'))
  const proves = separator === '.' || separator === ',' ? otherMark(separator) : mark
  return Number.isFinite(value) ? { value, proves, grouped: separator === mark } : undefined
}

/** What some cells prove about the way their numbers are written. */
export interface Evidence {
  decimalMarks: Set<Mark>
  grouped: boolean
}

export function addEvidence(evidence: Evidence, reading: Reading | undefined): void {
  if (reading?.proves) evidence.decimalMarks.add(reading.proves)
  evidence.grouped ||= reading?.grouped === true
}

export function evidenceOf(cells: Iterable<string>): Evidence {
  const evidence: Evidence = { decimalMarks: new Set(), grouped: false }
  for (const cell of cells) addEvidence(evidence, readNumber(cell))
  return evidence
}

export function doubtfulNumber(where: string, cell: string, value: number): PolarstreamError {
  return new PolarstreamError(
    'FILE_AMBIGUOUS',
    `${where}: ${quoted(cell)} may be ${value} or ${Math.round(value * 1000)}; ` +
      'save the file with decimal points and no thousands separators',
  )
}

/** The value of a number such as 1,234, or undefined if the evidence leaves it open. */
export function settle(
  value: number,
  mark: Mark,
  { decimalMarks, grouped }: Evidence,
  delimiter: string,
): number | undefined {
  if (decimalMarks.has(otherMark(mark)))
    return grouped && !decimalMarks.has(mark) ? Math.round(value * 1000) : undefined
  // Semicolons part the cells where, and because, the comma is the decimal mark.
  return mark === '.' || decimalMarks.has(mark) || delimiter === ';' ? value : undefined
}
