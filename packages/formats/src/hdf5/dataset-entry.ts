import { COMPLEX_FIELDS, complexFields } from '../array/complex-fields.ts'
import { type NumberType, numberType, typeName } from '../array/number-type.ts'
import { type Item, plainItem } from '../array/read-box.ts'
import { type Entry, unreadableEntry } from '../catalogue.ts'
import { truncated } from '../failures.ts'
import { MOST_DEFLATE_RATIO } from '../inflate.ts'
import { checkedArrayBytes, checkLimit, product } from '../limits.ts'
import type { Scratch } from '../scratch.ts'
import { datasetReader } from './dataset-reader.ts'
import type { Hdf5File, Metadata } from './library.ts'

export interface OpenHdf5 {
  file: Hdf5File
  fileBytes: number
  scratch: Scratch
}

/** HDF5's type classes, by their numbers. */
export const CLASSES = 'integer float time text bitfield opaque record reference enum list array complex'.split(' ')
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset are built into the library; h5py's LZF is our one plugin. */
const FILTERS = [1, 2, 3, 4, 5, 6, 32000]

function scalarType({ type, signed, size }: Metadata, littleEndian = true): NumberType | undefined {
  const kind = { float: 'f', integer: signed ? 'i' : 'u' }[CLASSES[type]]
  return numberType(`${kind}${size}`, littleEndian)
}

/** As the library hands it over: little-endian, except for a record whose fields differ in their byte order. */
function itemOf(metadata: Metadata): Item | undefined {
  const { size, compound_type } = metadata
  if (!compound_type) {
    const complex = CLASSES[metadata.type] === 'complex'
    const type = complex ? numberType(`f${size / 2}`, true) : scalarType(metadata)
    return type && plainItem(type, complex)
  }
  const { members } = compound_type
  const mixed = members.some((member) => member.littleEndian)
  const [real, imaginary] = (complexFields(members) ?? []).map((member) => {
    const type = scalarType(member, !mixed || member.littleEndian)
    return type && member.offset + member.size <= size ? { type, at: member.offset } : undefined
  })
  return real && imaginary && members.every((member) => scalarType(member))
    ? { bytes: size, real, imaginary }
    : undefined
}

/** With `reversed`, the axes are shown as MATLAB shows them. */
export function datasetEntry(
  { file, fileBytes, scratch }: OpenHdf5,
  object: string,
  name: string,
  reversed = false,
): Entry {
  const metadata = file.metadata(object)
  const turned = <Value>(list: Value[]) => (reversed ? list.toReversed() : list)
  const shape = metadata.shape ?? [0]
  const item = itemOf(metadata)
  const type = item ? typeName(item.real.type, item.imaginary !== undefined) : (CLASSES[metadata.type] ?? 'unknown')
  const refuse = (why: string) => unreadableEntry(name, turned(shape), type, why)
  if (!item)
    return refuse(
      type === 'record' ? `its fields are not numbers named ${COMPLEX_FIELDS}` : 'it does not hold plain numbers',
    )
  if (metadata.virtual_sources)
    return refuse('it is virtual, and a missing source would read as zeros; name the source file')
  const chunk = metadata.chunks
  const filters = chunk ? file.filters(object) : []
  const foreign = filters.find(({ id }) => !FILTERS.includes(id))
  if (foreign)
    return refuse(
      `it is compressed with ${foreign.name || `filter ${foreign.id}`}; repack it with gzip (h5repack -f GZIP=1)`,
    )
  return {
    info: { name, shape: turned(shape), type, complex: item.imaginary !== undefined },
    check() {
      const bytes = checkedArrayBytes(file.path, turned(shape), item.bytes)
      checkLimit(
        file.path,
        `the size in bytes of a chunk of "${name}"`,
        product(chunk ?? []) * item.bytes,
        'chunkBytes',
      )
      // The library would give zeros for all that was never written.
      if (bytes > fileBytes * (filters.length > 0 ? MOST_DEFLATE_RATIO : 1)) {
        throw truncated(file.path, `"${name}" declares ${bytes} bytes, more than a file of ${fileBytes} can hold`)
      }
    },
    load() {
      const read = datasetReader(file, { object, shape, chunk, item }, scratch)
      return ({ start, count }, into, strides) =>
        read({ start: turned(start), count: turned(count) }, into, turned(strides))
    },
  }
}
