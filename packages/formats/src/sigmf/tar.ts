// The members of a tar file (POSIX ustar and pax, and GNU long names), by position.
import { type ByteSource, bytesAt, sliceOf } from '../byte-source.ts'
import { malformed } from '../failures.ts'
import { checkLimit } from '../limits.ts'
import { cString } from '../matlab/elements.ts'

const BLOCK_BYTES = 512

export const isTar = (head: Buffer): boolean => head.toString('latin1', 257, 262) === 'ustar'

function sizeOf(header: Buffer): number {
  // GNU tar writes 8 GiB and more in base 256.
  return header[124] === 0x80
    ? Number(header.readBigUInt64BE(128))
    : Number.parseInt(header.toString('latin1', 124, 136), 8)
}

export function tarMembers(source: ByteSource): Map<string, ByteSource> {
  const members = new Map<string, ByteSource>()
  let extended: { name?: string; size?: string } = {}
  for (let position = 0, count = 1; ; count++) {
    checkLimit(source.path, 'the number of members', count, 'variables')
    const header = bytesAt(source, position, BLOCK_BYTES, 'the next member of the archive')
    if (header[0] === 0) return members
    const size = extended.size ? Number(extended.size) : sizeOf(header)
    if (!isTar(header) || !(size >= 0)) throw malformed(source.path, `the tar header at byte ${position} is unsound`)
    const body = sliceOf(source, position + BLOCK_BYTES, size, 'a member of the archive')
    position += BLOCK_BYTES * (1 + Math.ceil(size / BLOCK_BYTES))
    const kind = header.toString('latin1', 156, 157)
    if (kind === 'x' || kind === 'L') {
      checkLimit(source.path, 'the size in bytes of a tar header', size, 'headerBytes')
      const text = cString(bytesAt(body, 0, size, 'a tar header'))
      extended =
        kind === 'L'
          ? { name: text }
          : { name: /^\d+ path=(.*)$/m.exec(text)?.[1], size: /^\d+ size=(\d+)$/m.exec(text)?.[1] }
      continue
    }
    const name = [header.subarray(345, 500), header.subarray(0, 100)].map(cString).filter(Boolean).join('/')
    if (kind === '0' || kind === '\0') members.set(extended.name ?? name, body)
    extended = {}
  }
}
