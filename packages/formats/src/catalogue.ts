// What every format shares: the way in which its reader lists its variables.
import { readBox, readCost, type StoredArray, typesOf } from './array/read-box.ts'
import { type BoxReader, tiledReader } from './array/tiled-reader.ts'
import type { DataFile, VariableInfo } from './data-file.ts'

/** A variable as its format's reader lists it. `load` runs once, at the first read, so listing inflates no samples. */
export interface Entry {
  info: VariableInfo
  /** Another name that chooses it; empty if it is the one to read when none is named. */
  alias?: string
  /** True for a link that leads nowhere, which is also the answer for any name under it. */
  brokenLink?: boolean
  /** Throws for what is wrong with this variable alone, when it is chosen, so that the others stay readable. */
  check?: () => void
  load?: () => BoxReader | Promise<BoxReader>
}

/** Variables whose names all begin with `name`, and which are slow to list. */
export interface Container {
  name: string
  list(): (Entry | Container)[]
}

export interface Contents {
  format: string
  entries: (Entry | Container)[]
  /** What the file holds and how to choose, for the message when no variable is named. */
  severalArrays?: string
  attributes?: DataFile['attributes']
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

/** A variable may be appended to a .npz or .mat file under a name that is in use. NumPy and SciPy then read the last. */
export function lastOfEachName(path: string, variables: { name: string; entries: Entry[] }[]): Entry[] {
  const latest = new Map<string, Entry[]>()
  for (const { name, entries } of variables) {
    const note = `${path} holds "${name}" more than once; the last one is read, as NumPy and SciPy do`
    if (latest.has(name)) for (const { info } of entries) info.notes = [note]
    latest.set(name, entries)
  }
  return [...latest.values()].flat()
}
