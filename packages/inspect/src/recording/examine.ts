// Looks at the samples of the chosen variables, and decides how to read their axis of delay.
import { type FrequencyVector, findFrequencyVector } from '@polarstream/campaign/drafting'
import type { DataFile } from '@polarstream/formats'
import { leafOf } from '../families.ts'
import { median, sizeOf, spreadOver } from '../numbers.ts'
import type { Choice } from './choose-variable.ts'
import { type Code, findCode } from './find-code.ts'
import { type Reading, rankReadings, unusedPoints } from './readings.ts'
import { type Arrays, linesAlong, profileOf, responsesOf, type SampleLine } from './samples.ts'

export interface Examination {
  arrays: Arrays
  reading: Reading
  /** The next best reading, where it is close. */
  runnerUp?: Reading
  vector?: FrequencyVector
  order: FrequencyVector['order']
  code?: Code
  /** Real values that are never negative may be amplitudes or powers. */
  unsigned: boolean
}

const MOST_MEMBERS = 32
const CLOSE_DB = 6
/** Raw I/Q has several periods of a code. */
const FEWEST_SAMPLES = 128
const LONG_RECORD = 2048

async function arraysOf(file: DataFile, { family, imaginaryOf }: Choice): Promise<Arrays> {
  const infos = family.members.map(({ info }) => info)
  // Members may differ in their length, so only those that are like a typical one are examined.
  const { shape } = infos.toSorted((a, b) => sizeOf(a) - sizeOf(b))[infos.length >> 1]
  const members = []
  for (const { name } of spreadOver(
    infos.filter((info) => String(info.shape) === String(shape)),
    MOST_MEMBERS,
  )) {
    members.push({
      real: await file.variable(name),
      imaginary: imaginaryOf && (await file.variable(imaginaryOf(name))),
    })
  }
  return { shape, members }
}

/** Decides what real values are: the parts of complex ones along an axis of 2, dB, powers or amplitudes. */
async function withRealValues(arrays: Arrays): Promise<{ arrays: Arrays; unsigned: boolean }> {
  const [{ real, imaginary }] = arrays.members
  const { shape } = arrays
  if (real.complex || imaginary) return { arrays, unsigned: false }
  const lines = await linesAlong(arrays, shape.indexOf(Math.max(...shape)))
  const numbers = spreadOver(lines, 64).flatMap((line) => [...line.filter((_, at) => at % 2 === 0)])
  const negative = numbers.filter((value) => value < 0).length / numbers.length
  const name = leafOf(real.name || 'none')
  if (/dbm?$/.test(name) || (negative > 0.9 && median(numbers) < -10))
    return { arrays: { ...arrays, values: 'db' }, unsigned: false }
  if (negative === 0)
    return { arrays: /pdp|pow|pwr/.test(name) ? { ...arrays, values: 'power' } : arrays, unsigned: true }
  const iqAxis = [shape.length - 1, 0].find((axis) => shape[axis] === 2 && shape.length > 1 && !real.sampleRateHz)
  return { arrays: { ...arrays, iqAxis }, unsigned: false }
}

/** OFDM leaves the edges of its band unused. In the order of an FFT they lie in the middle. */
function orderByUnusedPoints(lines: SampleLine[]): 'fft' | 'rising' {
  const powers = profileOf(lines)
  const unused = new Set(unusedPoints(powers))
  const middle = powers.length >> 1
  return unused.has(middle) && unused.has(middle - 1) && !unused.has(powers.length - 1) ? 'fft' : 'rising'
}

export async function examine(file: DataFile, choice: Choice, isStream: boolean): Promise<Examination> {
  const { arrays, unsigned } = await withRealValues(await arraysOf(file, choice))
  const { shape, members, iqAxis } = arrays
  const [{ real, imaginary }] = members
  const stated = (index: number, name: Reading['name'], why: string): Reading => ({ index, name, why, score: Infinity })
  const found = { arrays, unsigned, order: 'rising' as const }
  if (real.frequenciesHz) {
    const falls = real.frequenciesHz[1] < real.frequenciesHz[0]
    return { ...found, reading: stated(0, 'frequency', ''), order: falls ? 'falling' : 'rising' }
  }

  const readings = await rankReadings(arrays)
  const longest = shape.indexOf(Math.max(...shape))
  const [best] = readings
  for (const index of real.complex || imaginary || iqAxis !== undefined ? [best.index, ...shape.keys()] : []) {
    const vector = shape[index] >= 8 && (await findFrequencyVector(file, real.name, shape[index]))
    // A file may keep the frequencies from which its impulse responses were made.
    const surelyTaps =
      best.name === 'tap' && best.score > 10 && (best.index === index || shape[index] < shape[best.index])
    if (!vector || surelyTaps) continue
    const reading = stated(index, 'frequency', `frequency is as long as the variable ${vector.name}`)
    return { ...found, reading, vector, order: vector.order }
  }

  const clearTaps = best.name === 'tap' && best.index === longest && best.score > 15
  if (!clearTaps && !unsigned && !arrays.values && shape[longest] >= FEWEST_SAMPLES) {
    const [line] = await linesAlong(arrays, longest)
    const code = findCode(line)
    if (code) return { ...found, reading: stated(longest, 'sample', 'a code repeats along sample'), code }
    if (shape[longest] >= LONG_RECORD && (best.score < 8 || isStream))
      return { ...found, reading: stated(longest, 'sample', 'a long axis without peaks looks like raw I/Q') }
  }
  const order = best.name === 'frequency' ? orderByUnusedPoints(await linesAlong(arrays, best.index)) : 'rising'
  return {
    ...found,
    reading: best,
    order,
    runnerUp: readings[1]?.score > best.score - CLOSE_DB ? readings[1] : undefined,
  }
}

/** Impulse responses under a reading; none for raw I/Q whose code is unknown. */
export async function responsesUnder(
  examined: Examination,
  reading: Reading,
  arrays = examined.arrays,
  fixed?: Map<number, number>,
) {
  if (reading.name === 'sample') return examined.code?.responses ?? []
  const lines = await linesAlong(arrays, reading.index, fixed)
  return reading.name === 'tap' ? lines : responsesOf(lines, reading === examined.reading ? examined.order : 'rising')
}
