import { COMPLEX_FIELDS, complexFields } from '../array/complex-fields.ts'
import { numberType, typeName } from '../array/number-type.ts'
import { type Item, plainItem } from '../array/read-box.ts'
import type { Literal } from './python-literal.ts'

export type Dtype = { type: string; item: Item } | { type: string; unreadable: string; item?: undefined }

const OTHER_KINDS: Readonly<Record<string, [string, string]>> = {
  O: ['object', 'it holds pickled Python objects; save a plain numeric array'],
  S: ['text', 'it is text'],
  U: ['text', 'it is text'],
  M: ['datetime', 'it holds dates'],
  m: ['timedelta', 'it holds durations'],
  f: ['longdouble', 'its layout depends on the machine that wrote it; save it as float64'],
  c: ['clongdouble', 'its layout depends on the machine that wrote it; save it as complex128'],
}

function scalar(descr: string): Dtype {
  const [, order, kind, size] = /^([<>|=]?)([a-zA-Z])(\d*)/.exec(descr) ?? []
  const complex = kind === 'c'
  const code = complex ? `f${Number(size) / 2}` : `${kind === 'b' ? 'u' : kind}${size}`
  const type = numberType(code, order !== '>')
  if (type) return { type: kind === 'b' ? 'bool' : typeName(type, complex), item: plainItem(type, complex) }
  const [name, unreadable] = OTHER_KINDS[kind] ?? ['unknown', 'its type is not a kind of number']
  return { type: name, unreadable }
}

function record(descr: Literal[]): Dtype {
  const refusal = { type: 'record', unreadable: `its fields are not a pair of numbers named ${COMPLEX_FIELDS}` }
  const fields = []
  let bytes = 0
  for (const field of descr) {
    if (!Array.isArray(field) || field.length !== 2 || typeof field[1] !== 'string') return refusal
    const { item } = scalar(field[1])
    // Padding is written as a nameless field of raw bytes.
    const size = item?.bytes ?? Number(/^\|?[VS](\d{1,4})$/.exec(field[1])?.[1])
    if (Number.isNaN(size)) return refusal
    if (item && !item.imaginary) fields.push({ name: String(field[0]), type: item.real.type, at: bytes })
    bytes += size
  }
  const [real, imaginary] = complexFields(fields) ?? []
  return real ? { type: typeName(real.type, true), item: { bytes, real, imaginary } } : refusal
}

/** From the `descr` of a .npy header. */
export function dtypeOf(descr: string | Literal[]): Dtype {
  return typeof descr === 'string' ? scalar(descr) : record(descr)
}
