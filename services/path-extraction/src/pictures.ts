import { bytesOf, type Settings, type SweepGrid, toDb, wrap } from '@polarstream/core'
import { Beamformer, type DelayProfiles, sweepsByAzimuth } from '@polarstream/paper'
import type { Pictures } from '@polarstream/schemas'

const MAX_DELAY_BINS = 256
const MARGIN_CHIPS = 8

const inDb = (powers: Iterable<number>) => bytesOf(Float32Array.from(powers, toDb))

/** The shortest circular stretch of taps that holds every cluster, with a margin. */
function delayWindow(clusterTaps: number[], taps: number, marginTaps: number): { firstTap: number; length: number } {
  const gaps = clusterTaps.map((tap, index) => wrap(tap - (clusterTaps.at(index - 1) as number) - 1, taps))
  const widest = gaps.reduce((best, gap, index) => (gap > gaps[best] ? index : best), 0)
  if (gaps.length === 0 || gaps[widest] <= 2 * marginTaps) return { firstTap: 0, length: taps }
  const first = clusterTaps[widest]
  // The margin alone is no reason to wrap round tap 0.
  const lead = Math.min(marginTaps, first)
  return { firstTap: first - lead, length: taps - gaps[widest] + lead + marginTaps }
}

export function picturesOf(grid: SweepGrid, profiles: DelayProfiles, settings: Settings): Pictures {
  const { layout, sounder } = grid
  const { clusterTaps } = profiles
  const marginTaps = Math.ceil((MARGIN_CHIPS * sounder.sampleRateHz) / sounder.chipRateHz)
  const { firstTap, length } = delayWindow(clusterTaps, layout.taps, marginTaps)
  const tapsPerBin = Math.ceil(length / MAX_DELAY_BINS)
  const bins = Math.ceil(length / tapsPerBin)

  const azimuthDelay = new Float64Array(layout.azimuthsDeg.length * bins)
  for (const azimuth of layout.azimuthsDeg.keys()) {
    for (let step = 0; step < length; step++) {
      const tap = (firstTap + step) % layout.taps
      const power = profiles.bySweep.reduce((sum, pass) => sum + (pass[azimuth]?.[tap] ?? 0), 0)
      const at = azimuth * bins + Math.floor(step / tapsPerBin)
      azimuthDelay[at] = Math.max(azimuthDelay[at], power)
    }
  }

  const beamformer = new Beamformer(grid)
  const beams = layout.elements > 1 ? sweepsByAzimuth(grid) : []
  return {
    noiseDb: toDb(profiles.noise),
    noiseThresholdDb: toDb(profiles.noise) + profiles.marginDb,
    rangeThresholdDb: toDb(profiles.peak) - settings.delayRangeDb,
    clusterTaps,
    firstTap,
    tapsPerBin,
    totalProfileDb: inDb(profiles.total),
    azimuthDelayDb: inDb(azimuthDelay),
    azimuthElevationDb: inDb(beams.flatMap((sweeps) => [...beamformer.powers(beamformer.lagsOf(sweeps, clusterTaps))])),
  }
}
