// MAT v7.3 is HDF5 with its axes reversed, a MATLAB_class attribute on each variable, and references for cells.
import { type Container, type Entry, unreadableEntry } from '../catalogue.ts'
import { datasetEntries, type OpenHdf5 } from '../hdf5/dataset-entry.ts'
import { CLASSES } from '../hdf5/element-type.ts'
import { checkLimit, LIMITS, product } from '../limits.ts'
import { memberName, numericTypeName, TOO_MANY_MEMBERS, whyNotNumeric } from './classes.ts'

const REFERENCE_BYTES = 8
/** Where MATLAB keeps the members of cells and struct arrays. */
const MEMBERS = '#refs#'

type Listing = (Entry | Container)[]

export function listV73(hdf5: OpenHdf5): Listing {
  const { file } = hdf5
  let visited = 0
  let members: Map<number, string> | undefined

  /** The library would search the whole file for each reference, so the names of all members are indexed once. */
  function targetOf(reference: Buffer): string | null {
    if (!members) {
      const names = file.kind(MEMBERS) === 'group' ? file.names(MEMBERS) : []
      members = new Map(names.map((name) => [file.addressOf(`/${MEMBERS}/${name}`), `/${MEMBERS}/${name}`]))
    }
    return members.get(reference.readUIntLE(0, 6)) ?? file.referenced(reference)
  }

  /** A cell, or with `field` one field of an array of structs. */
  function listReferenced(object: string, shape: number[], name: string, depth: number, field?: string): Listing {
    const count = product(shape)
    if (visited + count > LIMITS.variables)
      return [unreadableEntry(name, shape.toReversed(), field ? 'struct' : 'cell', TOO_MANY_MEMBERS)]
    const all = { start: shape.map(() => 0), count: shape }
    const bytes = file.withBox(object, all, REFERENCE_BYTES, (lent) => Buffer.from(lent))
    return Array.from({ length: count }, (_, index) => {
      const target = targetOf(bytes.subarray(index * REFERENCE_BYTES, (index + 1) * REFERENCE_BYTES))
      return target ? list(target, memberName(name, index, count, field), depth + 1) : []
    }).flat()
  }

  function list(object: string, name: string, depth: number, member?: { of: string; field: string }): Listing {
    checkLimit(file.path, 'the depth of nested structs and cells', depth, 'nesting')
    checkLimit(file.path, 'the number of variables', ++visited, 'variables')
    const kind = file.kind(object)
    if (!kind) return []
    const attributes = file.attributeNames(object)
    let matlabClass = attributes.includes('MATLAB_class') ? file.textAttribute(object, 'MATLAB_class') : ''
    if (attributes.includes('MATLAB_sparse')) matlabClass = 'sparse'
    const refuse = (shape: number[]) => [unreadableEntry(name, shape, matlabClass, whyNotNumeric(matlabClass))]
    if (kind === 'group') {
      if (matlabClass && matlabClass !== 'struct') return refuse([])
      return file
        .names(object)
        .flatMap((field) => list(`${object}/${field}`, `${name}.${field}`, depth + 1, { of: name, field }))
    }
    // The values of an empty array are its sizes.
    if (attributes.includes('MATLAB_empty')) return [unreadableEntry(name, [0, 0], matlabClass, 'it is empty')]
    const { type, size, shape } = file.metadata(object)
    if (CLASSES[type] === 'reference' && size === REFERENCE_BYTES && shape) {
      const [parent, field] = member && !matlabClass ? [member.of, member.field] : [name]
      return [{ name: parent, list: () => listReferenced(object, shape, parent, depth, field) }]
    }
    if (matlabClass && !numericTypeName(matlabClass, false)) return refuse(shape?.toReversed() ?? [])
    return datasetEntries(hdf5, object, name, true)
  }

  return file.names('/').flatMap((name) => (name.startsWith('#') ? [] : list(`/${name}`, name, 0)))
}
