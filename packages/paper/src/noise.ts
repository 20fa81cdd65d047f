import { PolarstreamError, type Settings, type SweepGrid, toDb } from '@polarstream/core'

/** How far the median may stand above what the quiet taps imply before we warn. */
const MEDIAN_EXCESS_DB = 2
/** The standard normal's 10% point. */
const Z_TENTH = -1.2816

/** Quantile of the mean of `looks` unit exponentials at the normal deviate z (Wilson and Hilferty 1931). */
const noiseQuantile = (z: number, looks: number) => (1 - 1 / (9 * looks) + z / (3 * Math.sqrt(looks))) ** 3

/** The noise level of a total delay profile: its median, or its mean over the named window. */
export function noiseLevel(
  total: Float64Array,
  grid: SweepGrid,
  settings: Settings,
): { noise: number; notes: string[] } {
  if (settings.noiseWindowNs) return { noise: windowMean(total, grid, settings.noiseWindowNs), notes: [] }
  const sorted = total.toSorted()
  const noise = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
  const looks = grid.sweeps
    .flat()
    .reduce((sum, one) => sum + (one ? one.snapshots * one.elements * one.rxPols.length : 0), 0)
  const gapDb = toDb(noise / sorted[Math.floor(sorted.length / 10)])
  const noiseGapDb = toDb(noiseQuantile(0, looks) / noiseQuantile(Z_TENTH, looks))
  // A few looks make the quantiles themselves uncertain, in proportion to the gap.
  if (!(gapDb > 1.5 * noiseGapDb + MEDIAN_EXCESS_DB)) return { noise, notes: [] }
  const note =
    'Most taps seem to hold signal: the median, taken as the noise level, is well above the quietest tenth of them. ' +
    'Weak clusters may be lost. Name signal-free delays with --set noiseWindowNs=FROM,TO.'
  return { noise, notes: [note] }
}

function windowMean(total: Float64Array, grid: SweepGrid, [fromNs, toNs]: [number, number]): number {
  const tapsPerNs = grid.sounder.sampleRateHz / 1e9
  const window = total.subarray(Math.ceil(fromNs * tapsPerNs - 1e-6), Math.floor(toNs * tapsPerNs + 1e-6) + 1)
  if (window.length === 0) {
    const lastNs = ((total.length - 1) / tapsPerNs).toFixed(1)
    throw new PolarstreamError(
      'SETTING_INVALID',
      `noiseWindowNs (${fromNs} to ${toNs}) holds no tap; this recording's delays run from 0 to ${lastNs} ns`,
    )
  }
  return window.reduce((sum, power) => sum + power) / window.length
}
