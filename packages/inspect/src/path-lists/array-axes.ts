// Names the dimensions of the arrays of a path list: `path`, the axes that tell locations apart, and fixed indices.
import { type Family, nameWith } from '../families.ts'
import { sizeOf, sum } from '../numbers.ts'
import { type ArrayColumn, valuesAt } from './array-columns.ts'

export type Axis = string | number

const NAMES = ['rx', 'tx', 'step', 'set', 'group']

/** By the number of dimensions of the delays. */
const SIONNA: Readonly<Record<number, Axis[]>> = {
  3: ['rx', 'tx', 'path'],
  4: [0, 'rx', 'tx', 'path'],
  5: ['rx', 0, 'tx', 0, 'path'],
  6: [0, 'rx', 0, 'tx', 0, 'path'],
}

export function variableText(family: Family): string {
  const slots = family.slots.map((_, slot) => NAMES[family.slots.length - 1 - slot] ?? `index${slot}`)
  // MATLAB's own brackets serve round an index, and a bare number needs braces.
  return nameWith(
    family,
    slots.map((name, slot) => (/[{(]$/.test(family.literals[slot]) ? name : `{${name}}`)),
  )
}

export const columnText = ({ family }: ArrayColumn, axes: Axis[]): string =>
  `${variableText(family)}[${axes.join(', ')}]`

/** Padding comes at the end of a location's paths, and delays tend to rise along them. */
function pathDimension(column: ArrayColumn): number {
  const long = [...column.shape.keys()].filter((axis) => column.shape[axis] > 1)
  const differs = long.filter((axis) =>
    column.family.members.some(({ info }) => (info.shape[axis] ?? 1) !== column.shape[axis]),
  )
  if (differs.length > 0 || long.length < 2) return differs[0] ?? long[0] ?? column.shape.length - 1
  const [{ shape, pairs }] = column.samples
  const isPadding = (value: number) => !value || value === -1
  const scores = long.map((axis) => {
    const stride = sizeOf({ shape: shape.slice(axis + 1) })
    const steps: number[] = []
    for (let at = 0; at + stride < pairs.length / 2; at++) {
      const index = Math.floor(at / stride) % shape[axis]
      const [here, next] = [pairs[2 * at], pairs[2 * (at + stride)]]
      if (index === shape[axis] - 1 || isPadding(next)) continue
      // A first delay of 0 may be a path's.
      if (isPadding(here) && index > 0) return -1
      if (!isPadding(here)) steps.push(next - here)
    }
    const rising = steps.length > 2 && steps.every((step) => step >= 0)
    // Neighbouring receivers have nearly the same paths, so a step along the paths is the larger one.
    const largest = Math.max(column.range.most, 0) || 1
    return Number(rising) + (sum(steps.map(Math.abs)) / steps.length / largest || 0)
  })
  const best = Math.max(...scores)
  // Without a clear sign, the paths run along the last dimension.
  return long.findLast((_, at) => scores[at] > best - 0.05) ?? long[0]
}

/** The axes of the column that sets the layout: the delays, if there are some. */
export function leadingAxes(column: ArrayColumn, program: string | undefined): Axis[] {
  const { shape, family } = column
  if (program === 'Sionna' && SIONNA[shape.length] && family.slots.length === 0) return SIONNA[shape.length]
  const names = NAMES.slice(family.slots.length)
  // QuaDRiGa's delays are [Rx antenna, Tx antenna, path, snapshot], or [path, snapshot].
  const quadriga = program === 'QuaDRiGa' && shape.length > 2
  const isLong = (size: number) => size > 1
  let path = pathDimension(column)
  if (program === 'QuaDRiGa') path = quadriga ? 2 : Math.max(0, shape.findIndex(isLong))
  else if (program) path = Math.max(0, shape.findLastIndex(isLong))
  return shape.map((size, axis) =>
    axis === path ? 'path' : size === 1 || (quadriga && axis < 2) ? 0 : (names.shift() ?? 0),
  )
}

/** Finds the leading column's named axes among another's dimensions, by their sizes. The rest are fixed at 0. */
export function axesLike(
  column: ArrayColumn,
  leader: ArrayColumn,
  leading: Axis[],
  program?: string,
): Axis[] | undefined {
  const { shape } = column
  if (String(shape) === String(leader.shape)) return leading
  if (program === 'Sionna' && column.family.slots.length === 0 && leading.includes('tx') && shape.length >= 5) {
    // The amplitudes have the antennas, and may have their parts or a batch before them, and time steps after them.
    const sizeOfAxis = (axis: Axis) => leader.shape[leading.indexOf(axis)]
    const before = leading[0] === 0 || (!column.range.complex && shape[0] === 2 && shape.length === 6) ? 1 : 0
    const axes = shape.map((_, at) => SIONNA[5][at - before] ?? 0)
    if (axes.every((axis, at) => axis === 0 || shape[at] === sizeOfAxis(axis))) return axes
  }
  const named = [...leading.keys()].filter((at) => typeof leading[at] === 'string')
  const axes: Axis[] = shape.map(() => 0)
  const skip = program === 'QuaDRiGa' && column.range.complex ? 2 : 0
  for (const at of named.toSorted((a, b) => Number(leading[b] === 'path') - Number(leading[a] === 'path'))) {
    const fits = (size: number, axis: number) => size === leader.shape[at] && axes[axis] === 0 && axis >= skip
    const dimension = skip ? shape.findIndex(fits) : shape.findLastIndex(fits)
    if (dimension >= 0) axes[dimension] = leading[at]
  }
  return axes.includes('path') ? axes : undefined
}

/**
 * The dimensions of the Rx and the Tx antennas of an amplitude, if they look like polarizations: two elements of one
 * polarization receive a path equally strongly.
 */
export function polarizationDimensions(
  parts: ArrayColumn[],
  axes: Axis[],
  partsFirst: boolean,
): (number | undefined)[] {
  const { shape } = parts[0]
  const fixed = [...axes.keys()].filter(
    (at) => axes[at] === 0 && !(partsFirst && at === 0) && at < axes.indexOf('path'),
  )
  const [rx, tx] = fixed.slice(-2)
  if (tx === undefined) return []
  const magnitudesAt = (rxIndex: number, txIndex: number) => {
    const antennas = new Map([
      [rx, rxIndex],
      [tx, txIndex],
    ])
    const [real, imaginary] = partsFirst
      ? [0, 1].map((part) => valuesAt(parts[0], new Map([...antennas, [0, part]])))
      : parts.map((part) => valuesAt(part, antennas))
    return real.map((value, path) => Math.hypot(value, imaginary?.[path] ?? 0) || 0)
  }
  const first = magnitudesAt(0, 0)
  const differs = (other: number[]) =>
    sum(first.map((value, path) => Math.abs(value - other[path]))) > 0.05 * sum(first)
  return [
    shape[rx] === 2 && differs(magnitudesAt(1, 0)) ? rx : undefined,
    shape[tx] === 2 && differs(magnitudesAt(0, 1)) ? tx : undefined,
  ]
}
