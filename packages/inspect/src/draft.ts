// A campaign file being drafted, and its text.
import { BLANK } from '@polarstream/campaign/drafting'

export type Value = string | number | boolean | Value[] | { [key: string]: Value }

/** One key. Its remark says how far the value can be trusted. */
export interface Line {
  key: string
  value: Value
  /** The file does not state the value, and this is the evidence for the guess. */
  guess?: string
  /** Where in the file the value comes from, or what to write in place of a blank. */
  remark?: string
  /** The line is a comment, to be switched on by a user to whom it applies. */
  offered?: boolean
  /** The keys of a map, each on a line of its own, in place of `value`. */
  lines?: Line[]
}

/** A value that the user has to give. */
export const blank = (key: string, what: string): Line => ({ key, value: BLANK, remark: what })
export const offer = (key: string, value: Value, when: string): Line => ({ key, value, remark: when, offered: true })

export interface Draft {
  sounder: Line[]
  data: Line[]
  locations?: Line[][] | Line
  pathLists?: Line[][]
}

/** What a file holds and what it shows, as lines of text, and a draft for it or the reason why there is none. */
export interface Inspection {
  listing: string[]
  draft: Draft | string
  /** The files that the draft covers. */
  covered?: string[]
  /** The folder that holds all files of the draft, if that is not the inspected file's own. */
  top?: string
}

/** How the draft spells a path, which depends on where it will be saved. */
export type Spell = (path: string) => string

const READ_AS_OTHER = /^(?:null|true|false|yes|no|on|off|nan|inf)$/i

export function flow(value: Value): string {
  if (typeof value === 'string')
    return /^[a-z][\w./-]*$/i.test(value) && !READ_AS_OTHER.test(value) ? value : JSON.stringify(value)
  if (typeof value !== 'object') return String(value)
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`
  const entries = Object.entries(value).map(([key, inner]) => `${key}: ${flow(inner)}`)
  return `{ ${entries.join(', ')} }`
}

/** Names come from the file, so one with a line break must not end the comment. */
export const comment = (text: string): string => `# ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, '?')}`.trimEnd()

const indented = (lines: string[]) => lines.map((line) => `  ${line}`)

function lineText({ key, value, guess, remark, offered, lines }: Line): string[] {
  const after = guess ? `GUESS: ${guess}` : remark
  const text = `${key}:${lines ? '' : ` ${flow(value)}`}${after ? `  ${comment(after)}` : ''}`
  return [offered ? `# ${text}` : text, ...indented(lines?.flatMap(lineText) ?? [])]
}

function section(key: string, content: Line[] | Line[][] | Line | undefined): string[] {
  if (!Array.isArray(content)) return content ? lineText(content) : []
  const lines = content.flatMap((item) =>
    Array.isArray(item) ? item.flatMap(lineText).map((text, at) => `${at === 0 ? '-' : ' '} ${text}`) : lineText(item),
  )
  return lines.length > 0 ? [`${key}:`, ...indented(lines)] : []
}

export function draftText(campaign: string, draft: Draft): string[] {
  const body = (['sounder', 'data', 'locations', 'pathLists'] as const).flatMap((key) => section(key, draft[key]))
  const steps = [
    [BLANK, `Replace each ${BLANK}. The data does not contain that value, and "analyze" needs it.`],
    ['# GUESS:', 'Check each guess, since a wrong one gives wrong figures. Then delete its comment.'],
    ['  # ', 'Where a key is switched off by a #, remove the # if its comment applies to your data.'],
  ].filter(([sign], at) => body.some((line) => (at === 2 ? /^\s+# /.test(line) : line.includes(sign))))
  return [
    ...['A draft campaign file.', ...steps.map(([, step]) => `- ${step}`)].map(comment),
    ...lineText({ key: 'campaign', value: campaign }),
    ...body,
  ]
}
