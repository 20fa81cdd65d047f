import type { FilePool } from './file-pool.ts'
import { readRows } from './read-sweep.ts'
import type { Probe, Storage } from './rows.ts'
import type { SweepPlan } from './sweep-plan.ts'

/** Only the first sweeps are used, so that the answer stays the same while a location's later files arrive. */
const MOST_SWEEPS = 4
const MOST_RECORDS = 16
/** Of all channels together. It bounds the memory where the axes are wrong. */
const MOST_POINTS = 2 ** 22

export function probeOf(
  pool: FilePool,
  sweeps: SweepPlan[],
  meaning: Omit<Storage, 'firstPoint' | 'periodPoints'>,
): Probe {
  return async function* (points, mostPeriods = 1) {
    for (const sweep of sweeps.slice(0, MOST_SWEEPS)) {
      const shortest = sweep.pieces.reduce((least, { part }) => Math.min(least, part.sizes.point), Infinity)
      const room = MOST_POINTS / (sweep.pass.storedChannels * points.periodPoints)
      const whole = (shortest - points.firstPoint) / points.periodPoints
      const periods = Math.floor(Math.min(mostPeriods, whole, Math.max(1, room)))
      if (periods < 1) continue
      const records = Math.floor(Math.min(sweep.records, MOST_RECORDS, Math.max(1, room / periods)))
      const pieces = sweep.pieces
        .filter(({ firstRecord }) => firstRecord < records)
        .map((piece) => ({ ...piece, records: Math.min(piece.records, records - piece.firstRecord) }))
      yield await readRows(pool, { ...sweep, records, pieces, periods }, { ...meaning, ...points })
    }
  }
}
