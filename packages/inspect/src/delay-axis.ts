// Guesses from the samples which axis is delay or frequency: an impulse response is peaky, and so is the transform of a frequency response.
import { impulseResponse } from '@polarstream/campaign/signal'
import type { Variable } from '@polarstream/formats'
import { sizeOf } from './listing.ts'

export interface DelayAxis {
  index: number
  name: 'tap' | 'frequency' | 'sample'
  why: string
}

const MOST_POINTS = 2 ** 14
const MOST_LINES = 64
/** Peak over mean power. The mean of a few profiles of noise, or of a flat signal, stays under it. */
const PEAKY = 4
/** Fewer points than this are more likely elements or azimuths, if there is a longer axis. */
const FEWEST_POINTS = 32

/** Some lines of the array along one axis, each as [re, im] pairs. */
async function linesAlong(variable: Variable, imaginary: Variable | undefined, axis: number): Promise<Float64Array[]> {
  const count = variable.shape.map((size, each) => (each === axis ? 1 : size))
  while (sizeOf({ shape: count }) > MOST_LINES) {
    const longest = count.indexOf(Math.max(...count))
    count[longest] = Math.ceil(count[longest] / 2)
  }
  const points = Math.min(variable.shape[axis], MOST_POINTS)
  const strides = count.map((_, each) => (each === axis ? 1 : points * sizeOf({ shape: count.slice(each + 1) })))
  const box = { start: count.map(() => 0), count: count.with(axis, points) }
  const [pairs, apart] = [0, 1].map(() => new Float64Array(2 * sizeOf({ shape: box.count })))
  await variable.read(box, pairs, strides)
  await imaginary?.read(box, apart, strides)
  if (imaginary) for (let at = 0; at < pairs.length; at += 2) pairs[at + 1] = apart[at]
  return Array.from({ length: pairs.length / (2 * points) }, (_, line) =>
    pairs.subarray(2 * points * line, 2 * points * (line + 1)),
  )
}

function profileOf(lines: Float64Array[]) {
  const powers = new Float64Array(lines[0].length / 2)
  for (const line of lines) for (const [at, value] of line.entries()) powers[at >> 1] += value * value || 0
  const sum = (values: Float64Array) => values.reduce((total, power) => total + power, 0)
  const sorted = powers.toSorted().reverse()
  const peak = powers.indexOf(sorted[0])
  return {
    peakiness: (sorted[0] * powers.length) / sum(powers) || 0,
    /** Whether a fiftieth of the points hold most of the power. */
    sparse: sum(sorted.subarray(0, Math.ceil(powers.length / 50))) > sum(powers) / 2,
    peakAtZero: Math.min(peak, powers.length - peak) <= powers.length / 100,
  }
}

export async function guessDelayAxis(variable: Variable, imaginary: Variable | undefined): Promise<DelayAxis> {
  const { shape } = variable
  const [longest, ...others] = [...shape.keys()].sort((a, b) => shape[b] - shape[a])
  const lines = await linesAlong(variable, imaginary, longest)
  const own = profileOf(lines)
  const transformed = profileOf(lines.map((line) => impulseResponse(line, 'none')))
  const tap = (index: number): DelayAxis => ({ index, name: 'tap', why: 'the power has peaks along tap' })
  const long = shape[longest] >= 2048
  const peaky = ({ peakiness, sparse }: typeof own) => (long ? sparse || peakiness > 10 * PEAKY : peakiness > PEAKY)
  if (peaky(own) && own.peakiness >= transformed.peakiness) return tap(longest)
  // Snapshots of a still channel are alike, so their transform has its peak at zero.
  if (transformed.peakAtZero || !peaky(transformed)) {
    for (const other of others.filter((axis) => shape[axis] >= FEWEST_POINTS)) {
      if (profileOf(await linesAlong(variable, imaginary, other)).peakiness > PEAKY) return tap(other)
    }
  }
  if (long && (!transformed.sparse || variable.sampleRateHz))
    return { index: longest, name: 'sample', why: 'a long axis without peaks looks like raw I/Q' }
  if (peaky(transformed) && (variable.complex || imaginary)) {
    return { index: longest, name: 'frequency', why: 'the transform along frequency has peaks' }
  }
  return { index: longest, name: 'tap', why: 'the longest axis is taken as tap' }
}
