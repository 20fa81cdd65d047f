// A floor of the delay profile that repeats from snapshot to snapshot, as noise would not.
import { type SweepGrid, sumOf, toDb } from '@polarstream/core'
import type { DelayProfiles } from '@polarstream/paper'
import type { Finding } from '@polarstream/schemas'
import { hasOnlyMean, keptShare } from './mean-snapshot.ts'
import type { Chain, SweepPowers } from './sweep-powers.ts'

/** With this share of the floor repeating, its highest peaks pass the noise test. */
const MOST_REPEATED_SHARE = 0.5
/** Those peaks lie about this far above the floor's median. */
const FLOOR_PEAKS_DB = 8
/** A smaller step of phase is drift: it spreads under 1% of the power. */
const LEAST_PHASE_STEP_RAD = 0.3
/** A floor that adds fewer clusters than this cannot be told from a few weak paths. */
const LEAST_CLUSTERS = 8

/** The share of one sweep's floor that is the same in every snapshot; null if the sweep does not tell. */
export function repeatedShareOf(ofSweep: Chain[], quietTaps: number[]): number | null {
  const { sweep } = ofSweep[0]
  if (!hasOnlyMean(sweep)) return sweep.steadiness?.floorRepeatShare ?? null
  return keptShare(sweep, quietTaps, sumOf(ofSweep.map(({ noise }) => noise)) * quietTaps.length)
}

/** The same over all sweeps; 0 if none tells. */
export function repeatedFloorShare({ chains, quietTaps }: SweepPowers): number {
  let repeated = 0
  let floor = 0
  for (const ofSweep of chains.flat()) {
    const noise = sumOf(ofSweep.map((chain) => chain.noise))
    if (noise === 0) continue
    floor += noise
    repeated += noise * (repeatedShareOf(ofSweep, quietTaps) ?? 0)
  }
  return floor > 0 ? repeated / floor : 0
}

/**
 * A carrier offset turns the phase within one period of the code. The correlator then spreads power over all taps, alike
 * in each snapshot, and averaging does not smooth that floor as it does noise.
 */
export function floorFindings(
  grid: SweepGrid,
  profiles: DelayProfiles,
  powers: SweepPowers,
  rangeDb: number,
): Finding[] {
  const { total, peak, noise } = profiles
  if (grid.sounder.powerOnly || toDb(peak / noise) > rangeDb + FLOOR_PEAKS_DB) return []
  if (repeatedFloorShare(powers) < MOST_REPEATED_SHARE) return []
  // A channel's own tail repeats too, but it decays, while this floor is as high in three quarters of the axis.
  const quarters = [0, 0, 0, 0]
  for (const tap of powers.quietTaps) quarters[Math.floor((4 * tap) / total.length)] += 1 / powers.quietTaps.length
  if (quarters.filter((share) => share > 0.15).length < 3) return []
  const present = grid.sweeps.flat().filter((sweep) => sweep !== null)
  const { steadiness } = present.reduce((a, b) => (b.peakMagnitude > a.peakMagnitude ? b : a))
  const stepRad = steadiness?.phaseStepRad ?? null
  const turns = stepRad !== null && Math.abs(stepRad) > LEAST_PHASE_STEP_RAD
  // Without a phase step, the floor is reported only if it adds peaks or hides paths.
  if (!turns && profiles.clusterTaps.length < LEAST_CLUSTERS && toDb(peak / noise) > rangeDb) return []
  const seen =
    'The floor of the delay profile is the same in every snapshot, so it is not noise, and its peaks may be listed as paths'
  const advice = 'For raw I/Q, set frequencyOffsetHz: auto under "data" in the campaign file'
  const message = turns
    ? `${seen}. The phase turns by ${Math.abs((stepRad * 180) / Math.PI).toFixed(0)}° per snapshot, which indicates a ` +
      `carrier frequency offset. ${advice}; otherwise lock the receiver to the transmitter.`
    : `${seen}. Possible causes are a carrier frequency offset, a wrong or short code, or snapshots that are copies of each other. ${advice}.`
  return [{ code: turns ? 'carrier-offset' : 'repeating-floor', kind: 'figures', message }]
}
