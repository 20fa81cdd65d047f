// Step 2 of the method, and the noise test of step 3.
import { fromDb, PolarstreamError, type Settings, type SweepGrid, toDb } from '@polarstream/core'
import { looksOfRatio, noiseLimit, noiseLimitWithError, quantileError } from './noise-law.ts'
import { isPadding, type Padding, paddingOf, SMALLEST_POWER_SHARE } from './padding.ts'

/** How far the median may stand above what the quiet taps imply before we warn. */
const MEDIAN_EXCESS_DB = 2
/** Two quantiles that stay in the noise until three quarters of the taps hold signal. */
const QUIET_SHARES = [0.05, 0.25] as const
/** With fewer taps than this, those quantiles say too little. */
const LEAST_TAPS_FOR_LOOKS = 60
/** From this many looks on, noise is too even to come near any useful margin, so the count need not be checked. */
const AMPLE_LOOKS = 200
/** This many taps at exactly the smallest power show that it is one step of a converter. */
const LEAST_TAPS_AT_ONE_STEP = 8

/** The noise of a total delay profile. Powers are linear, in squared sample units. */
export interface Noise {
  /** The method's noise level: the median of the recorded taps, or their mean over the named window. */
  noise: number
  /** The mean power of noise in one tap. With few looks it lies above the median. */
  noiseMean: number
  /** Independent noise samples in one tap. */
  looks: number
  /** How far a peak must stand above `noise`, and the power that this gives. */
  marginDb: number
  threshold: number
  /** The margin that noise alone passes with the chance `falseAlarmRate`, whatever margin is in use. */
  safeMarginDb: number
  padding: Padding | null
  notes: string[]
}

const quantileOf = (sorted: Float64Array, share: number) => sorted[Math.floor(sorted.length * share)]

/**
 * The samples that were added up, unless the quiet taps clearly show another number: a stored profile may be an
 * average already, and real samples carry half a look each.
 */
function looksOf(sorted: Float64Array, grid: SweepGrid): number {
  const counted = grid.sweeps
    .flat()
    .reduce((sum, one) => sum + (one ? one.snapshots * one.elements * one.rxPols.length : 0), 0)
  const [low, high] = QUIET_SHARES
  const ratio = quantileOf(sorted, high) / quantileOf(sorted, low)
  if (counted >= AMPLE_LOOKS || sorted.length < LEAST_TAPS_FOR_LOOKS || !Number.isFinite(ratio)) return counted
  // Three standard errors of the ratio's logarithm, as a share of it. Windows make neighbours alike, so half the taps count.
  const doubt =
    (3 * quantileError(1, low, sorted.length / 2)) / Math.log(noiseLimit(1, 1 - high) / noiseLimit(1, 1 - low))
  const atLeast = looksOfRatio(ratio ** (1 + doubt), low, high)
  if (atLeast > counted) return atLeast
  const atMost = looksOfRatio(ratio ** (1 / (1 + doubt / 2)), low, high)
  return atMost < counted && atMost > counted / 2 ? counted / 2 : counted
}

/** The level where most taps are exactly 0: the noise of rounding, in a converter or else in a float32. */
function roundingNoise(sorted: Float64Array, peak: number): number {
  const first = sorted.findIndex((power) => power > SMALLEST_POWER_SHARE * peak)
  const step = sorted[first]
  const isStep = sorted[first + LEAST_TAPS_AT_ONE_STEP - 1] === step && step < peak / 10
  // Rounding to steps of Δ adds Δ²/12 to the real part and as much to the imaginary part.
  return isStep ? step / 6 : SMALLEST_POWER_SHARE * peak
}

function medianLevel(sorted: Float64Array, looks: number, mostlyPadding: boolean) {
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
  const tenth = quantileOf(sorted, 0.1)
  const noiseGap = noiseLimit(looks, 0.5) / noiseLimit(looks, 0.9)
  // A few looks make the quantiles themselves uncertain, in proportion to the gap.
  if (!(toDb(median / tenth) > 1.5 * toDb(noiseGap) + MEDIAN_EXCESS_DB)) return { level: median, notes: [] }
  const advice = 'Weak clusters may be lost. Name signal-free delays with --set noiseWindowNs=FROM,TO.'
  // A response that was cut to its signal before it was padded has next to no noise left.
  if (mostlyPadding) {
    const note = 'Most recorded taps seem to hold signal, so the noise level is taken from the quietest tenth of them.'
    return { level: tenth * noiseGap, notes: [`${note} ${advice}`] }
  }
  const note =
    'Most taps seem to hold signal, or the noise floor is uneven: the median, taken as the noise level, is well above the quietest tenth of the taps.'
  return { level: median, notes: [`${note} ${advice}`] }
}

function windowPowers(total: Float64Array, padding: Padding | null, grid: SweepGrid, [fromNs, toNs]: [number, number]) {
  const tapsPerNs = grid.sounder.sampleRateHz / 1e9
  const first = Math.ceil(fromNs * tapsPerNs - 1e-6)
  const window = total.subarray(first, Math.floor(toNs * tapsPerNs + 1e-6) + 1)
  const recorded = window.filter((_, at) => !isPadding({ total, padding }, first + at))
  if (recorded.length > 0) return recorded
  const lastNs = ((total.length - 1) / tapsPerNs).toFixed(1)
  const complaint =
    window.length === 0
      ? `holds no tap; this recording's delays run from 0 to ${lastNs} ns`
      : 'holds only padding, which has no noise; name delays that were recorded'
  throw new PolarstreamError('SETTING_INVALID', `noiseWindowNs (${fromNs} to ${toNs}) ${complaint}`)
}

export function noiseOf(total: Float64Array, peak: number, grid: SweepGrid, settings: Settings): Noise {
  const padding = paddingOf(total, peak)
  // Padding has the lowest value, so it sorts first.
  const sorted = total.toSorted().subarray(padding?.taps ?? 0)
  const looks = looksOf(sorted, grid)
  const window = settings.noiseWindowNs && windowPowers(total, padding, grid, settings.noiseWindowNs)
  const { level, notes } = window
    ? { level: window.reduce((sum, power) => sum + power) / window.length, notes: [] }
    : medianLevel(sorted, looks, sorted.length < total.length / 2)
  const noise = level > SMALLEST_POWER_SHARE * peak ? level : roundingNoise(sorted, peak)

  const meanOverLevel = window ? 1 : 1 / noiseLimit(looks, 0.5)
  const error = window ? 1 / Math.sqrt(looks * window.length) : quantileError(looks, 0.5, sorted.length)
  const limit = noiseLimitWithError(looks, settings.falseAlarmRate / sorted.length, Math.min(error, 0.25))
  const safeMarginDb = toDb(limit * meanOverLevel)
  const marginDb = Math.max(settings.noiseMarginDb, settings.noiseTest === 'fixed' ? 0 : safeMarginDb)
  const threshold = noise * fromDb(marginDb)
  return { noise, noiseMean: noise * meanOverLevel, looks, marginDb, threshold, safeMarginDb, padding, notes }
}
