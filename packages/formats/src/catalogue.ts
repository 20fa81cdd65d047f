// What every format shares: choosing a variable by name, and checking a request before it is read.
import { PolarstreamError, suggest } from '@polarstream/core'
import { readBox, readCost, type StoredArray, typesOf } from './array/read-box.ts'
import { type BoxReader, tiledReader } from './array/tiled-reader.ts'
import { offsetOf, packedStrides } from './array/walk.ts'
import type { DataFile, Variable, VariableInfo } from './data-file.ts'
import { unsupported } from './failures.ts'

/** A variable as its format's reader lists it. `load` runs once, at the first read, so listing inflates no samples. */
export interface Entry {
  info: VariableInfo
  /** Throws for what is wrong with this variable alone, when it is chosen, so that the others stay readable. */
  check?: () => void
  load?: () => BoxReader | Promise<BoxReader>
}

export interface Contents {
  format: string
  entries: Entry[]
  close?: () => void
}

export function storedEntry(info: VariableInfo, stored: () => StoredArray | Promise<StoredArray>): Entry {
  return {
    info,
    async load() {
      const array = await stored()
      const read: BoxReader = (box, into, strides) => readBox(array, box, into, strides)
      const types = typesOf(array.item, array.apart?.item)
      return tiledReader({ ...array, types, read, cost: (count) => readCost(array, count) })
    },
  }
}

export function unreadableEntry(name: string, shape: number[], type: string, unreadable: string): Entry {
  return { info: { name, shape, type, complex: false, unreadable } }
}

const MOST_LISTED = 20

function listed(entries: Entry[]): string {
  const shown = entries.slice(0, MOST_LISTED).map(({ info }) => `${info.name} [${info.shape.join(', ')}]`)
  const more = entries.length - shown.length
  return shown.join(', ') + (more > 0 ? ` and ${more} more, which \`polarstream inspect\` lists` : '')
}

function onlyArray(path: string, entries: Entry[]): Entry {
  const arrays = entries.filter((entry) => entry.load)
  if (arrays.length > 1) {
    const message = `${path} holds several arrays; choose one with \`variable\`: ${listed(arrays)}`
    throw new PolarstreamError('FILE_AMBIGUOUS', message)
  }
  if (arrays.length === 1 || entries.length === 1) return arrays[0] ?? entries[0]
  throw unsupported(path, 'it holds no array of numbers; save the responses as one')
}

function named(path: string, entries: Entry[], name: string): Entry {
  const exact = entries.find(({ info }) => info.name === name)
  if (exact) return exact
  // HDF5 tools show /a/b where MATLAB shows a.b, and instruments differ on S21 and s21.
  const loosely = (text: string, vna: unknown) =>
    vna ? text.toUpperCase() : text.replace(/^\//, '').replaceAll('/', '.')
  const alike = entries.filter(
    ({ info }) => loosely(info.name, info.frequenciesHz) === loosely(name, info.frequenciesHz),
  )
  if (alike.length === 1) return alike[0]
  const names = entries.map(({ info }) => info.name)
  let mend =
    names.length > MOST_LISTED || names.length === 0 ? `it holds ${listed(entries) || 'nothing'}` : suggest(name, names)
  if (names[0] === '') mend = 'it holds one nameless array, so leave `variable` out'
  throw new PolarstreamError('CAMPAIGN_INVALID', `${path} has no variable "${name}"; ${mend}`)
}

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

export function dataFileOf(path: string, { format, entries }: Contents, close: () => void): DataFile {
  const opened = new Map<Entry, Variable>()
  return {
    path,
    format,
    variables: entries.map((entry) => entry.info),
    async variable(name) {
      const entry = name ? named(path, entries, name) : onlyArray(path, entries)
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
