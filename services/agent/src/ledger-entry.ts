// What the broker holds of a location, as the agents have declared it. An entry is stored before the data that it
// announces, and beside it, so it is neither lost with a van's state file nor left over from a wiped cluster.
import { randomUUID } from 'node:crypto'
import { PolarstreamError, type SweepShape, type SweepSource, sweepFloats } from '@polarstream/core'
import { azimuthKey, type Take } from '@polarstream/schemas'
import * as z from 'zod'
import { digestOf } from './stamps.ts'

const VERSION = 1

const ledgerEntry = z.object({
  /** Drawn for the location's first entry: it tells this cluster's history from another's. */
  lineage: z.string(),
  /** The take in the campaign file, and the one on the broker, which is higher once files have been rewritten. */
  listedTake: z.int(),
  take: z.int(),
  /** The highest that may have been sent. */
  revision: z.int(),
  /** Digest of the keys that say how to read the files. */
  reading: z.string(),
  /** The snapshots and the digest of each sweep. */
  sweeps: z.record(z.string(), z.tuple([z.int(), z.string()])),
})

const storedEntry = ledgerEntry.extend({ version: z.literal(VERSION) })

export type LedgerEntry = z.infer<typeof ledgerEntry>
type SweepDigests = LedgerEntry['sweeps']

export const entryText = (entry: LedgerEntry): string => JSON.stringify({ version: VERSION, ...entry })

/** An entry that cannot be read is not guessed at: samples might then be mixed. */
export function parseEntry(text: string | undefined, location: string): LedgerEntry | undefined {
  if (!text) return undefined
  try {
    return storedEntry.parse(JSON.parse(text))
  } catch {
    const complaint = `the ledger's entry for location ${location} is not of this version; upgrade polarstream`
    throw new PolarstreamError('SERVER_REFUSED', complaint)
  }
}

/** The samples on disk, against those of an entry. */
export interface Survey {
  sweeps: SweepDigests
  /** Sweeps that are new or have more snapshots; have other samples; are no longer there. */
  added: string[]
  altered: string[]
  gone: string[]
}

export const sweepKey = ({ txPol, azimuthDeg }: Pick<SweepShape, 'txPol' | 'azimuthDeg'>): string =>
  `${txPol}${azimuthKey(azimuthDeg)}`

export function sweepDigest(sweep: SweepShape, floats: Float32Array, snapshots = sweep.snapshots): string {
  const bytes = new Uint8Array(floats.buffer, floats.byteOffset, 4 * sweepFloats({ ...sweep, snapshots }))
  return digestOf(`${sweep.rxPols} ${sweep.elements} ${sweep.taps}`, bytes)
}

/** Reads every sweep, one at a time. */
export async function survey(sources: SweepSource[], known: SweepDigests): Promise<Survey> {
  const found: Survey = { sweeps: {}, added: [], altered: [], gone: [] }
  const scratch = new Float32Array(Math.max(0, ...sources.map(sweepFloats)))
  for (const source of sources) {
    const key = sweepKey(source)
    const floats = scratch.subarray(0, sweepFloats(source))
    await source.read(floats)
    const whole = sweepDigest(source, floats)
    found.sweeps[key] = [source.snapshots, whole]
    const [snapshots, digest] = known[key] ?? []
    if (digest === whole) continue
    const grown = snapshots < source.snapshots && sweepDigest(source, floats, snapshots) === digest
    found[digest === undefined || grown ? 'added' : 'altered'].push(key)
  }
  found.gone = Object.keys(known).filter((key) => !(key in found.sweeps))
  return found
}

/** Sweeps are gone, but nothing on disk contradicts them: none is altered, and none is back under another name. */
export function onlyMovedAway({ sweeps, added, altered, gone }: Survey, earlier: LedgerEntry): boolean {
  const goneDigests = new Set(gone.map((key) => earlier.sweeps[key][1]))
  return gone.length > 0 && altered.length === 0 && !added.some((key) => goneDigests.has(sweeps[key][1]))
}

export function fitsLayout(keys: string[], { recording }: Take): boolean {
  const { passes = [], azimuthsDeg = [] } = recording?.layout ?? {}
  const planned = new Set(
    passes.flatMap(({ txPol }) => azimuthsDeg.map((azimuthDeg) => sweepKey({ txPol, azimuthDeg }))),
  )
  return keys.every((key) => planned.has(key))
}

/**
 * The entry to store before sending. It reserves two revisions: for the Take before the samples, and the one after.
 * Samples that contradict those announced earlier go under a new take, so the two can never be mixed.
 */
export function nextEntry(
  earlier: LedgerEntry | undefined,
  { listedTake, reading }: Pick<LedgerEntry, 'listedTake' | 'reading'>,
  found: Survey | undefined,
): LedgerEntry {
  const sweeps = found?.sweeps
  if (!earlier)
    return { lineage: randomUUID(), listedTake, take: listedTake, revision: 2, reading, sweeps: sweeps ?? {} }
  const contradicts = found !== undefined && found.altered.length + found.gone.length > 0
  const isNew = contradicts || listedTake > earlier.listedTake
  return {
    lineage: earlier.lineage,
    listedTake,
    take: isNew ? Math.max(listedTake, earlier.take + 1) : earlier.take,
    revision: earlier.revision + 2,
    reading: found ? reading : earlier.reading,
    sweeps: sweeps ?? (isNew ? {} : earlier.sweeps),
  }
}
