// Checksums tell a duplicate from other contents under the same identity. They guard against mistakes, not forgery,
// so they use CRC-32, which costs a fraction of a cryptographic hash. They are stored in checkpoints.
import { crc32 } from 'node:zlib'
import { addedFields, type Snapshot, SWEEP_ID_FIELDS, type Sweep } from '@polarstream/schemas'

/** JSON alone would write NaN and both infinities as null, and bytes as a large object. */
function exactly(_: string, value: unknown): unknown {
  if (typeof value === 'number') return String(value)
  return value instanceof Uint8Array ? [value.length, crc32(value)] : value
}

function checksumOf(...parts: unknown[]): number {
  const plain = parts.map((part) => exactly('', part))
  return crc32(JSON.stringify(plain, exactly))
}

/** A stage asks twice: when a message arrives, and when it is loaded, which mostly gives the same object. */
function remembered<Body extends object, Result>(compute: (body: Body) => Result): (body: Body) => Result {
  const known = new WeakMap<Body, Result>()
  return (body) => known.get(body) ?? (known.set(body, compute(body)).get(body) as Result)
}

const isContent = ([name]: [string, unknown]) => !SWEEP_ID_FIELDS.includes(name)

/** Covers every field that affects a result. `snapshotCount` does not, as it rises while a sweep is being recorded. */
export const snapshotChecksum = remembered((snapshot: Snapshot): number => {
  const added = addedFields('Snapshot', snapshot).filter(isContent).flat()
  return checksumOf(snapshot.samples, snapshot.format, snapshot.scale, ...added)
})

/** `required` covers the fields that every Sweep has. Each field that a sender may leave out has its own entry. */
export type SweepChecksums = Record<string, number>

export const sweepChecksums = remembered((sweep: Sweep): SweepChecksums => {
  const optional = addedFields('Sweep', sweep).filter(isContent)
  if (sweep.meanSnapshot.length > 0) optional.push(['meanSnapshot', sweep.meanSnapshot])
  const required = checksumOf(
    ...[sweep.lagSums, sweep.scale, sweep.nonFiniteSamples, sweep.portPowers],
    ...[sweep.peakAmplitude, sweep.samplesAtPeak, sweep.samplesNearPeak],
    ...[sweep.peakMagnitude, sweep.samplesAtPeakMagnitude, sweep.samplesNearPeakMagnitude],
  )
  return { required, ...Object.fromEntries(optional.map(([name, value]) => [name, checksumOf(value)])) }
})

/** What the first release stored (FNV-1a of about 256 of the bytes). Only for comparing with its checkpoints. */
export function firstReleaseDigest(bytes: Uint8Array): number {
  const step = (bytes.length >> 8) | 1
  let digest = 0x811c9dc5
  for (let at = 0; at < bytes.length; at += step) digest = Math.imul(digest ^ bytes[at], 0x01000193)
  return digest >>> 0
}
