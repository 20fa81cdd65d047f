// The scalars and short vectors beside the data, which may hold the sounder's settings.
import { type DataFile, readValues, type VariableInfo } from '@polarstream/formats'
import { familiesOf, leafOf } from './families.ts'
import { sizeOf } from './numbers.ts'

export type Values = Map<string, number[]>

const MOST_VALUES = 2 ** 16
const MOST_VECTORS = 200

/** The real parts of a variable; undefined if it cannot be read. Choosing it for the draft tells why. */
export async function realValues(file: DataFile, name: string): Promise<number[] | undefined> {
  const variable = await file.variable(name).catch(() => undefined)
  return variable && [...(await readValues(variable)).filter((_, at) => at % 2 === 0)]
}

export function isVector(info: VariableInfo): boolean {
  const size = sizeOf(info)
  return !info.unreadable && !info.complex && size > 0 && size <= MOST_VALUES && size === Math.max(1, ...info.shape)
}

/** Of a cell or struct array, only the first member is read. */
export async function smallValues(file: DataFile): Promise<Values> {
  const values: Values = new Map()
  const families = familiesOf(file.variables.filter((info) => info.name && isVector(info)))
  const shown = families.flatMap(({ members }) => (members.length > 3 ? members.slice(0, 1) : members))
  for (const { info } of shown.slice(0, MOST_VECTORS)) {
    const numbers = await realValues(file, info.name)
    if (numbers) values.set(info.name, numbers)
  }
  return values
}

export interface Found {
  name: string
  numbers: number[]
}

/** The variables whose last name fits, and whose length passes. */
export function allValues(values: Values, pattern: RegExp, fits: (length: number) => boolean): Found[] {
  return [...values]
    .filter(([name, numbers]) => pattern.test(leafOf(name)) && fits(numbers.length) && numbers.every(Number.isFinite))
    .map(([name, numbers]) => ({ name, numbers }))
}

export const findValues = (values: Values, pattern: RegExp, length: number): Found | undefined =>
  allValues(values, pattern, (own) => own === length)[0]
