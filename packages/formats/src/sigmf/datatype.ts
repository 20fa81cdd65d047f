import { numberType, typeName } from '../array/number-type.ts'
import { type Item, plainItem } from '../array/read-box.ts'

export const DATATYPE_FORM =
  'c or r, then f32, f64, i32, i16, u32 or u16 with _le or _be, or else i8 or u8; such as cf32_le or ci16_le'

/** A SigMF datatype such as `ci16_le`. Unsigned samples are offset binary: the middle of their range is zero. */
export function parseDatatype(datatype: string): { item: Item; type: string; complex: boolean } | undefined {
  const [, form, kind, bits, order] = /^([cr])([fiu])(8|16|32|64)(?:_([lb]e))?$/.exec(datatype) ?? []
  const stored = numberType(`${kind}${Number(bits) / 8}`, order !== 'be')
  if (!stored || (!order && bits !== '8')) return undefined
  const complex = form === 'c'
  const zero = kind === 'u' ? 2 ** (Number(bits) - 1) : 0
  return { item: plainItem({ ...stored, zero }, complex), type: typeName(stored, complex), complex }
}
