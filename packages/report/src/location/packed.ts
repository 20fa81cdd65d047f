// The form in which report.html holds its locations: the Node side packs them, and the page's script unpacks them.
import { packPaths, unpackPaths } from '@polarstream/results'
import type { LocationDetails } from './details.ts'
import { numberedPaths } from './path-table.ts'

/** A path table of more rows would be read in paths.csv, not on a page. */
const MOST_PATHS = 1000
const ARRAY_TYPES = { Uint8Array, Float32Array }

/** JSON, then the bytes of its typed arrays. Infinite numbers are kept too. */
export function toBytes(value: unknown): Uint8Array {
  const arrays: Uint8Array[] = []
  let arrayBytes = 0
  const json = JSON.stringify(value, (_, own) => {
    if (typeof own === 'number' && !Number.isFinite(own)) return { $number: `${own}` }
    if (!ArrayBuffer.isView(own)) return own
    arrays.push(new Uint8Array(own.buffer, own.byteOffset, own.byteLength))
    arrayBytes += own.byteLength
    return { $array: own.constructor.name, from: arrayBytes - own.byteLength, to: arrayBytes }
  })
  // JSON never holds a zero byte, so one can mark its end.
  const text = new TextEncoder().encode(`${json}\0`)
  const bytes = new Uint8Array(text.length + arrayBytes)
  let at = 0
  for (const part of [text, ...arrays]) {
    bytes.set(part, at)
    at += part.length
  }
  return bytes
}

export function fromBytes(bytes: Uint8Array): unknown {
  const start = bytes.indexOf(0) + 1
  return JSON.parse(new TextDecoder().decode(bytes.subarray(0, start - 1)), (_, own) => {
    if (own?.$number) return Number(own.$number)
    const type = ARRAY_TYPES[own?.$array as keyof typeof ARRAY_TYPES]
    return type ? new type(new Uint8Array(bytes.subarray(start + own.from, start + own.to)).buffer) : own
  })
}

export interface PackedDetails extends Omit<LocationDetails, 'paths'> {
  paths: Uint8Array
  numbers: number[]
}

export function packDetails(details: LocationDetails): PackedDetails {
  const strongest = details.paths.toSorted((a, b) => b.relativeDb - a.relativeDb).slice(0, MOST_PATHS)
  const kept = strongest.sort((a, b) => a.number - b.number)
  return { ...details, paths: packPaths(kept.map(({ path }) => path)), numbers: kept.map(({ number }) => number) }
}

export function unpackDetails({ paths, numbers, ...details }: PackedDetails): LocationDetails {
  return { ...details, paths: numberedPaths(unpackPaths(paths)).map((row, at) => ({ ...row, number: numbers[at] })) }
}
