import { type SweepSource, sweepFloats, type TakeSource } from '@polarstream/core'
import { reduceSweep } from '@polarstream/kernel'
import type { Message, Take } from '@polarstream/schemas'

export interface SendMode {
  /** Sweeps in place of raw snapshots. */
  reduce: boolean
}

/** The messages of one sweep. Its snapshots are views into one new buffer. */
export async function sweepMessages(
  { campaign, location, take }: Take,
  sweep: SweepSource,
  { reduce }: SendMode,
): Promise<Message<'Snapshot' | 'Sweep'>[]> {
  if (reduce) return [{ type: 'Sweep', body: await reduceSweep({ campaign, location, take }, sweep) }]
  const floats = new Float32Array(sweepFloats(sweep))
  await sweep.read(floats)
  const { txPol, azimuthDeg, rxPols, elements, taps, snapshots: snapshotCount } = sweep
  const shared = { campaign, location, take, txPol, azimuthDeg, rxPols, elements, taps, snapshotCount }
  const bytes = floats.byteLength / snapshotCount
  return Array.from({ length: snapshotCount }, (_, snapshot) => {
    const samples = new Uint8Array(floats.buffer, snapshot * bytes, bytes)
    return { type: 'Snapshot', body: { ...shared, snapshot, format: 'complex64', scale: 1, samples } }
  })
}

/**
 * The Take, its samples sweep by sweep, and the Take again, one revision higher, with `sweepsSent`.
 * A failed read is thrown. The caller closes the source.
 */
export async function* takeMessages(
  source: TakeSource,
  { revision = 1, ...mode }: SendMode & { revision?: number },
): AsyncIterable<Message<'Take' | 'Snapshot' | 'Sweep'>> {
  const { take, sweeps } = source
  yield { type: 'Take', body: { ...take, revision } }
  if (!take.recording) return
  for (const sweep of sweeps) yield* await sweepMessages(take, sweep, mode)
  yield { type: 'Take', body: { ...take, revision: revision + 1, sweepsSent: sweeps.length } }
}
