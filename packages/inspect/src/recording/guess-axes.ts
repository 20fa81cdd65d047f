// Names the axes besides that of delay: from vectors of the same length, from the power along them, and from their sizes.

import { toDb } from '@polarstream/core'
import { LIMITS } from '@polarstream/schemas'
import { correlation } from '../numbers.ts'
import { allValues, type Found, type Values } from '../side-values.ts'
import { dividesCircle, type Reading } from './readings.ts'
import { type Arrays, linesAlong, profileOf } from './samples.ts'

export type Axis = string | number

export const AZIMUTHS = /^(?:rx)?(?:az|azi[a-z]*|angles?|phi|pan)s?(?:deg|rad)?$/
export const ELEVATIONS = /^(?:rx)?(?:el|elev[a-z]*|tilt)s?(?:deg|rad)?$/
export const COORDINATES = /^(?:pos)?[xyz](?:s|pos|axis)?(?:[cm]?m)?$/

export interface AxisGuess {
  axes: Axis[]
  /** The vector that gives the values along a dimension. */
  vectors: Map<number, Found>
}

export interface AxisContext {
  arrays: Arrays
  values: Values
  /** The axes that the names of files or variables supply. */
  taken: string[]
  /** Whether positions are stored for an axis of this length, close enough together for an array. */
  hasPositions(length: number): boolean
}

/** A turning antenna's power rises and falls smoothly, by far more than fading moves a sum over all delays. */
function looksLikeSweep(powers: Float64Array, fullTurn: boolean): boolean {
  const levelsDb = Array.from(powers, toDb)
  const rangeDb = Math.max(...levelsDb) - Math.min(...levelsDb)
  const closes = !fullTurn || Math.abs(levelsDb[0] - levelsDb[levelsDb.length - 1]) < 0.7 * rangeDb
  const turns = levelsDb.filter((db, at) => (db - levelsDb[at - 1]) * (levelsDb[at + 1] - db) < 0).length
  return rangeDb > 6 && closes && (turns <= 1 || correlation(levelsDb.slice(1), levelsDb.slice(0, -1)) > 0.3)
}

const isCentred = ({ numbers }: Found) => numbers.includes(0) && numbers.some((value) => value < 0)

export async function guessAxes(delay: Pick<Reading, 'index' | 'name'>, context: AxisContext): Promise<AxisGuess> {
  const { arrays, values, taken, hasPositions } = context
  const { shape, iqAxis } = arrays
  const named = new Map<number, Axis>([[delay.index, delay.name]])
  if (iqAxis !== undefined) named.set(iqAxis, 'iq')
  const vectors = new Map<number, Found>()
  // MATLAB users often put the delay first, and the rest in the opposite order too.
  const order = delay.index === 0 ? [...shape.keys()].reverse() : [...shape.keys()]
  const free = () => order.filter((index) => !named.has(index) && shape[index] > 1)
  const has = (name: string) => taken.includes(name) || [...named.values()].includes(name)
  const give = (name: string, fits: (size: number, index: number) => boolean, last = false) => {
    const fitting = free().filter((index) => fits(shape[index], index))
    if (fitting.length > 0 && !has(name)) named.set(fitting[last ? fitting.length - 1 : 0], name)
  }
  const giveByVector = (vector: Found, axis: Axis) => {
    const index = [...shape.keys()].find((at) => free().includes(at) && shape[at] === vector.numbers.length)
    if (index === undefined || [...vectors.values()].some(({ name }) => name === vector.name)) return
    named.set(index, axis)
    vectors.set(index, vector)
  }
  const vectorsLike = (pattern: RegExp) =>
    allValues(values, pattern, (length) => free().some((index) => shape[index] === length))

  for (const vector of vectorsLike(AZIMUTHS)) if (!has('azimuth')) giveByVector(vector, 'azimuth')
  for (const vector of vectorsLike(ELEVATIONS)) if (!has('elevation')) giveByVector(vector, 'elevation')
  const coordinates = taken.includes('element')
    ? []
    : vectorsLike(COORDINATES).sort((a, b) => b.numbers.length - a.numbers.length)
  const [first, second] = coordinates.map(({ numbers }) => numbers.length)
  for (const vector of coordinates.slice(0, first * second <= LIMITS.elements ? 2 : Number(first <= LIMITS.elements)))
    giveByVector(vector, 'element')
  // Some other setting was stepped through, and 0 is its neutral value.
  for (const vector of vectorsLike(/./).filter(isCentred))
    if (vector.numbers.length > 2) giveByVector(vector, vector.numbers.indexOf(0))
  give('element', hasPositions)

  // The two traces of an array called S are S-parameters. The last is more often the transmission.
  if (/(?<![A-Za-z])S(?:par[a-z]*)?$/.test(arrays.members[0].real.name)) {
    const pairs = free()
      .filter((index) => shape[index] === 2)
      .sort()
    for (const [at, index] of pairs.entries()) named.set(index, at === 0 ? 1 : 0)
  }
  if (free().filter((index) => shape[index] === 2).length > 1) give('txPol', (size) => size === 2)
  give('rxPol', (size) => size === 2, true)

  const powers = new Map<number, Float64Array>()
  for (const index of free().filter((at) => shape[at] >= 5 && shape[at] <= 361))
    powers.set(index, profileOf(await linesAlong(arrays, index)))
  const sweeps = (index: number, fullTurn: boolean) => looksLikeSweep(powers.get(index) ?? Float64Array.of(1), fullTurn)
  give('azimuth', (size, index) => dividesCircle(size) && sweeps(index, true))
  if (has('azimuth')) give('elevation', (size, index) => size <= 37 && sweeps(index, false))

  const repeatsElsewhere = taken.includes('snapshot')
  const twins = free().filter(
    (index) => shape[index] <= 8 && free().some((other) => other !== index && shape[other] === shape[index]),
  )
  // Two short axes of one size are the antennas of both ends, and the receiver's usually comes first.
  if (twins.length === 2 && !has('element')) {
    named.set(Math.min(...twins), 'element')
    named.set(Math.max(...twins), 0)
  }
  if (free().length > 1) give('element', (size) => [4, 8, 16].includes(size), true)
  if (free().length > 1 || has('txPol')) give('azimuth', dividesCircle)
  if (free().length > 2) give('azimuth', (size) => size <= LIMITS.azimuths)
  const largest = Math.max(...free().map((index) => shape[index]))
  give('snapshot', (size) => size === largest)
  give('element', (size) => size <= (repeatsElsewhere ? 16 : LIMITS.elements), true)
  // The snapshots of files or members that follow each other are joined.
  if (repeatsElsewhere && free().length > 0) named.set(free()[0], 'snapshot')
  return { axes: shape.map((_, index) => named.get(index) ?? 0), vectors }
}
