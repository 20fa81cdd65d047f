import { PolarstreamError } from '@polarstream/core'
import { elementEntries } from '../array/record.ts'
import type { ByteSource } from '../byte-source.ts'
import { type Entry, unreadableEntry } from '../catalogue.ts'
import { truncated } from '../failures.ts'
import { MOST_DEFLATE_RATIO } from '../inflate.ts'
import { checkedArrayBytes, checkLimit, product } from '../limits.ts'
import type { Scratch } from '../scratch.ts'
import { copyDataset, datasetReader } from './dataset-reader.ts'
import { elementTypeOf } from './element-type.ts'
import type { Hdf5File } from './library.ts'
import { numberBits } from './number-bits.ts'
import type { Addressing } from './superblock.ts'

export interface OpenHdf5 {
  file: Hdf5File
  source: ByteSource
  addressing: Addressing
  scratch: Scratch
}

const N_BIT = 5
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset are built into the library; h5py's LZF is our one plugin. */
const FILTERS = [1, 2, 3, 4, N_BIT, 6, 32000]

function bitsOf({ file, source, addressing }: OpenHdf5, object: string) {
  try {
    return numberBits(source, addressing, file.addressOf(object))
  } catch (error) {
    // The library has accepted this header, so it has a form that we do not know.
    if (error instanceof RangeError || error instanceof PolarstreamError) return undefined
    throw error
  }
}

/** One entry, or one for each field of a record. With `matlab`, the axes are reversed, as MATLAB shows them. */
export function datasetEntries(hdf5: OpenHdf5, object: string, name: string, matlab = false): Entry[] {
  const { file, source, scratch } = hdf5
  const metadata = file.metadata(object)
  const turned = <Value>(list: Value[]) => (matlab ? list.toReversed() : list)
  const shape = metadata.shape ?? [0]
  // MATLAB's numbers always fill their bytes.
  const bits = matlab ? undefined : bitsOf(hdf5, object)
  const element = elementTypeOf(metadata, bits)
  const { type, item } = element
  const refuse = (why: string) => [unreadableEntry(name, turned(shape), type, why)]
  if (metadata.virtual_sources)
    return refuse('it is virtual, and a missing source would read as zeros; name the source file')
  const chunk = metadata.chunks
  const filters = chunk ? file.filters(object) : []
  const foreign = filters.find(({ id }) => !FILTERS.includes(id))
  if (foreign)
    return refuse(
      `it is compressed with ${foreign.name || `filter ${foreign.id}`}; repack it with gzip (h5repack -f GZIP=1)`,
    )
  if (!bits && filters.some(({ id }) => id === N_BIT))
    return refuse('the bit precision of its numbers cannot be found; save them as a standard type')

  function check(): void {
    const bytes = checkedArrayBytes(file.path, turned(shape), element.bytes)
    const chunkBytes = product(chunk ?? []) * element.bytes
    checkLimit(file.path, `the size in bytes of a chunk of "${name}"`, chunkBytes, 'chunkBytes')
    // The library would give zeros for all that was never written.
    if (bytes > source.size * (filters.length > 0 ? MOST_DEFLATE_RATIO : 1)) {
      throw truncated(file.path, `"${name}" declares ${bytes} bytes, more than a file of ${source.size} can hold`)
    }
  }

  if (!item) {
    let copy: ByteSource | undefined
    const records = () => (copy ??= copyDataset(file, object, shape, element.bytes, scratch))
    const array = { path: file.path, name, shape: turned(shape), firstAxisFastest: matlab, element, source: records }
    return elementEntries(array).map((entry) => ({ ...entry, check }))
  }
  const load: Entry['load'] = () => {
    const read = datasetReader(file, { object, shape, chunk, item }, scratch)
    return ({ start, count }, into, strides) =>
      read({ start: turned(start), count: turned(count) }, into, turned(strides))
  }
  return [{ info: { name, shape: turned(shape), type, complex: item.imaginary !== undefined }, check, load }]
}
