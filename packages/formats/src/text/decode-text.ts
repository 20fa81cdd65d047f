import { isUtf8 } from 'node:buffer'
import { PolarstreamError } from '@polarstream/core'
import { type ByteSource, blocksOf, headOf, openFileSource } from '../byte-source.ts'
import { unsupported } from '../failures.ts'
import { foreignFormat } from '../foreign-formats.ts'
import { checkLimit } from '../limits.ts'

export const SNIFFED_BYTES = 4096

/** The encoding that a byte-order mark, or the zero bytes of UTF-16 without one, puts beyond doubt. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8'
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be'
  const head = bytes.subarray(0, SNIFFED_BYTES)
  const zeros = [0, 0]
  for (const [at, byte] of head.entries()) if (byte === 0) zeros[at % 2]++
  if (Math.max(...zeros) <= head.length / 8 + Math.min(...zeros)) return undefined
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be'
}

/** Whether a file that begins so is text in some encoding.  */
export function isText(head: Uint8Array): boolean {
  const text = new TextDecoder(markedEncoding(head)).decode(head)
  return ![...text].some((character) => character < '\t')
}

/**
 * Much Western text is valid Shift JIS by accident ("Müller", "it’s", "A–B"). There a double-byte character is rare (its
 * first byte is above 0x9f), or it has swallowed the next letter of a Latin word. Japanese comes in runs that hold kana
 * or everyday kanji. Chinese and Korean code pages come out as half-width kana, so a run with those counts against it too.
 */
function likenessToJapanese(bytes: Uint8Array): 'sure' | 'likely' | undefined {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1')
  let balance = 0
  let sure = false
  for (const { 0: run, index } of text.matchAll(/(?:[\x81-\x9f\xe0-\xfc][\x40-\xfc]|[\xa1-\xdf]){1,64}/g)) {
    const everyday = /^(?:[\x81-\x9f\xe0-\xfc].)+$/s.test(run) && /^(?:..)*[\x81-\x9f]/s.test(run)
    const neighbours = (text[index - 1] ?? '') + (text[index + run.length] ?? '')
    const katakana = /^(?:\x83.|\x81\x5b){2,}$/s.test(run)
    const swallowsLetters = !katakana && /^(?:.[A-Za-z])+$/s.test(run)
    const inLatinWord = swallowsLetters ? /[A-Za-z]/.test(neighbours) : run.length <= 2 && /[a-z]/.test(neighbours)
    const japanese = everyday && !inLatinWord
    balance += japanese ? run.length : -run.length
    sure ||= japanese && run.length > 2 && !swallowsLetters
  }
  if (balance <= 0) return undefined
  return sure ? 'sure' : 'likely'
}

function decoderFor(encoding: string, fileName: string, fatal: boolean) {
  try {
    return new TextDecoder(encoding, { fatal })
  } catch (cause) {
    const message = `${fileName}: the encoding "${encoding}" is unknown; use a name such as utf-8, shift_jis or windows-1252`
    throw new PolarstreamError('CAMPAIGN_INVALID', message, { cause })
  }
}

function strictly(bytes: Uint8Array, encoding: string, fileName: string): string | undefined {
  const decoder = decoderFor(encoding, fileName, true)
  try {
    // This way gives one byte a character for plain text, and so half the memory.
    if (decoder.encoding === 'utf-8') return decoder.decode(bytes)
    // Without `stream`, some releases of Node take windows-1252 for Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch {
    return undefined
  }
}

function undecodable(bytes: Uint8Array, fileName: string, encoding: string | undefined): PolarstreamError {
  const loose = new TextDecoder(encoding).decode(bytes)
  const line = loose.slice(0, loose.indexOf('\ufffd')).split(/\r\n?|\n/).length
  const where = `${fileName}, line ${line}`
  if (encoding)
    return new PolarstreamError('FILE_MALFORMED', `${where}: this is not valid ${encoding}; save the file as UTF-8`)
  return new PolarstreamError(
    'FILE_AMBIGUOUS',
    `${where}: the text is in a legacy encoding that its bytes do not tell (it is not UTF-8, UTF-16 or Shift JIS); ` +
      'save the file as UTF-8 (a logbook or path list may instead have an "encoding" key, such as windows-1252)',
  )
}

function requireText(head: Uint8Array, fileName: string): void {
  if (isText(head)) return
  throw (
    foreignFormat(fileName, head) ??
    unsupported(fileName, 'this is not text; if it is a workbook, save the sheet as CSV')
  )
}

export type Warn = (warning: string) => void

/** Text with `\n` for every kind of line end and no byte-order mark. A mark overrules `encoding`. */
export function decodeText(bytes: Uint8Array, fileName: string, encoding?: string, warn?: Warn): string {
  checkLimit(fileName, 'the size in bytes of this text file', bytes.length, 'textBytes')
  requireText(bytes.subarray(0, SNIFFED_BYTES), fileName)
  const known = markedEncoding(bytes) ?? encoding ?? (isUtf8(bytes) ? 'utf-8' : undefined)
  const likeness = known ? undefined : likenessToJapanese(bytes)
  const chosen = known ?? (likeness && 'shift_jis')
  const text = chosen && strictly(bytes, chosen, fileName)
  if (text === undefined) throw undecodable(bytes, fileName, known)
  if (text.includes('\0')) throw unsupported(fileName, 'it holds zero bytes, so it is not text; save it as UTF-8')
  if (likeness === 'likely') {
    const sample = /[ -~]{0,6}[^\0-~]+/.exec(text)?.[0]
    warn?.(
      `${fileName}: its encoding is guessed to be Shift JIS, from very few characters, as in "${sample}"; if that is garbled, give "encoding", such as windows-1252`,
    )
  }
  // DOS programs end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r\n?/g, '\n')
}

export function decodeSource(source: ByteSource, encoding?: string, warn?: Warn): string {
  const { path, size } = source
  requireText(headOf(source, SNIFFED_BYTES), path)
  checkLimit(path, 'the size in bytes of this text file', size, 'textBytes')
  return decodeText(headOf(source, size), path, encoding, warn)
}

/** A whole text file, through `decodeText`. */
export async function readText(path: string, encoding?: string): Promise<string> {
  const source = openFileSource(path)
  try {
    return decodeSource(source, encoding)
  } finally {
    source.close()
  }
}

export interface Line {
  /** From 1. */
  number: number
  text: string
  /** False for a last line with no line end, which may have been cut short. */
  ended: boolean
}

/** An instrument's file, line by line. All that matters in it is ASCII, so a comment in an unknown code page does no harm. */
export function* linesOf(source: ByteSource, encoding = 'utf-8'): Generator<Line> {
  const decoder = decoderFor(markedEncoding(headOf(source, SNIFFED_BYTES)) ?? encoding, source.path, false)
  let rest = ''
  let number = 0
  for (const block of blocksOf(source, 2 ** 16)) {
    // A CR at the end of a block waits, in case its LF is in the next.
    const lines = (rest + decoder.decode(block, { stream: true })).split(/\r\n|\n|\r(?!$)/)
    rest = lines.pop() ?? ''
    for (const text of lines) yield { number: ++number, text, ended: true }
    checkLimit(source.path, `the length of line ${number + 1}`, rest.length, 'lineCharacters')
  }
  if (rest && rest !== '\x1a') yield { number: number + 1, text: rest.replace(/\r$/, ''), ended: rest.endsWith('\r') }
}
