// The format is described in NumPy's numpy.lib.format.
import { messageOf } from '@polarstream/core'
import { type ByteSource, bytesAt, requireBytes, sliceOf } from '../byte-source.ts'
import { type Contents, type Entry, storedEntry, unreadableEntry } from '../catalogue.ts'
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
export function npyEntry(
  name: string,
  head: ByteSource,
  size: number,
  whole: () => ByteSource | Promise<ByteSource>,
): Entry {
  const { path } = head
  const [start, end] = npyHeaderRange(head)
  const text = bytesAt(head, start, end - start, 'the .npy header').toString()
  const { dtype, firstAxisFastest, shape } = parseHeader(path, text)
  const dataBytes = checkedArrayBytes(path, shape, dtype.item?.bytes ?? 1)
  if (!dtype.item) return unreadableEntry(name, shape, dtype.type, dtype.unreadable)
  const { type, item } = dtype
  const what = `a ${type} array of [${shape.join(', ')}]`
  requireBytes({ path, size }, end + dataBytes, what)
  return storedEntry({ name, shape, type, complex: item.imaginary !== undefined }, async () => ({
    shape,
    firstAxisFastest,
    item,
    source: sliceOf(await whole(), end, dataBytes, what),
  }))
}

export function readNpy(source: ByteSource): Contents {
  return { format: 'NumPy .npy', entries: [npyEntry('', source, source.size, () => source)] }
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
