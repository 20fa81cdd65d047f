import { hasLineBeams } from '@polarstream/array'
import { type SweepSource, sweepFloats, type TakeSource } from '@polarstream/core'
import { reduceSweep } from '@polarstream/kernel'
import type { Message, Take } from '@polarstream/schemas'

export interface SendMode {
  /** Sweeps in place of raw snapshots, where that saves bytes. */
  reduce: boolean
}

export const isReducedAsLine = ({ recording }: Pick<Take, 'recording'>): boolean =>
  !recording || hasLineBeams(recording)

/** The messages of one sweep. Its snapshots are views into one new buffer. */
export async function sweepMessages(
  { campaign, location, take, recording }: Take,
  sweep: SweepSource,
  { reduce }: SendMode,
): Promise<Message<'Snapshot' | 'Sweep'>[]> {
  if (sweep.stored) {
    const ids = { campaign, location, take }
    const snapshots = reduce ? [] : await sweep.stored.snapshots()
    if (snapshots.length === 0) return [{ type: 'Sweep', body: { ...sweep.stored.sweep, ...ids } }]
    return snapshots.map((snapshot) => ({ type: 'Snapshot', body: { ...snapshot, ...ids } }))
  }
  const verticalLine = isReducedAsLine({ recording })
  // One snapshot is smaller than its reduced form. A vertical line's is reduced all the same, because sites whose vans
  // all reduce have been able to run without the delay-profile service.
  if (reduce && (verticalLine || sweep.snapshots > 1)) {
    return [{ type: 'Sweep', body: await reduceSweep({ campaign, location, take }, { ...sweep, verticalLine }) }]
  }
  const floats = new Float32Array(sweepFloats(sweep))
  await sweep.read(floats)
  const { txPol, azimuthDeg, elevationDeg = null, rxPols, elements, taps, snapshots: snapshotCount } = sweep
  const shared = {
    campaign,
    location,
    take,
    txPol,
    azimuthDeg,
    rxPols,
    elements,
    taps,
    snapshotCount,
    elevationDeg,
    verticalLine,
  }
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
