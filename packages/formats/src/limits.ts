import { PolarstreamError } from '@polarstream/core'

/** Checked before anything is allocated. docs/formats.md states them. */
export const LIMITS = {
  axes: 32,
  arrayBytes: 2 ** 40,
  /** One compressed array, once inflated. It takes that much room in the temporary folder. */
  inflatedBytes: 2 ** 35,
  /** One HDF5 chunk, which the library inflates in memory. */
  chunkBytes: 2 ** 29,
  /** A .npy header or the field names of a MAT struct. */
  headerBytes: 2 ** 20,
  /** A zip directory or SigMF metadata. */
  indexBytes: 2 ** 25,
  /** With the members of structs, cells and groups. */
  variables: 100_000,
  nesting: 32,
  textBytes: 2 ** 28,
  lineCharacters: 2 ** 20,
  ports: 128,
} as const

export function checkLimit(path: string, what: string, declared: number, limit: keyof typeof LIMITS): void {
  if (declared <= LIMITS[limit]) return
  throw new PolarstreamError(
    'FILE_OVERSIZED',
    `${path}: ${what} is ${declared}, over the limit of ${LIMITS[limit]}; if the file is sound, save it in smaller parts`,
  )
}

export const product = (sizes: readonly number[]): number => sizes.reduce((total, size) => total * size, 1)

/** The bytes that an array of this declared shape takes, once it is known to be within the limits. */
export function checkedArrayBytes(path: string, shape: readonly number[], itemBytes: number): number {
  checkLimit(path, 'the number of axes', shape.length, 'axes')
  if (!shape.every((size) => Number.isInteger(size) && size >= 0)) {
    throw new PolarstreamError('FILE_MALFORMED', `${path}: [${shape.join(', ')}] is not a shape; save the file again`)
  }
  // Without its zeros, so that an empty array cannot hide an absurd axis.
  checkLimit(
    path,
    `the size in bytes of [${shape.join(', ')}]`,
    product(shape.filter(Boolean)) * itemBytes,
    'arrayBytes',
  )
  return product(shape) * itemBytes
}
