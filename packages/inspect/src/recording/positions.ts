// The positions of a virtual array's elements, where they are stored with the data.
import { statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { type DataFile, openDataFile } from '@polarstream/formats'
import { LIMITS } from '@polarstream/schemas'
import type { Line } from '../draft.ts'
import { leafOf } from '../families.ts'
import { sizeOf } from '../numbers.ts'
import { realValues } from '../side-values.ts'
import { entriesOf } from './neighbours.ts'

/** Positions further apart than this are stops, and not the elements of an array. */
const WIDEST_SPACING_M = 0.3

export interface Positions {
  path: string
  variable: string
  /** How many there are. */
  count: number
  /** How many at their start lie close enough together for an array. */
  close: number
}

/** An array of 2 or 3 coordinates for each position, with a name that says so. */
async function findPositions(file: DataFile): Promise<Positions | undefined> {
  const info = file.variables.find(
    ({ name, shape, complex, unreadable }) =>
      !complex &&
      !unreadable &&
      /pos|coord|xy/.test(leafOf(name || file.path.replace(/\.\w+$/, ''))) &&
      shape.length === 2 &&
      [2, 3].includes(Math.min(...shape)) &&
      sizeOf({ shape }) < 2 ** 20,
  )
  const numbers = info && (await realValues(file, info.name))
  if (!info || !numbers) return undefined
  const [count, dimensions] = [Math.max(...info.shape), Math.min(...info.shape)]
  const at = (position: number, axis: number) =>
    numbers[info.shape[0] === count ? position * dimensions + axis : axis * count + position]
  const gap = (position: number) =>
    Math.hypot(...Array.from({ length: dimensions }, (_, axis) => at(position, axis) - at(position - 1, axis)))
  let close = 1
  while (close < Math.min(count, LIMITS.elements) && gap(close) > 0 && gap(close) < WIDEST_SPACING_M) close++
  return { path: file.path, variable: info.name, count, close }
}

export function positionsLine({ variable, count }: Positions, file: string, elements: number): Line {
  const value = { file, ...(variable && { variable }), ...(count > elements && { count: elements }) }
  const which = count > elements ? `the first ${elements} of these ${count} positions` : 'these positions'
  return { key: 'elementPositionsM', value, guess: `${which}, taken to be the positions of the elements in metres` }
}

const SMALL_FILE_BYTES = 2 ** 22

/** In the file itself, or in a small one beside it with a name that says so. */
export async function positionsNear(file: DataFile) {
  const folder = dirname(resolve(file.path))
  const paths = entriesOf(folder).filter((name) => /pos|coord|geom/i.test(name) && /\.(?:mat|np[yz]|h5)$/i.test(name))
  let positions = await findPositions(file)
  for (const path of paths.slice(0, 3).map((name) => join(folder, name))) {
    if (positions || (statSync(path, { throwIfNoEntry: false })?.size ?? Infinity) > SMALL_FILE_BYTES) continue
    const other = await openDataFile(path).catch((error) => {
      if (!(error instanceof PolarstreamError)) throw error
    })
    positions = other ? await findPositions(other).finally(() => other.close()) : undefined
  }
  return positions
}
