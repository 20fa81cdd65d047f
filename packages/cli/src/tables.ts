// What the operator's commands print on standard output.
import { aligned, printable } from '@polarstream/results'

const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB']

export function sizeText(sizeBytes: number): string {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log10(Math.max(1, sizeBytes)) / 3))
  return `${(sizeBytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${SIZE_UNITS[power]}`
}

/** The text columns come first and are flush left. A table without rows is not printed. */
export function printTable(textHeadings: string[], numberHeadings: string[], rows: (string | number)[][]): void {
  if (rows.length === 0) return
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))))
  process.stdout.write(
    `${aligned([[...textHeadings, ...numberHeadings], ...cells], textHeadings.length).join('\n')}\n\n`,
  )
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`)
}
