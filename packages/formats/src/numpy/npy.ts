// The format is described in NumPy's numpy.lib.format.
import { messageOf } from '@polarstream/core'
import { elementEntries } from '../array/record.ts'
import { type ByteSource, bytesAt, headOf, requireBytes, sliceOf } from '../byte-source.ts'
import type { Contents, Entry } from '../catalogue.ts'
import { malformed, unsupported } from '../failures.ts'
import { checkedArrayBytes, checkLimit } from '../limits.ts'
import { dtypeOf } from './dtype.ts'
import { type Literal, parsePythonLiteral } from './python-literal.ts'

export const NPY_MAGIC = '\x93NUMPY'
/** Enough to tell how long the header is. */
export const NPY_PREFIX_BYTES = 12

/** Where the header's text begins and ends. The data follows it. */
export function npyHeaderRange(source: ByteSource): [number, number] {
  const prefix = bytesAt(source, 0, NPY_PREFIX_BYTES, 'the .npy header')
  if (prefix.toString('latin1', 0, 6) !== NPY_MAGIC) throw malformed(source.path, 'an array has no .npy header')
  const version = prefix[6]
  if (version < 1 || version > 3)
    throw unsupported(source.path, `.npy version ${version} is unknown; save it as version 1, 2 or 3`)
  const [start, length] = version === 1 ? [10, prefix.readUInt16LE(8)] : [12, prefix.readUInt32LE(8)]
  checkLimit(source.path, 'the length of the .npy header', length, 'headerBytes')
  return [start, start + length]
}

function parseHeader(path: string, text: string) {
  let header: Literal
  try {
    header = parsePythonLiteral(text)
  } catch (cause) {
    throw malformed(path, `the .npy header cannot be parsed (${messageOf(cause)})`, cause)
  }
  const [descr, fortran, shape] = ['descr', 'fortran_order', 'shape'].map((key) =>
    header instanceof Map ? header.get(key) : null,
  )
  const sound =
    (typeof descr === 'string' || Array.isArray(descr)) && typeof fortran === 'boolean' && Array.isArray(shape)
  if (!sound || !shape.every((size) => typeof size === 'number')) {
    throw malformed(path, 'the .npy header lacks a sound descr, fortran_order or shape')
  }
  return { dtype: dtypeOf(descr), firstAxisFastest: fortran, shape }
}

/** `head` holds at least the header; `whole` gives all `size` bytes, and may have to inflate them. */
export function npyArray(head: ByteSource, size: number, whole: () => ByteSource | Promise<ByteSource>) {
  const { path } = head
  const [start, dataStart] = npyHeaderRange(head)
  const text = bytesAt(head, start, dataStart - start, 'the .npy header').toString()
  const { dtype: element, firstAxisFastest, shape } = parseHeader(path, text)
  const sized = element.bytes >= 0
  const dataBytes = checkedArrayBytes(path, shape, sized ? element.bytes : 1)
  const what = `a ${element.type} array of [${shape.join(', ')}]`
  if (!element.unreadable) requireBytes({ path, size }, dataStart + dataBytes, what)
  let inflated: ReturnType<typeof whole> | undefined
  const source = async () => {
    inflated ??= whole()
    return sliceOf(await inflated, dataStart, dataBytes, what)
  }
  return {
    end: sized ? dataStart + dataBytes : size,
    entries: (name: string): Entry[] => elementEntries({ path, name, shape, firstAxisFastest, element, source }),
  }
}

/** `numpy.save` appends to an open file, so a logger's file may hold many arrays. They are named as `numpy.savez` would. */
export function readNpy(source: ByteSource): Contents {
  const arrays: ReturnType<typeof npyArray>[] = []
  let rest = source
  do {
    checkLimit(source.path, 'the number of arrays', arrays.length + 1, 'variables')
    const own = rest
    const array = npyArray(own, own.size, () => own)
    arrays.push(array)
    const left = Math.max(0, own.size - array.end)
    rest = sliceOf(source, source.size - left, left, 'the next array')
  } while (rest.size > 0 && NPY_MAGIC.startsWith(headOf(rest, NPY_MAGIC.length).toString('latin1')))

  const entries = arrays.flatMap((array, index) => array.entries(arrays.length > 1 ? `arr_${index}` : ''))
  if (rest.size > 0) {
    const note = `${source.path}: its last ${rest.size} bytes lie beyond the shape in its header, and are not read. Were rows appended without updating the header?`
    for (const { info } of entries) info.notes = [note]
  }
  const several = `${arrays.length} arrays that were saved one after another. Write variable: "arr_{snapshot}" to join them as snapshots, or name one`
  return { format: 'NumPy .npy', entries, severalArrays: arrays.length > 1 ? several : undefined }
}

const DESCR = { complex64: '<c8', complex128: '<c16', float32: '<f4', float64: '<f8', int16: '<i2' } as const

/** What comes before the samples in a .npy file: little-endian, with the last axis fastest. */
export function npyHeader(type: keyof typeof DESCR, shape: readonly number[]): Uint8Array {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(', ')
  const text = `{'descr': '${DESCR[type]}', 'fortran_order': False, 'shape': (${sizes}), }`
  const header = Buffer.alloc(Math.ceil((10 + text.length + 1) / 64) * 64, ' ')
  header.write(`${NPY_MAGIC}\x01\x00`, 'latin1')
  header.writeUInt16LE(header.length - 10, 8)
  header.write(text, 10, 'latin1')
  header.write('\n', header.length - 1)
  return header
}
