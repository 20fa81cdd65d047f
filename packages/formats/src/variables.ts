// Turns what a format's reader lists into a DataFile, and checks each request before it is read.
import { PolarstreamError } from '@polarstream/core'
import { offsetOf, packedStrides } from './array/walk.ts'
import type { Contents, Entry } from './catalogue.ts'
import type { DataFile, Variable } from './data-file.ts'
import { unsupported } from './failures.ts'
import { VariableIndex } from './variable-index.ts'

function variableOf(path: string, { info, check, load }: Entry): Variable {
  const { shape } = info
  const label = info.name ? `"${info.name}"` : 'its array'
  if (!load) throw unsupported(path, `${label} cannot be read: ${info.unreadable}`)
  check?.()
  let reader: ReturnType<typeof load> | undefined
  return {
    ...info,
    async read({ start, count }, into, strides = packedStrides(count)) {
      const inside = (size: number, axis: number) =>
        [start[axis], count[axis]].every((value) => Number.isInteger(value) && value >= 0) &&
        start[axis] + count[axis] <= size
      if (start.length !== shape.length || count.length !== shape.length || !shape.every(inside)) {
        const message = `${path}: ${label} has the shape [${shape.join(', ')}], which does not hold [${count.join(', ')}] values from [${start.join(', ')}]; check \`axes\``
        throw new PolarstreamError('SHAPE_MISMATCH', message)
      }
      if (count.includes(0)) return
      const last = offsetOf(
        count.map((size) => size - 1),
        strides,
      )
      if (!(2 * last + 2 <= into.length) || strides.some((stride) => stride < 0)) {
        throw new RangeError(`[${count}] with the strides [${strides}] does not fit ${into.length} numbers`)
      }
      reader ??= load()
      ;(await reader)({ start, count }, into, strides)
    },
  }
}

export function dataFileOf(path: string, contents: Contents, close: () => void): DataFile {
  const index = new VariableIndex(path, contents)
  const opened = new Map<Entry, Variable>()
  return {
    path,
    format: contents.format,
    get variables() {
      return index.entries().map((entry) => entry.info)
    },
    listed: (prefix) => (prefix === undefined ? index.known : index.entries(prefix)).map((entry) => entry.info),
    attributes: (name) => contents.attributes?.(name) ?? new Map(),
    async variable(name) {
      const entry = name ? index.named(name) : index.onlyArray()
      const variable = opened.get(entry) ?? variableOf(path, entry)
      opened.set(entry, variable)
      return variable
    },
    async close() {
      opened.clear()
      close()
    },
  }
}
