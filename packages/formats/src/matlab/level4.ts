// MAT-files of MATLAB 4, which many instruments still write: matrices, each after a header of five integers.
import { numberType, typeName } from '../array/number-type.ts'
import { plainItem } from '../array/read-box.ts'
import { type ByteSource, bytesAt, sliceOf } from '../byte-source.ts'
import { type Contents, type Entry, lastOfEachName, storedEntry, unreadableEntry } from '../catalogue.ts'
import { malformed } from '../failures.ts'
import { checkedArrayBytes, checkLimit } from '../limits.ts'
import { whyNotNumeric } from './classes.ts'
import { cString, uint32At } from './elements.ts'

const HEADER_BYTES = 20
const LONGEST_NAME = 256
const STORAGE = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1']
const CLASSES = ['numeric', 'char', 'sparse']

function parseHeader(bytes: Buffer) {
  for (const littleEndian of [true, false]) {
    const [code, rows, columns, imaginary, nameBytes] = [0, 4, 8, 12, 16].map((at) => uint32At(bytes, at, littleEndian))
    // The code's four decimal digits: the byte order, 0, the storage type and the class.
    const digits = code - (littleEndian ? 0 : 1000)
    const type = numberType(STORAGE[Math.floor(digits / 10)], littleEndian)
    const matlabClass = CLASSES[digits % 10]
    if (type && matlabClass && imaginary <= 1 && nameBytes >= 2 && nameBytes <= LONGEST_NAME) {
      return { type, matlabClass, shape: [rows, columns], complex: imaginary === 1, nameBytes }
    }
  }
  return undefined
}

/** The format has no signature, so this asks for a valid header and a printable name, as far as `head` goes. */
export function isLevel4(head: Buffer): boolean {
  const header = head.length >= HEADER_BYTES && parseHeader(head)
  return header
    ? /^(?:[ -~]+\0*)?$/.test(head.toString('latin1', HEADER_BYTES, HEADER_BYTES + header.nameBytes))
    : false
}

export function readLevel4(source: ByteSource): Contents {
  const { path } = source
  const entries: Entry[] = []
  for (let position = 0; position < source.size; ) {
    checkLimit(path, 'the number of variables', entries.length + 1, 'variables')
    const header = parseHeader(bytesAt(source, position, HEADER_BYTES, 'the next matrix'))
    if (!header) throw malformed(path, `what begins at byte ${position} is not a matrix`)
    const { type, matlabClass, shape, complex, nameBytes } = header
    const name = cString(bytesAt(source, position + HEADER_BYTES, nameBytes, "a matrix's name"))
    const partBytes = checkedArrayBytes(path, shape, type.bytes)
    position += HEADER_BYTES + nameBytes
    const [real, apart] = Array.from({ length: complex ? 2 : 1 }, (_, part) => ({
      source: sliceOf(source, position + part * partBytes, partBytes, `the matrix "${name}"`),
      item: plainItem(type),
    }))
    position += apart ? 2 * partBytes : partBytes
    const array = { shape, firstAxisFastest: true, ...real, apart }
    entries.push(
      matlabClass === 'numeric'
        ? storedEntry({ name, shape, type: typeName(type, complex), complex }, () => array)
        : unreadableEntry(name, shape, matlabClass, whyNotNumeric(matlabClass)),
    )
  }
  const variables = entries.map((entry) => ({ name: entry.info.name, entries: [entry] }))
  return { format: 'MAT v4', entries: lastOfEachName(path, variables) }
}
