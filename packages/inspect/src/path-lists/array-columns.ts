// The variables of a file that may be the columns of a path list, with a sample of their values.
import { type DataFile, readValues } from '@polarstream/formats'
import { type Family, familiesOf } from '../families.ts'
import { sizeOf, spreadOver } from '../numbers.ts'
import { guessKey, type Range, rangeOf } from './guess-key.ts'

export interface ArrayColumn {
  /** The last part of the variable's name. */
  name: string
  family: Family
  /** The largest size that any member has along each dimension. */
  shape: number[]
  range: Range
  /** Some members, each as [re, im] pairs with its last axis fastest. */
  samples: { shape: number[]; pairs: Float64Array }[]
  matlab: boolean
}

const MOST_MEMBERS = 40
const MOST_VALUES = 2 ** 22

const lastName = ({ literals }: Family) =>
  literals
    .join('')
    .replace(/[{(]\d*[})]/g, '')
    .replace(/.*[./]/, '')
    .replace(/_$/, '')

export function candidateFamilies(file: DataFile): { name: string; family: Family }[] {
  const variables = file.variables.filter((info) => !info.unreadable && sizeOf(info) > 0)
  // In a_11 and power_VV the token is a polarization, and no index.
  const single = variables.filter(
    ({ name }) =>
      /(?:[VH]{2}|[vh]{2}|(?<![\d{(])[12]{2})(?![\d})a-z])/.test(name) && !/[{(]/.test(name) && !/_\d+$/.test(name),
  )
  const pairs = new Set(single)
  const families = [
    ...familiesOf(variables.filter((info) => !pairs.has(info))),
    ...single.flatMap((info) => familiesOf([info])),
  ]
  return families.map((family) => ({ name: lastName(family), family }))
}

export async function readColumn(file: DataFile, name: string, family: Family): Promise<ArrayColumn> {
  const infos = family.members.map(({ info }) => info)
  const shape: number[] = []
  for (const info of infos)
    for (const [axis, size] of info.shape.entries()) shape[axis] = Math.max(shape[axis] ?? 1, size)
  const samples = []
  for (const info of spreadOver(infos, MOST_MEMBERS)) {
    const variable = await file.variable(info.name)
    // Of a large array, the start of its longest dimension serves.
    const longest = info.shape.indexOf(Math.max(...info.shape))
    const count = info.shape.map((size, axis) =>
      axis === longest ? Math.min(size, Math.ceil((size * MOST_VALUES) / sizeOf(info))) : size,
    )
    samples.push({ shape: count, pairs: await readValues({ ...variable, shape: count }) })
  }
  const range = rangeOf(
    (function* () {
      for (const { pairs } of samples) for (let at = 0; at < pairs.length; at += 2) yield pairs[at]
    })(),
  )
  const matlab = file.format.startsWith('MAT')
  return { name, family, shape, samples, matlab, range: { ...range, complex: infos.some(({ complex }) => complex) } }
}

/** Those whose name alone suggests a key. */
export const mayBeColumn = (name: string): boolean => guessKey(name, { least: 0, most: 1 }) !== undefined

/** The magnitudes of a column's samples, or with `signed` their real parts, where some dimensions have fixed indices. */
export function valuesAt({ samples }: ArrayColumn, fixed: Map<number, number>, signed = false): number[] {
  return samples.flatMap(({ shape, pairs }) => {
    const strides = shape.map((_, axis) => sizeOf({ shape: shape.slice(axis + 1) }))
    const values = []
    for (let at = 0; at < pairs.length / 2; at++) {
      const fits = [...fixed].every(([axis, index]) => (Math.floor(at / strides[axis]) % shape[axis] || 0) === index)
      if (fits) values.push(signed ? pairs[2 * at] : Math.hypot(pairs[2 * at], pairs[2 * at + 1]))
    }
    return values
  })
}
