// MAT v7.3 is HDF5 with its axes reversed, a MATLAB_class attribute on each variable, and references for cells.
import { type Entry, unreadableEntry } from '../catalogue.ts'
import { CLASSES, datasetEntry, type OpenHdf5 } from '../hdf5/dataset-entry.ts'
import { checkLimit, product } from '../limits.ts'
import { memberName, numericTypeName, TOO_MANY_MEMBERS, whyNotNumeric } from './classes.ts'

/** The library searches the whole file for the name behind each reference, so the time grows with their square. */
const MOST_REFERENCES = 2000
const REFERENCE_BYTES = 8

export function listV73(hdf5: OpenHdf5): Entry[] {
  const { file } = hdf5
  const entries: Entry[] = []
  let references = 0
  let visited = 0

  /** A cell, or with `field` one field of an array of structs. */
  function listReferenced(object: string, shape: number[], name: string, depth: number, field?: string): void {
    const count = product(shape)
    if (references + count > MOST_REFERENCES) {
      entries.push(unreadableEntry(name, shape.toReversed(), field ? 'struct' : 'cell', TOO_MANY_MEMBERS))
      return
    }
    references += count
    const all = { start: shape.map(() => 0), count: shape }
    const bytes = file.withBox(object, all, REFERENCE_BYTES, (lent) => new Uint8Array(lent))
    for (let index = 0; index < count; index++) {
      const target = file.referenced(bytes.subarray(index * REFERENCE_BYTES, (index + 1) * REFERENCE_BYTES))
      if (target) list(target, memberName(name, index, count, field), depth + 1)
    }
  }

  function list(object: string, name: string, depth: number, member?: { of: string; field: string }): void {
    checkLimit(file.path, 'the depth of nested structs and cells', depth, 'nesting')
    checkLimit(file.path, 'the number of variables', ++visited, 'variables')
    const kind = file.kind(object)
    if (!kind) return
    const attributes = file.attributeNames(object)
    let matlabClass = attributes.includes('MATLAB_class') ? file.textAttribute(object, 'MATLAB_class') : ''
    if (attributes.includes('MATLAB_sparse')) matlabClass = 'sparse'
    const refuse = (shape: number[]) =>
      entries.push(unreadableEntry(name, shape, matlabClass, whyNotNumeric(matlabClass)))
    if (kind === 'group') {
      if (matlabClass && matlabClass !== 'struct') refuse([])
      else
        for (const field of file.names(object))
          list(`${object}/${field}`, `${name}.${field}`, depth + 1, { of: name, field })
      return
    }
    const { type, size, shape } = file.metadata(object)
    // The values of an empty array are its sizes.
    if (attributes.includes('MATLAB_empty')) entries.push(unreadableEntry(name, [0, 0], matlabClass, 'it is empty'))
    else if (CLASSES[type] === 'reference' && size === REFERENCE_BYTES && shape) {
      if (member && !matlabClass) listReferenced(object, shape, member.of, depth, member.field)
      else listReferenced(object, shape, name, depth)
    } else if (matlabClass && !numericTypeName(matlabClass, false)) refuse(shape?.toReversed() ?? [])
    else entries.push(datasetEntry(hdf5, object, name, true))
  }

  for (const name of file.names('/')) if (!name.startsWith('#')) list(`/${name}`, name, 0)
  return entries
}
