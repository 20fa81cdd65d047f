// A campaign file being drafted, and its text.

export type Value = string | number | Value[] | { [key: string]: Value }

/** One key. With `guess`, the file does not state the value, and the text says what it rests on. */
export interface Line {
  key: string
  value: Value
  guess?: string
  /** Where in the file the value comes from. */
  source?: string
}

export interface Draft {
  sounder: Line[]
  data: Line[]
  locations?: Line[][] | Line
  pathLists?: Line[][]
}

/** What a file holds, as lines of text, and a draft for it or the reason why there is none. */
export interface Inspection {
  listing: string[]
  draft: Draft | string
  /** The folder that holds all files of the draft, if that is not the inspected file's own. */
  top?: string
}

const READ_AS_OTHER = /^(?:null|true|false|yes|no|on|off|nan|inf)$/i

function flow(value: Value): string {
  if (typeof value === 'number') return String(value)
  if (typeof value === 'string')
    return /^[a-z][\w./-]*$/i.test(value) && !READ_AS_OTHER.test(value) ? value : JSON.stringify(value)
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`
  return `{ ${Object.entries(value)
    .map(([key, inner]) => `${key}: ${flow(inner)}`)
    .join(', ')} }`
}

/** Names come from the file, so one with a line break must not end the comment. */
export const comment = (text: string): string => `# ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, '?')}`.trimEnd()

function lineText({ key, value, guess, source }: Line): string {
  const remark = guess ? `GUESS: ${guess}` : source
  return `${key}: ${flow(value)}${remark ? `  ${comment(remark)}` : ''}`
}

function section(key: string, content: Line[] | Line[][] | Line | undefined): string[] {
  if (!Array.isArray(content)) return content ? [lineText(content)] : []
  const lines = content.flatMap((item) =>
    Array.isArray(item)
      ? item.map((line, index) => `  ${index === 0 ? '-' : ' '} ${lineText(line)}`)
      : `  ${lineText(item)}`,
  )
  return lines.length > 0 ? [`${key}:`, ...lines] : []
}

export function draftText(campaign: string, draft: Draft): string[] {
  return [
    comment(
      'A draft campaign file. The data does not state what is marked as a guess, and a wrong guess gives wrong figures:',
    ),
    comment('correct each one, then delete its remark.'),
    lineText({ key: 'campaign', value: campaign }),
    ...(['sounder', 'data', 'locations', 'pathLists'] as const).flatMap((key) => section(key, draft[key])),
  ]
}
