import { EMPTY_PATH } from '@polarstream/core'
import type { Path, PathList } from '@polarstream/schemas'

const FIELDS = Object.keys(EMPTY_PATH) as (keyof Path)[]

/** A path takes three times as much memory as an object, so a list is held as numbers until its location is analysed. */
export function packPaths(paths: Path[]): () => Path[] {
  const fields = FIELDS.filter((field) => paths.some((path) => path[field] !== null))
  const count = paths.length
  const numbers = new Float64Array(count * fields.length)
  for (const [row, path] of paths.entries()) {
    for (const [column, field] of fields.entries()) numbers[row * fields.length + column] = path[field] ?? Number.NaN
  }
  return unpacker(numbers, fields, count)
}

/** A function of its own, so that what it returns does not keep the objects alive. */
function unpacker(numbers: Float64Array, fields: (keyof Path)[], count: number): () => Path[] {
  return () =>
    Array.from({ length: count }, (_, row) => {
      const path = { ...EMPTY_PATH }
      for (const [column, field] of fields.entries()) {
        const value = numbers[row * fields.length + column]
        if (!Number.isNaN(value)) path[field] = value
      }
      return path
    })
}

/** A plain path list to whoever reads, copies or posts it. Its paths are unpacked each time. */
export function lazyPathList(unpack: () => Path[], { carrierHz, ...rest }: Omit<PathList, 'paths'>): PathList {
  return {
    carrierHz,
    get paths() {
      return unpack()
    },
    ...rest,
  }
}
