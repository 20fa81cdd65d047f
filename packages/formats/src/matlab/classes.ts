// What Level 5 and v7.3 files share: MATLAB's classes, and its way of naming what is inside a container.
import { type NumberType, typeName } from '../array/number-type.ts'

const NUMERIC = /^(?:double|single|logical|(u?)int(8|16|32|64))$/

/** Our name for a numeric class, or undefined for any other. */
export function numericTypeName(matlabClass: string, complex: boolean): string | undefined {
  const match = NUMERIC.exec(matlabClass)
  if (!match) return undefined
  if (matlabClass === 'logical') return 'bool'
  const kind: NumberType['kind'] = match[2] ? (match[1] ? 'u' : 'i') : 'f'
  return typeName({ kind, bytes: Number(match[2] ?? (matlabClass === 'double' ? 64 : 32)) / 8 }, complex)
}

export function whyNotNumeric(matlabClass: string): string {
  if (matlabClass === 'char') return 'it is text'
  if (matlabClass === 'sparse') return 'it is a sparse matrix; save full() of it'
  return 'it is an object that only MATLAB can read; save its numbers as a plain array'
}

export const TOO_MANY_MEMBERS = 'it has too many members to list; join them into one array'

/** As MATLAB indexes them, from 1: `c{2}`, `s.a`, and `s(2).a` in an array of structs. */
export function memberName(parent: string, index: number, count: number, field?: string): string {
  if (field === undefined) return `${parent}{${index + 1}}`
  return count === 1 ? `${parent}.${field}` : `${parent}(${index + 1}).${field}`
}
