// Paths as one array of numbers, which is smaller than their objects and needs no parsing.
import { EMPTY_PATH } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'

const PATH_FIELDS = Object.keys(EMPTY_PATH) as (keyof Path)[]

/** A valid message has no NaN in its paths, so NaN can stand for null. */
export function packPaths(paths: Path[]): Uint8Array {
  const numbers = new Float64Array(paths.length * PATH_FIELDS.length)
  let at = 0
  for (const path of paths) for (const field of PATH_FIELDS) numbers[at++] = path[field] ?? Number.NaN
  return new Uint8Array(numbers.buffer)
}

/** The bytes must fill their buffer. */
export function unpackPaths({ buffer }: Uint8Array): Path[] {
  const numbers = new Float64Array(buffer)
  const paths: Path[] = []
  for (let at = 0; at < numbers.length; ) {
    const path = { ...EMPTY_PATH }
    for (const field of PATH_FIELDS) {
      const value = numbers[at++]
      if (!Number.isNaN(value)) path[field] = value
    }
    paths.push(path)
  }
  return paths
}
