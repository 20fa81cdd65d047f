// A ledger entry lists the samples of one location that agents have sent, or are about to send. It is stored on the
// broker before those samples. So it survives the loss of a van's state file, and it goes when the cluster is wiped.
import { randomUUID } from 'node:crypto'
import { PolarstreamError, type SweepShape, type SweepSource, sweepFloats } from '@polarstream/core'
import { pointingsOf, type SweepId, sweepId, type Take } from '@polarstream/schemas'
import * as z from 'zod'
import { digestOf } from './stamps.ts'

/** Agents refuse an entry of a higher version. Raise it only for a change that older agents must not ignore. */
const VERSION = 1

const origin = z.object({
  vehicle: z.string(),
  area: z.string(),
  latDeg: z.number().nullable(),
  lonDeg: z.number().nullable(),
  headingDeg: z.number().nullable(),
})

const ledgerEntry = z.object({
  /** A random id, made with the location's first entry. It shows whether a state file belongs to this cluster. */
  lineage: z.string(),
  /** The take in the campaign file, and the one on the broker, which is higher once files have been rewritten. */
  listedTake: z.int(),
  take: z.int(),
  /** The highest that may have been sent. */
  revision: z.int(),
  /** Digest of the keys that say how to read the files, as agents of the first release compute it. */
  reading: z.string(),
  /** The same, independent of key order and defaults. Agents of the first release do not write it. */
  readingKeys: z.string().optional(),
  /** Who sent it, and from where. Agents of the first release do not write it. */
  origin: origin.optional(),
  /** Whether it was last sent with --reduce. They do not write this either. */
  reduced: z.boolean().optional(),
  /** The snapshots and the digest of each sweep. */
  sweeps: z.record(z.string(), z.tuple([z.int(), z.string()])),
})

const storedEntry = ledgerEntry.extend({ version: z.literal(VERSION) })

export type Origin = z.infer<typeof origin>
export type LedgerEntry = z.infer<typeof ledgerEntry>
type SweepDigests = LedgerEntry['sweeps']

export const entryText = (entry: LedgerEntry): string => JSON.stringify({ version: VERSION, ...entry })

/** Throws for an entry that cannot be read, because continuing without it could mix two measurements. */
export function parseEntry(text: string | undefined, location: string): LedgerEntry | undefined {
  if (!text) return undefined
  try {
    return storedEntry.parse(JSON.parse(text))
  } catch {
    const complaint = `the ledger's entry for location ${location} was written by a newer polarstream, or is damaged; upgrade this agent`
    throw new PolarstreamError('SERVER_REFUSED', complaint)
  }
}

/** The samples on disk, against those of an entry. */
export interface Survey {
  sweeps: SweepDigests
  /**
   * `added` sweeps are new or have more snapshots, `altered` ones have other samples, and `gone` ones are no longer on
   * disk.
   */
  added: string[]
  altered: string[]
  gone: string[]
}

export const sweepKey = (sweep: SweepId): string => sweepId(sweep).join('')

export function sweepDigest(sweep: SweepShape, floats: Float32Array, snapshots = sweep.snapshots): string {
  const bytes = new Uint8Array(floats.buffer, floats.byteOffset, 4 * sweepFloats({ ...sweep, snapshots }))
  // Other arrays are reduced differently from a vertical line, so the same samples then give another sweep.
  const kind = sweep.verticalLine === false ? ' array' : ''
  return digestOf(`${sweep.rxPols} ${sweep.elements} ${sweep.taps}${kind}`, bytes)
}

/** Reads every sweep, one at a time. */
export async function survey(sources: SweepSource[], known: SweepDigests): Promise<Survey> {
  const found: Survey = { sweeps: {}, added: [], altered: [], gone: [] }
  const scratch = new Float32Array(Math.max(0, ...sources.map(sweepFloats)))
  for (const source of sources) {
    const key = sweepKey(source)
    const floats = scratch.subarray(0, sweepFloats(source))
    const archived = source.stored?.sweep
    if (!archived) await source.read(floats)
    const whole = archived ? digestOf(archived.lagSums, archived.meanSnapshot) : sweepDigest(source, floats)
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
  const pointings = recording ? pointingsOf(recording.layout) : []
  const planned = new Set(
    recording?.layout.passes.flatMap(({ txPol }) => pointings.map((pointing) => sweepKey({ txPol, ...pointing }))),
  )
  return keys.every((key) => planned.has(key))
}

/**
 * The entry to store before sending. It reserves two revisions: for the Take before the samples, and the one after.
 * Samples that contradict those announced earlier go under a new take, so the two can never be mixed.
 */
export function nextEntry(
  earlier: LedgerEntry | undefined,
  { listedTake, ...reading }: Pick<LedgerEntry, 'listedTake' | 'reading' | 'readingKeys'>,
  found: Survey | undefined,
): LedgerEntry {
  const sweeps = found?.sweeps
  if (!earlier)
    return { lineage: randomUUID(), listedTake, take: listedTake, revision: 2, ...reading, sweeps: sweeps ?? {} }
  const contradicts = found !== undefined && found.altered.length + found.gone.length > 0
  const isNew = contradicts || listedTake > earlier.listedTake
  return {
    lineage: earlier.lineage,
    listedTake,
    take: isNew ? Math.max(listedTake, earlier.take + 1) : earlier.take,
    revision: earlier.revision + 2,
    ...(found ? reading : { reading: earlier.reading, readingKeys: earlier.readingKeys }),
    sweeps: sweeps ?? (isNew ? {} : earlier.sweeps),
  }
}
