import { hasLineBeams } from '@polarstream/array'
import { bytesOf, type Settings, type SweepGrid, toDb, wrap } from '@polarstream/core'
import { Beamformer, beamPictures, type DelayProfiles, sweepsByAzimuth } from '@polarstream/paper'
import type { Pictures } from '@polarstream/schemas'

const MAX_DELAY_BINS = 256
/** From −90° to 90° in steps of 1°. */
const ELEVATION_BINS = 181
const MARGIN_CHIPS = 8

function inDb(powers: ArrayLike<number>): Uint8Array {
  const levelsDb = new Float32Array(powers.length)
  for (let at = 0; at < powers.length; at++) levelsDb[at] = toDb(powers[at])
  return bytesOf(levelsDb)
}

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

/** `binTaps` lists the taps of each delay bin. */
function linePictures(grid: SweepGrid, { bySweep, clusterTaps }: DelayProfiles, binTaps: number[][]) {
  const { azimuthsDeg, elements } = grid.layout
  const azimuthDelay = new Float64Array(azimuthsDeg.length * binTaps.length)
  for (let azimuth = 0, at = 0; azimuth < azimuthsDeg.length; azimuth++) {
    for (const taps of binTaps) {
      for (const tap of taps) {
        let power = 0
        for (const pass of bySweep) power += pass[azimuth]?.[tap] ?? 0
        azimuthDelay[at] = Math.max(azimuthDelay[at], power)
      }
      at++
    }
  }
  const beamformer = new Beamformer(grid)
  const beams = elements > 1 ? sweepsByAzimuth(grid) : []
  const azimuthElevation = new Float64Array(beams.length * ELEVATION_BINS)
  for (const [azimuth, sweeps] of beams.entries()) {
    azimuthElevation.set(beamformer.powers(beamformer.lagsOf(sweeps, clusterTaps)), azimuth * ELEVATION_BINS)
  }
  return { azimuthsDeg: null, azimuthDelay, azimuthElevation }
}

export function picturesOf(grid: SweepGrid, profiles: DelayProfiles, settings: Settings): Pictures {
  const { layout, sounder } = grid
  const { clusterTaps, total } = profiles
  const marginTaps = Math.ceil((MARGIN_CHIPS * sounder.sampleRateHz) / sounder.chipRateHz)
  const { firstTap, length } = delayWindow(clusterTaps, layout.taps, marginTaps)
  const tapsPerBin = Math.ceil(length / MAX_DELAY_BINS)
  const binTaps = Array.from({ length: Math.ceil(length / tapsPerBin) }, (_, bin) =>
    Array.from(
      { length: Math.min(tapsPerBin, length - bin * tapsPerBin) },
      (_, step) => (firstTap + bin * tapsPerBin + step) % layout.taps,
    ),
  )
  const strongestOf = (taps: number[]) => taps.reduce((best, tap) => (total[tap] > total[best] ? tap : best))
  const { azimuthsDeg, azimuthDelay, azimuthElevation } = hasLineBeams(grid)
    ? linePictures(grid, profiles, binTaps)
    : beamPictures(grid, binTaps.map(strongestOf), clusterTaps)
  return {
    noiseDb: toDb(profiles.noise),
    noiseThresholdDb: toDb(profiles.noise) + profiles.marginDb,
    rangeThresholdDb: toDb(profiles.peak) - settings.delayRangeDb,
    clusterTaps,
    firstTap,
    tapsPerBin,
    totalProfileDb: inDb(total),
    azimuthDelayDb: inDb(azimuthDelay),
    azimuthElevationDb: inDb(azimuthElevation),
    azimuthsDeg,
  }
}
