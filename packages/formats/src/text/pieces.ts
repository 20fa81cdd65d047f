// A text as pieces of whole lines, so that a large file need not be in memory at once.
import { isUtf8 } from 'node:buffer'
import { type ByteSource, blocksOf, headOf, openFileSource } from '../byte-source.ts'
import { checkLimit } from '../limits.ts'
import { decodeSource, decodeText, markedEncoding, SNIFFED_BYTES, type Warn } from './decode-text.ts'

export interface TextPieces {
  /** The first piece, which is all of a small file. */
  head: string
  /** Every piece but the last ends with a line end. */
  pieces(): Iterable<string>
}

const PIECE_BYTES = 2 ** 16
const HEAD_BYTES = 2 ** 20
const [LINE_FEED, QUOTE] = [0x0a, 0x22]

export const wholeText = (text: string): TextPieces => ({ head: text, pieces: () => [text] })

/** Cuts after a line feed, but not between quotation marks, where it would be part of a cell. */
function* bytePieces(source: ByteSource): Generator<Buffer> {
  let held: Buffer[] = []
  let quoted = false
  let position = 0
  for (const block of blocksOf(source, PIECE_BYTES)) {
    position += block.length
    const end = block.lastIndexOf(LINE_FEED) + 1
    let quotedAtEnd = quoted
    for (let at = block.indexOf(QUOTE); at >= 0; at = block.indexOf(QUOTE, at + 1)) {
      quoted = !quoted
      if (at < end) quotedAtEnd = quoted
    }
    if (end === 0 || quotedAtEnd || position < HEAD_BYTES) {
      held.push(block)
      continue
    }
    yield Buffer.concat([...held, block.subarray(0, end)])
    held = [block.subarray(end)]
  }
  yield Buffer.concat(held)
}

function isAllUtf8(source: ByteSource): boolean {
  for (const piece of bytePieces(source)) if (!isUtf8(piece)) return false
  return true
}

/** A large UTF-8 file is read again for each pass. Any other text is decoded once, as a whole. */
export function textPieces(source: ByteSource, encoding: string | undefined, warn: Warn): TextPieces {
  const { path, size } = source
  checkLimit(path, 'the size in bytes of this text file', size, 'textBytes')
  const stated = markedEncoding(headOf(source, SNIFFED_BYTES)) ?? encoding ?? 'utf-8'
  if (size < 2 * HEAD_BYTES || !/^utf-?8$/i.test(stated) || !isAllUtf8(source))
    return wholeText(decodeSource(source, encoding, warn))
  function* pieces(): Generator<string> {
    const again = openFileSource(path)
    try {
      for (const bytes of bytePieces(again)) yield decodeText(bytes, path, 'utf-8')
    } finally {
      again.close()
    }
  }
  const [head] = pieces()
  return { head, pieces }
}

/** Each line with its number, without making a list of them. */
export function* eachLine(pieces: Iterable<string>, firstLine = 1): Generator<[string, number]> {
  let line = firstLine
  for (const text of pieces) {
    for (let start = 0; start < text.length; line++) {
      const end = text.indexOf('\n', start)
      yield [text.slice(start, end < 0 ? undefined : end), line]
      start = end < 0 ? text.length : end + 1
    }
  }
}
