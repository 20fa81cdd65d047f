import { numberType, typeName } from '../array/number-type.ts'
import { plainItem } from '../array/read-box.ts'
import { type ElementType, type Field, recordType } from '../array/record.ts'
import { product } from '../limits.ts'
import type { Literal } from './python-literal.ts'

const OTHER_KINDS: Readonly<Record<string, [string, string]>> = {
  O: [
    'object',
    'it holds pickled Python objects; save a plain numeric array, padded with NaN if its rows differ in length',
  ],
  S: ['text', 'it is text'],
  U: ['text', 'it is text'],
  M: ['datetime', 'it holds dates'],
  m: ['timedelta', 'it holds durations'],
  f: ['longdouble', 'its layout depends on the machine that wrote it; save it as float64'],
  c: ['clongdouble', 'its layout depends on the machine that wrote it; save it as complex128'],
}

function scalar(descr: string): ElementType {
  const [, order, kind, size] = /^([<>|=]?)([a-zA-Z])(\d*)/.exec(descr) ?? []
  const complex = kind === 'c'
  const code = complex ? `f${Number(size) / 2}` : `${kind === 'b' ? 'u' : kind}${size}`
  const type = numberType(code, order !== '>')
  // A Unicode character takes four bytes. An array that holds objects is pickled as a whole, to no fixed size.
  const bytes = kind === 'O' || !size ? Number.NaN : Number(size) * (kind === 'U' ? 4 : 1)
  if (type) return { type: kind === 'b' ? 'bool' : typeName(type, complex), bytes, item: plainItem(type, complex) }
  const [name, unreadable] = OTHER_KINDS[kind] ?? ['unknown', 'its type is not a kind of number']
  return { type: name, bytes, unreadable }
}

function record(descr: Literal[]): ElementType {
  const fields: Field[] = []
  let at = 0
  for (const field of descr) {
    const [label, inner, sizes = []] = Array.isArray(field) ? field : []
    if (typeof inner !== 'string' && !Array.isArray(inner)) return scalar('')
    const element = dtypeOf(inner)
    const shape = [sizes].flat().map(Number)
    if (!(element.bytes >= 0)) return { ...element, type: 'record' }
    if (!shape.every((size) => size >= 0)) return scalar('')
    // A field with a title is labelled (title, name). Padding is a nameless field of raw bytes.
    const name = String(Array.isArray(label) ? label[1] : label)
    if (name) fields.push({ name, at, shape, element })
    at += product(shape) * element.bytes
  }
  return recordType(fields, at)
}

/** From the `descr` of a .npy header. */
export function dtypeOf(descr: string | Literal[]): ElementType {
  return typeof descr === 'string' ? scalar(descr) : record(descr)
}
