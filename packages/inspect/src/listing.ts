import type { DataFile, VariableInfo } from '@polarstream/formats'

export const sizeOf = ({ shape }: Pick<VariableInfo, 'shape'>): number => shape.reduce((total, size) => total * size, 1)

/** The real values of the scalars and short vectors, which may hold the sounder's settings. */
export type Values = Map<string, number[]>

const MOST_VALUES = 2 ** 16
const MOST_VECTORS = 200

export async function smallValues(file: DataFile): Promise<Values> {
  const values: Values = new Map()
  const small = file.variables.filter((info) => {
    const size = sizeOf(info)
    return (
      info.name &&
      !info.unreadable &&
      !info.complex &&
      size > 0 &&
      size <= MOST_VALUES &&
      size === Math.max(1, ...info.shape)
    )
  })
  for (const { name } of small.slice(0, MOST_VECTORS)) {
    // What is wrong with one variable must not keep the others from being listed; choosing it tells why.
    const variable = await file.variable(name).catch(() => undefined)
    if (!variable) continue
    const pairs = new Float64Array(2 * sizeOf(variable))
    await variable.read({ start: variable.shape.map(() => 0), count: variable.shape }, pairs)
    values.set(name, [...pairs.filter((_, at) => at % 2 === 0)])
  }
  return values
}

export const rounded = (value: number): number => Number(value.toPrecision(10))

function remarkOn({ name, unreadable, frequenciesHz, sampleRateHz, carrierHz }: VariableInfo, values: Values): string {
  if (unreadable) return `not readable: ${unreadable}`
  if (frequenciesHz) return `${frequenciesHz[0]} to ${frequenciesHz.at(-1)} Hz`
  const own = values.get(name)?.map(rounded)
  if (own) return `= ${(own.length > 4 ? [own[0], own[1], '...', own.at(-1)] : own).join(', ')}`
  return [sampleRateHz && `${sampleRateHz} samples a second`, carrierHz && `carrier ${carrierHz} Hz`]
    .filter(Boolean)
    .join(', ')
}

export function listVariables(file: DataFile, values: Values): string[] {
  const rows = [
    ['variable', 'shape', 'type', ''],
    ...file.variables.map((info) => [
      info.name || '(no name)',
      info.shape.join(' × ') || '1',
      info.type,
      remarkOn(info, values),
    ]),
  ]
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0))
  return [
    `${file.path}: ${file.format}`,
    '',
    ...rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`),
  ]
}
