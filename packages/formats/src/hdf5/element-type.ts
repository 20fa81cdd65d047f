import { numberType, typeName } from '../array/number-type.ts'
import { plainItem } from '../array/read-box.ts'
import { type ElementType, type Field, recordType } from '../array/record.ts'
import type { Metadata } from './library.ts'
import type { NumberBits } from './number-bits.ts'

/** HDF5's type classes, by their numbers. */
export const CLASSES = 'integer float time text bitfield opaque record reference enum list array complex'.split(' ')

function hasLittleEndianPart({ compound_type, array_type, littleEndian }: Metadata): boolean {
  return (
    compound_type?.members.some(hasLittleEndianPart) ?? (array_type ? hasLittleEndianPart(array_type) : littleEndian)
  )
}

function numberElement(metadata: Metadata, littleEndian: boolean, bits: NumberBits | undefined): ElementType {
  const { size: bytes, signed } = metadata
  const typeClass = CLASSES[metadata.type] ?? 'unknown'
  const complex = typeClass === 'complex'
  const whole = signed ? 'i' : 'u'
  // h5py stores booleans as an enumeration.
  const kind = { float: 'f', complex: 'f', integer: whole, enum: whole }[typeClass]
  const type = numberType(`${kind}${complex ? bytes / 2 : bytes}`, littleEndian)
  if (!type) return { type: typeClass, bytes, unreadable: typeClass === 'text' ? 'it is text' : undefined }
  if (bits && !bits.standard) {
    const unreadable = `its floats have ${bits.precision} bits in a custom layout; save them as float32`
    return { type: typeClass, bytes, unreadable }
  }
  if (bits && bits.precision < 8 * type.bytes) type.bits = bits
  return { type: typeName(type, complex), bytes, item: plainItem(type, complex) }
}

/** As the library hands it over: little-endian, except for a record whose fields differ in their byte order. */
export function elementTypeOf(dataset: Metadata, bits: Map<number, NumberBits> | undefined): ElementType {
  const keepsOrder = hasLittleEndianPart(dataset)
  const fieldOf = (name: string, at: number, metadata: Metadata, offset: number): Field => ({
    name,
    at,
    shape: metadata.array_type?.shape ?? [],
    element: elementOf(metadata.array_type ?? metadata, offset + at),
  })

  function elementOf(metadata: Metadata, offset: number): ElementType {
    const { size, compound_type, array_type, littleEndian } = metadata
    if (array_type) return { type: 'array', bytes: size, fields: [fieldOf('', 0, metadata, offset)] }
    if (!compound_type) return numberElement(metadata, !keepsOrder || littleEndian, bits?.get(offset))
    const inside = compound_type.members.filter((member) => member.offset + member.size <= size)
    return recordType(
      inside.map((member) => fieldOf(member.name, member.offset, member, offset)),
      size,
    )
  }

  return elementOf(dataset, 0)
}
