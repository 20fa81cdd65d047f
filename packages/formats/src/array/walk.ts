// Walking a box of one array into another, whatever the order of their axes.
import type { Lane } from './number-type.ts'

export type Samples = Float32Array | Float64Array

/** One axis of a box, with its strides in items where it comes from and where it goes to. */
export interface Axis {
  count: number
  from: number
  to: number
}

const ONE_ITEM: Readonly<Axis> = { count: 1, from: 1, to: 1 }

export function packedStrides(shape: readonly number[], firstAxisFastest = false): number[] {
  const strides = shape.map(() => 0)
  let stride = 1
  for (let step = 0; step < shape.length; step++) {
    const axis = firstAxisFastest ? step : shape.length - 1 - step
    strides[axis] = stride
    stride *= shape[axis]
  }
  return strides
}

export function offsetOf(index: readonly number[], strides: readonly number[]): number {
  return index.reduce((offset, at, axis) => offset + at * strides[axis], 0)
}

/** The fewest axes that cover a box, in the source's order with the slowest first. Never none. */
export function walkOf(count: readonly number[], from: readonly number[], to: readonly number[]): Axis[] {
  const axes = count
    .map((size, axis) => ({ count: size, from: from[axis], to: to[axis] }))
    .filter((axis) => axis.count > 1)
    .sort((a, b) => a.from - b.from)
  const walk: Axis[] = []
  for (const axis of axes) {
    const inner = walk[0]
    if (inner && axis.from === inner.from * inner.count && axis.to === inner.to * inner.count) inner.count *= axis.count
    else walk.unshift(axis)
  }
  return walk.length > 0 ? walk : [ONE_ITEM]
}

export function forEachOffset(
  axes: readonly Axis[],
  from: number,
  to: number,
  visit: (from: number, to: number) => void,
  depth = 0,
): void {
  if (depth === axes.length) {
    visit(from, to)
    return
  }
  const axis = axes[depth]
  for (let at = 0; at < axis.count; at++)
    forEachOffset(axes, from + at * axis.from, to + at * axis.to, visit, depth + 1)
}

/** The two fastest axes in one call, because the fastest alone may be as short as V and H. */
function copyPlane(rows: Axis, run: Axis, real: Lane, imaginary: Lane, from: number, into: Samples, to: number): void {
  const [realValues, realStep] = [real.values, run.from * real.step]
  const [imaginaryValues, imaginaryStep] = [imaginary.values, run.from * imaginary.step]
  const [count, writeStep] = [run.count, 2 * run.to]
  for (let row = 0; row < rows.count; row++) {
    const item = from + row * rows.from
    let re = real.first + item * real.step
    let im = imaginary.first + item * imaginary.step
    let write = 2 * (to + row * rows.to)
    for (let at = 0; at < count; at++, re += realStep, im += imaginaryStep, write += writeStep) {
      into[write] = realValues[re]
      into[write + 1] = imaginaryValues[im]
    }
  }
}

const ZEROS: Lane = { values: new Float64Array(1), first: 0, step: 0 }

/** Copies a box to [re, im] pairs. `from` and `to` count items. */
export function copyBox(
  walk: Axis[],
  real: Lane,
  imaginary: Lane | undefined,
  from: number,
  into: Samples,
  to: number,
) {
  const [rows, run] = [ONE_ITEM, ...walk].slice(-2)
  forEachOffset(walk.slice(0, -2), from, to, (planeFrom, planeTo) =>
    copyPlane(rows, run, real, imaginary ?? ZEROS, planeFrom, into, planeTo),
  )
}
