// A part of a recording, read as lines along one axis, and the power along such lines.
import { createFft, impulseResponse } from '@polarstream/campaign/signal'
import { fromDb } from '@polarstream/core'
import type { Variable } from '@polarstream/formats'
import { sizeOf, spreadOver } from '../numbers.ts'

/** Arrays of one shape: the members of a family, or the files of a location. */
export interface Arrays {
  shape: number[]
  members: { real: Variable; imaginary?: Variable }[]
  /** The axis that holds the real and the imaginary part. */
  iqAxis?: number
  /** For real values that are not amplitudes. */
  values?: 'power' | 'db'
}

/** [re, im] pairs. What is not a number has become 0. */
export type SampleLine = Float64Array

const MOST_VALUES = 2 ** 20
const MOST_POINTS = 2 ** 17
const MOST_TRANSFORMED_VALUES = 2 ** 17

/** A box that keeps `axis` whole, and the longest axis for as long as it can: the signal may lie anywhere along that. */
function boxCount(shape: number[], axis: number, mostValues: number): number[] {
  const count = shape.map((size) => Math.min(size, MOST_POINTS))
  const longest = count.indexOf(Math.max(...count))
  while (sizeOf({ shape: count }) > mostValues) {
    const weights = count.map((size, at) => (at === axis || size === 1 ? 0 : at === longest ? 1 : size))
    const cut = weights.indexOf(Math.max(...weights))
    if (weights[cut] === 0) break
    count[cut] = Math.ceil(count[cut] / 2)
  }
  return count
}

/** Lines along `axis`, with each axis of `fixed` held at its index. */
export async function linesAlong(
  arrays: Arrays,
  axis: number,
  fixed = new Map<number, number>(),
): Promise<SampleLine[]> {
  const { members, iqAxis, values } = arrays
  const lines: SampleLine[] = []
  for (const { real, imaginary } of members) {
    const shape = real.shape.map((size, at) => (fixed.has(at) || at === iqAxis ? 1 : size))
    const count = boxCount(shape, axis, MOST_VALUES / members.length)
    const points = count[axis]
    const others = count.with(axis, 1)
    const strides = others.map((_, at) => (at === axis ? 1 : points * sizeOf({ shape: others.slice(at + 1) })))
    const start = shape.map((_, at) => fixed.get(at) ?? 0)
    const pairs = new Float64Array(2 * sizeOf({ shape: count }))
    await real.read({ start, count }, pairs, strides)
    if (imaginary || iqAxis !== undefined) {
      const apart = new Float64Array(pairs.length)
      await (imaginary ?? real).read(
        { start: iqAxis === undefined ? start : start.with(iqAxis, 1), count },
        apart,
        strides,
      )
      for (let at = 0; at < pairs.length; at += 2) pairs[at + 1] = apart[at]
    }
    for (let at = 0; values && at < pairs.length; at += 2)
      pairs[at] = Math.sqrt(values === 'db' ? fromDb(pairs[at]) : pairs[at])
    for (let at = 0; at < pairs.length; at++) if (!Number.isFinite(pairs[at])) pairs[at] = 0
    for (let from = 0; from < pairs.length; from += 2 * points) lines.push(pairs.subarray(from, from + 2 * points))
  }
  // Records of raw I/Q may differ in length.
  const shortest = lines.reduce((least, { length }) => Math.min(least, length), Infinity)
  return lines.map((line) => line.subarray(0, shortest))
}

/** The mean power at each point. */
export function profileOf(lines: SampleLine[]): Float64Array {
  const powers = new Float64Array(lines[0].length / 2)
  for (const line of lines) for (let at = 0; at < line.length; at++) powers[at >> 1] += line[at] ** 2 / lines.length
  return powers
}

export const fewLines = (lines: SampleLine[]): SampleLine[] =>
  spreadOver(lines, Math.max(2, Math.floor((2 * MOST_TRANSFORMED_VALUES) / lines[0].length)))

/** The inverse transforms of some of the lines, with no window. */
export function transformed(lines: SampleLine[]): SampleLine[] {
  const { inverse } = createFft(lines[0].length / 2)
  return fewLines(lines).map((line) => {
    const result = new Float64Array(line.length)
    inverse(line, result)
    return result
  })
}

/** Impulse responses as `analyze` makes them from frequency responses in this order. */
export function responsesOf(lines: SampleLine[], order: string): SampleLine[] {
  const points = lines[0].length / 2
  const storedAt = (k: number) =>
    order === 'falling' ? points - 1 - k : order === 'fft' ? (k + Math.ceil(points / 2)) % points : k
  return fewLines(lines).map((line) =>
    impulseResponse(
      line.map((_, at) => line[2 * storedAt(at >> 1) + (at & 1)]),
      points > 2 ? 'hann' : 'none',
    ),
  )
}
