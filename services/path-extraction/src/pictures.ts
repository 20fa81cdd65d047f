import { hasLineBeams } from '@polarstream/array'
import { bytesOf, type Settings, type SweepGrid, toDb, wrap } from '@polarstream/core'
import { addProfile, Beamformer, beamPictures, type DelayProfiles, sweepsByAzimuth } from '@polarstream/paper'
import type { Pictures } from '@polarstream/schemas'

const MAX_DELAY_BINS = 256
/** From −90° to 90° in steps of 1°. */
const ELEVATION_BINS = 181
const MARGIN_CHIPS = 8

function inDb(powers: Float64Array): Uint8Array {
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
  // The picture does not wrap around tap 0 only to include the margin.
  const lead = Math.min(marginTaps, first)
  return { firstTap: first - lead, length: taps - gaps[widest] + lead + marginTaps }
}

/** The highest power among each bin's taps. `powers` holds the taps of all bins in their order. */
function keepHighest(bins: Float64Array, powers: Float64Array, tapsPerBin: number): void {
  for (let at = 0; at < powers.length; at++) {
    const bin = Math.floor(at / tapsPerBin)
    if (powers[at] > bins[bin]) bins[bin] = powers[at]
  }
}

function linePictures(grid: SweepGrid, clusterTaps: number[], shownTaps: number[], tapsPerBin: number) {
  const { azimuthsDeg, elements } = grid.layout
  const bins = Math.ceil(shownTaps.length / tapsPerBin)
  const azimuthDelay = new Float64Array(azimuthsDeg.length * bins)
  const powers = new Float64Array(shownTaps.length)
  for (const azimuth of azimuthsDeg.keys()) {
    powers.fill(0)
    for (const pass of grid.sweeps) if (pass[azimuth]) addProfile(pass[azimuth], powers, shownTaps[0])
    keepHighest(azimuthDelay.subarray(azimuth * bins, (azimuth + 1) * bins), powers, tapsPerBin)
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
  const shownTaps = Array.from({ length }, (_, step) => (firstTap + step) % layout.taps)
  const strongestOfBins = () =>
    Array.from({ length: Math.ceil(length / tapsPerBin) }, (_, bin) =>
      shownTaps
        .slice(bin * tapsPerBin, (bin + 1) * tapsPerBin)
        .reduce((best, tap) => (total[tap] > total[best] ? tap : best)),
    )
  const { azimuthsDeg, azimuthDelay, azimuthElevation } = hasLineBeams(grid)
    ? linePictures(grid, clusterTaps, shownTaps, tapsPerBin)
    : beamPictures(grid, strongestOfBins(), clusterTaps)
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
