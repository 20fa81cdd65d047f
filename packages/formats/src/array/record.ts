// Arrays of records, as NumPy and HDF5 store them. A record is a complex number, or else each field is a variable.
import { type ByteSource, bytesAt } from '../byte-source.ts'
import { type Entry, storedEntry, unreadableEntry } from '../catalogue.ts'
import { checkedArrayBytes, product } from '../limits.ts'
import { complexFields } from './complex-fields.ts'
import { typeName } from './number-type.ts'
import type { Item } from './read-box.ts'

/** What one element of an array is: a number, a record, or something that cannot be read. */
export interface ElementType {
  /** For people. */
  type: string
  /** NaN where it is not known. */
  bytes: number
  item?: Item
  fields?: Field[]
  unreadable?: string
}

export interface Field {
  name: string
  /** Bytes from the start of the record. */
  at: number
  /** Empty, unless the field is an array itself. */
  shape: number[]
  element: ElementType
}

export function recordType(fields: Field[], bytes: number): ElementType {
  const numbers = fields.flatMap(({ name, at, shape, element: { item } }) =>
    item && !item.imaginary && shape.length === 0 ? { name, type: item.real.type, at } : [],
  )
  const [real, imaginary] = complexFields(numbers) ?? []
  if (!real) return { type: 'record', bytes, fields }
  return { type: typeName(real.type, true), bytes, item: { bytes, real, imaginary } }
}

const BLOCK_BYTES = 2 ** 18

/** One field of every record, as if the fields lay side by side. */
function fieldSource(records: ByteSource, recordBytes: number, at: number, fieldBytes: number): ByteSource {
  const recordsPerBlock = Math.max(1, Math.floor(BLOCK_BYTES / recordBytes))
  return {
    path: records.path,
    size: (records.size / recordBytes) * fieldBytes,
    read(position, into) {
      for (let done = 0; done < into.length; ) {
        const first = Math.floor((position + done) / fieldBytes)
        const count = Math.min(recordsPerBlock, Math.ceil((position + into.length) / fieldBytes) - first)
        const block = bytesAt(records, first * recordBytes, count * recordBytes, 'the records')
        for (let start = at; start < block.length; start += recordBytes) {
          done += block.copy(into, done, start + ((position + done) % fieldBytes), start + fieldBytes)
        }
      }
    },
  }
}

export interface Records {
  path: string
  name: string
  shape: number[]
  firstAxisFastest: boolean
  element: ElementType
  source: () => ByteSource | Promise<ByteSource>
}

const joined = (...names: string[]) => names.filter(Boolean).join('.')

function fieldEntries(records: Records, field: Field): Entry[] {
  const { element } = field
  const name = joined(records.name, field.name)
  const shape = [...records.shape, ...field.shape]
  const source = async () =>
    fieldSource(await records.source(), records.element.bytes, field.at, product(field.shape) * element.bytes)
  if (records.firstAxisFastest && records.shape.length > 1 && field.shape.length > 0) {
    return [unreadableEntry(name, shape, element.type, 'its records are in Fortran order; save them in C order')]
  }
  const firstAxisFastest = records.firstAxisFastest && field.shape.length === 0
  return elementEntries({ path: records.path, name, shape, firstAxisFastest, element, source })
}

/** The entry of an array of numbers, or those of the fields of an array of records. */
export function elementEntries(records: Records): Entry[] {
  const { path, name, shape, firstAxisFastest, element } = records
  const { type, item, fields, unreadable = 'it does not hold plain numbers' } = element
  if (item) {
    const array = async () => ({ shape, firstAxisFastest, item, source: await records.source() })
    const entry = storedEntry({ name, shape, type, complex: item.imaginary !== undefined }, array)
    return [{ ...entry, check: () => checkedArrayBytes(path, shape, item.bytes) }]
  }
  if (!fields?.length) return [unreadableEntry(name, shape, type, unreadable)]
  const entries = fields.flatMap((field) => fieldEntries(records, field))
  // Beside one response, the other fields are time stamps and flags, so the record's own name stands for the response.
  const responses = entries.filter(({ info, load }) => load && (info.complex || info.shape.length > shape.length))
  if (responses.length !== 1) return entries
  return entries.map((entry) =>
    entry === responses[0] ? { ...entry, alias: name } : { ...entry, info: { ...entry.info, secondary: true } },
  )
}
