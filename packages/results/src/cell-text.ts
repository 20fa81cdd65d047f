// A spreadsheet runs a cell that starts with one of these, or with their full-width forms, as a formula.
const FORMULA = /^'*[=+\-@\t\r\n＝＋－＠]/

/** Puts an apostrophe before a text that a spreadsheet would run, and before one that already looks escaped. */
export const guardCell = (text: string): string => (FORMULA.test(text) ? `'${text}` : text)

/** The inverse, for the text cells of our own files. */
export const unguardCell = (cell: string): string => (cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell)
