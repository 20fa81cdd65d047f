// One column of a path list that is stored as arrays, written as `tau[rx, tx, path]` or `runs{rx}.p[2, path]`.
import type { DataFile, Variable, VariableInfo } from '@polarstream/formats'
import { invalid, mismatch } from '../../failures.ts'

/** The axis along which the paths of one location lie. Every other name tells locations apart. */
export const PATH_AXIS = 'path'

export interface ArrayColumn {
  /** As written. */
  text: string
  /** The variable's name, which may hold indices. */
  variable: string
  /** The names of the indices in it, from left to right. */
  memberAxes: string[]
  /** A name, or a fixed index from 0, for each dimension. Undefined where none are written. */
  axes?: (string | number)[]
}

/** `c{rx}`, `runs(rx).h` and `tau_{rx}`. The double braces of a recording's name patterns serve too. */
const MEMBER_INDEX = /\{\{([A-Za-z]\w*)\}\}|\(\{([A-Za-z]\w*)\}\)|\{([A-Za-z]\w*)\}|\(([A-Za-z]\w*)\)/g

export function parseArrayColumn(text: string, where: string): ArrayColumn {
  const [, variable, list] = /^(.*?)\s*(?:\[([^[\]]*)\])?$/s.exec(text.trim()) ?? []
  const axes = list?.split(',').map((axis) => (/^\s*\d+\s*$/.test(axis) ? Number(axis) : axis.trim()))
  const memberAxes = [...variable.matchAll(MEMBER_INDEX)].map((match) => match.slice(1).join(''))
  const names = [...memberAxes, ...(axes ?? []).filter((axis) => typeof axis === 'string')]
  if (names.some((name) => !/^[A-Za-z]\w*$/.test(name)) || new Set(names).size < names.length) {
    throw invalid(
      where,
      `"${text}" must have a different name, or an index from 0, for each dimension, as in "tau[rx, 0, path]"`,
    )
  }
  return { text, variable, memberAxes, axes }
}

export const axisNames = ({ memberAxes, axes = [] }: ArrayColumn): string[] => [
  ...memberAxes,
  ...axes.filter((axis) => typeof axis === 'string'),
]

/** The variables that a column stands for, each with the numbers in its name. */
function membersOf(
  file: DataFile,
  { variable, memberAxes }: ArrayColumn,
): { info?: VariableInfo; numbers: number[] }[] {
  if (memberAxes.length === 0) return [{ numbers: [] }]
  const literals = variable.replace(/^\//, '').replace(MEMBER_INDEX, '\0').split('\0')
  const quoted = literals.map((literal) => literal.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
  // A struct array with one member has no index in its names.
  const form = new RegExp(`^${quoted.join(String.raw`(?:[{(]?(\d+)[})]?)?`)}$`)
  const members = file.listed(literals[0]).flatMap((info) => {
    const match = form.exec(info.name)
    return match ? { info, numbers: match.slice(1).map((digits) => Number(digits ?? 1)) } : []
  })
  const order = (a: number[], b: number[]) => a.reduce((sign, number, at) => sign || number - b[at], 0)
  if (members.length > 0) return members.sort((a, b) => order(a.numbers, b.numbers))
  const held = file.variables.slice(0, 20).map(({ name }) => name)
  throw mismatch(file.path, `no variable fits "${variable}"; it has ${held.join(', ')}`)
}

const product = (sizes: number[]) => sizes.reduce((total, size) => total * size, 1)

/** The size of each written axis. Dimensions of length 1 need no entry where that leaves no doubt. */
function sizesOf(shape: number[], axisCount: number, matlab: boolean): number[] | undefined {
  // MATLAB drops trailing dimensions of length 1.
  if (shape.length === axisCount || (matlab && shape.length < axisCount))
    return Array.from({ length: axisCount }, (_, axis) => shape[axis] ?? 1)
  const long = shape.filter((size) => size !== 1)
  if (long.length === axisCount) return long
  return long.length === 0 && axisCount === 1 ? [1] : undefined
}

/** Reads a variable at the fixed indices, as [re, im] pairs with the last axis fastest. */
async function readPart(variable: Variable, axes: (string | number)[], sizes: number[]) {
  const counts = sizes.map((size, at) => (typeof axes[at] === 'number' ? 1 : size))
  const strides = counts.map((_, at) => product(counts.slice(at + 1)))
  // The written axes and the stored dimensions differ only in those of length 1.
  const long = [...sizes.keys()].filter((at) => sizes[at] !== 1)
  const written = variable.shape.map((size) => (size === 1 ? -1 : (long.shift() ?? -1)))
  const start = written.map((at) => (typeof axes[at] === 'number' ? axes[at] : 0))
  const pairs = new Float64Array(2 * product(counts))
  await variable.read({ start, count: written.map((at) => counts[at] ?? 1) }, pairs)
  return { pairs, counts, strides }
}

/** The numbers of one column for the locations that its axes tell apart. */
export type Lines = Map<string, { labels: Record<string, number>; values: number[] }>

export const lineKey = (names: string[], labels: Record<string, number>): string =>
  names.map((name) => labels[name]).join()

/**
 * Reads a column. With `asPower` each value is its squared magnitude.
 * Locations are numbered as the file's own program counts: from 1 in a MAT file, and from 0 in any other.
 */
export async function readLines(
  file: DataFile,
  column: ArrayColumn,
  asPower: boolean,
  vectorAxes: string[],
): Promise<Lines> {
  const matlab = file.format.startsWith('MAT')
  const names = axisNames(column).filter((name) => name !== PATH_AXIS)
  const axes = column.axes ?? (column.memberAxes.includes(PATH_AXIS) ? [] : vectorAxes)
  const lines: Lines = new Map()
  const lineAt = (labels: Record<string, number>) => {
    const key = lineKey(names, labels)
    const line = lines.get(key) ?? { labels: { ...labels }, values: [] }
    lines.set(key, line)
    return line.values
  }

  for (const { info, numbers } of membersOf(file, column)) {
    const labels = Object.fromEntries(column.memberAxes.map((name, at) => [name, numbers[at]]))
    if (info?.shape.includes(0)) {
      if (names.every((name) => name in labels)) lineAt(labels)
      continue
    }
    const variable = await file.variable(info?.name ?? (file.listed()[0]?.name === '' ? undefined : column.variable))
    const name = `${file.path} (${variable.name || column.variable})`
    const sizes = sizesOf(variable.shape, axes.length, matlab)
    if (!sizes || axes.some((axis, at) => typeof axis === 'number' && axis >= sizes[at])) {
      const advice = `give each dimension a name, or an index from 0, and call that of the paths "path", as in "${column.variable}[rx, 0, path]"`
      throw mismatch(name, `its shape ${variable.shape.join(' × ')} does not fit "${column.text}"; ${advice}`)
    }
    if (variable.complex && !asPower) throw mismatch(name, 'it is complex, so it can only be an amplitude such as aVv')

    const { pairs, counts, strides } = await readPart(variable, axes, sizes)
    const pathAt = axes.indexOf(PATH_AXIS)
    const [paths, pathStride] = pathAt < 0 ? [1, 0] : [counts[pathAt], strides[pathAt]]
    for (let first = 0; first < pairs.length / 2; first++) {
      const indexOn = (dimension: number) => Math.floor(first / strides[dimension]) % counts[dimension]
      if (pathAt >= 0 && indexOn(pathAt) > 0) continue
      for (const [dimension, axis] of axes.entries()) {
        if (typeof axis === 'string' && dimension !== pathAt) labels[axis] = indexOn(dimension) + Number(matlab)
      }
      const values = lineAt(labels)
      for (let path = 0, at = 2 * first; path < paths; path++, at += 2 * pathStride) {
        values.push(asPower ? pairs[at] ** 2 + pairs[at + 1] ** 2 : pairs[at])
      }
    }
  }
  return lines
}
