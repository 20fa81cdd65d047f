// MAT-files of MATLAB 5 to 7, by MathWorks' "MAT-File Format".
import { numberType } from '../array/number-type.ts'
import { plainItem, type StoredArray } from '../array/read-box.ts'
import { type ByteSource, bytesAt, sliceOf } from '../byte-source.ts'
import { type Contents, type Entry, lastOfEachName, storedEntry, unreadableEntry } from '../catalogue.ts'
import { malformed, truncated } from '../failures.ts'
import { checkInflatedSize, inflateHead, inflateWhole } from '../inflate.ts'
import { checkedArrayBytes, checkLimit, LIMITS, product } from '../limits.ts'
import type { Scratch } from '../scratch.ts'
import { memberName, numericTypeName, TOO_MANY_MEMBERS, whyNotNumeric } from './classes.ts'
import { cString, Elements, TAG_BYTES, uint32At } from './elements.ts'

export const MAT_HEADER_BYTES = 128
const [MATRIX, COMPRESSED] = [14, 15]
/** By their numbers in the file. */
const STORAGE = ['', 'i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'f4', '', 'f8', '', '', 'i8', 'u8']
const CLASSES =
  'unknown cell struct object char sparse double single int8 uint8 int16 uint16 int32 uint32 int64 uint64 function opaque'.split(
    ' ',
  )
const CONTAINERS = ['cell', 'struct', 'object']
/** Holds the flags, the sizes and the name of any variable. */
const HEAD_BYTES = 1024

interface Header {
  matlabClass: string
  complex: boolean
  shape: number[]
  name: string
}

function readHeader(elements: Elements): Header {
  const [flags = 0] = elements.integers()
  let matlabClass = CLASSES[flags & 0xff] ?? 'unknown'
  if (matlabClass === 'uint8' && flags & 0x200) matlabClass = 'logical'
  const shape = matlabClass === 'opaque' ? [] : elements.integers()
  // A sparse matrix may well be larger than any dense one.
  checkedArrayBytes(elements.source.path, shape, matlabClass === 'sparse' ? 0 : 1)
  return { matlabClass, complex: (flags & 0x800) !== 0, shape, name: cString(elements.bytes()) }
}

function readParts(elements: Elements, { name, shape, complex }: Header): StoredArray {
  const part = () => {
    const { type, body } = elements.next()
    // MATLAB stores each part in the narrowest type that holds its values, whatever the array's class.
    const stored = numberType(STORAGE[type], elements.littleEndian)
    if (stored && body.size === product(shape) * stored.bytes) return { source: body, item: plainItem(stored) }
    throw malformed(body.path, `"${name}" has the shape [${shape.join(', ')}] but ${body.size} bytes of type ${type}`)
  }
  return { shape, firstAxisFastest: true, ...part(), apart: complex ? part() : undefined }
}

function leafEntry(
  { name, shape, matlabClass, complex }: Header,
  parts: () => Parameters<typeof storedEntry>[1],
): Entry {
  const type = numericTypeName(matlabClass, complex)
  if (!type) return unreadableEntry(name, shape, matlabClass, whyNotNumeric(matlabClass))
  return storedEntry({ name, shape, type, complex }, parts())
}

function fieldNames(elements: Elements): string[] {
  const [width] = elements.integers()
  const names = elements.bytes()
  const count = width ? Math.floor(names.length / width) : 0
  return Array.from({ length: count }, (_, index) => cString(names.subarray(index * width, (index + 1) * width)))
}

/** Adds an uncompressed array to `entries`, or all that it contains, and returns its name. Members have no name of their own. */
function listArray(elements: Elements, entries: Entry[], depth = 0, nameAsMember?: string): string {
  const { path } = elements.source
  checkLimit(path, 'the depth of nested structs and cells', depth, 'nesting')
  const header = readHeader(elements)
  header.name = nameAsMember ?? header.name
  const { matlabClass, name, shape } = header
  if (!CONTAINERS.includes(matlabClass)) {
    entries.push(
      leafEntry(header, () => {
        const array = readParts(elements, header)
        return () => array
      }),
    )
    return name
  }
  if (matlabClass === 'object') elements.next()
  const fields = matlabClass === 'cell' ? [undefined] : fieldNames(elements)
  const count = product(shape)
  if (entries.length + count * fields.length > LIMITS.variables) {
    entries.push(unreadableEntry(name, shape, matlabClass, TOO_MANY_MEMBERS))
    return name
  }
  for (let member = 0; member < count * fields.length; member++) {
    const { type, body } = elements.next()
    if (type !== MATRIX) throw malformed(path, `a member of "${name}" is not an array`)
    const inner = memberName(name, Math.floor(member / fields.length), count, fields[member % fields.length])
    if (body.size > 0) listArray(new Elements(body, elements.littleEndian), entries, depth + 1, inner)
  }
  return name
}

/** A plain array is inflated when it is first read; a container now, as its members' names are spread all through it. */
async function listCompressed(source: ByteSource, littleEndian: boolean, scratch: Scratch, entries: Entry[]) {
  const head = inflateHead({ source }, HEAD_BYTES)
  const tag = head.size >= TAG_BYTES && bytesAt(head, 0, TAG_BYTES, 'a tag')
  if (!tag || uint32At(tag, 0, littleEndian) !== MATRIX)
    throw malformed(source.path, 'a compressed part is not an array')
  const size = TAG_BYTES + uint32At(tag, 4, littleEndian)
  checkInflatedSize({ source }, size)
  const inside = (bytes: ByteSource) =>
    new Elements(sliceOf(bytes, TAG_BYTES, bytes.size - TAG_BYTES, 'a variable'), littleEndian)
  // Some writers leave the last part's padding out of the declared size.
  const whole = async () => inside(await inflateWhole({ source }, size + 7, scratch))
  const header = readHeader(inside(head))
  if (CONTAINERS.includes(header.matlabClass)) return listArray(await whole(), entries)
  entries.push(
    leafEntry(header, () => {
      if (product(header.shape) > size)
        throw malformed(source.path, `"${header.name}" declares more values than it has bytes`)
      return async () => {
        const elements = await whole()
        return readParts(elements, readHeader(elements))
      }
    }),
  )
  return header.name
}

export async function readLevel5(source: ByteSource, littleEndian: boolean, scratch: Scratch): Promise<Contents> {
  const { path } = source
  const entries: Entry[] = []
  const variables: { name: string; entries: Entry[] }[] = []
  let position = MAT_HEADER_BYTES
  do {
    const tag = bytesAt(source, position, TAG_BYTES, 'the next variable')
    const [type, size] = [0, 4].map((at) => uint32At(tag, at, littleEndian))
    // Writers go back to fill in the size when they have written the variable.
    if (size === 0) throw truncated(path, `the variable at byte ${position} has no size yet`)
    if (type !== MATRIX && type !== COMPRESSED)
      throw malformed(path, `what begins at byte ${position} is not a variable`)
    const body = sliceOf(source, position + TAG_BYTES, size, 'a variable')
    const first = entries.length
    const name =
      type === COMPRESSED
        ? await listCompressed(body, littleEndian, scratch, entries)
        : listArray(new Elements(body, littleEndian), entries)
    // The one nameless array is where MATLAB keeps the insides of objects.
    if (name !== '') variables.push({ name, entries: entries.slice(first) })
    checkLimit(path, 'the number of variables', entries.length, 'variables')
    position += TAG_BYTES + (type === COMPRESSED ? size : Math.ceil(size / 8) * 8)
  } while (position < source.size)
  return { format: 'MAT Level 5', entries: lastOfEachName(path, variables) }
}
