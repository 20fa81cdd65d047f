// `inspect` leaves a blank for each value that it cannot know. A campaign with one does not load.
import { invalid } from '../failures.ts'

/** It stands for a value, or with a number after it for a key of `columns`. */
export const BLANK = 'FILL_IN'

/** A line with a blank before its remark. */
const LINE_WITH_BLANK = new RegExp(
  String.raw`^\s*(?:- )?((?:[^#"]|"[^"]*")*?(?<![\w"/.])${BLANK}(?:_\d+)?(?![\w"/.])(?:[^#"]|"[^"]*")*)(?:#(.*))?$`,
)

/** Asks for all blanks at once, each with the remark that the draft has beside it. */
export function requireNoBlanks(text: string, fileName: string): void {
  if (!text.includes(BLANK)) return
  const blanks = text.split('\n').flatMap((line, index) => {
    const [, entry, remark] = LINE_WITH_BLANK.exec(line) ?? []
    return entry ? `  line ${index + 1}, ${entry.trim()}${remark ? `\n    ${remark.trim()}` : ''}` : []
  })
  if (blanks.length === 0) return
  const what = blanks.length > 1 ? `${blanks.length} values` : 'a value'
  throw invalid(
    fileName,
    `the data does not give ${what}; write ${blanks.length > 1 ? 'each' : 'it'} in place of ${BLANK}:\n${blanks.join('\n')}`,
  )
}
