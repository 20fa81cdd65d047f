// Which taps of a power delay profile hold signal. Noise that is let in spoils a delay spread, because it lies far from
// the signal; a weak tail that is cut off spoils it too. So taps are tested one by one, and in windows.
import { fromDb, largestOf, upperMedian, wrap } from '@polarstream/core'
import { floorDeviation, SD_PER_MEDIAN } from './uneven-floor.ts'

/** The normal deviate that noise passes with a probability of 1e-6, or at one tap of a thousand profiles of 1,000. */
const SIGNAL_DEVIATE = 4.75
/** A tail that has been found is followed until it falls to one standard deviation of the noise. */
const TAIL_DEVIATE = 1
/** A window of this many chips finds a tail that is 6 dB too weak for its single taps. */
const WINDOW_CHIPS = 16
/** Clusters that fill the axis look like an uneven floor. So that never hides what the usual limit of 25 dB would keep. */
const HIGHEST_FLOOR_SHARE = fromDb(-25)
/** The noise level has settled after this many steps, in each of which the signal found so far is left out. */
const NOISE_STEPS = 4

export interface ProfileNoise {
  /** A first value of the noise level, such as the median. */
  level: number
  /** How many independent powers were averaged in a tap. */
  averaged: number
  tapsPerChip: number
  /** The first and last tap that the user has named as free of signal. */
  quietTaps: readonly [number, number] | null
}

export interface SignalTaps {
  /** The taps that hold signal, and those that hold noise alone, ascending. Padding is in neither. */
  signal: number[]
  quiet: number[]
  /** The mean of the quiet taps. */
  noise: number
}

/** What the mean of `count` unit exponentials passes as rarely as a normal variable passes `deviate` (Wilson and Hilferty 1931). */
const thresholdOf = (count: number, deviate: number): number =>
  (1 - 1 / (9 * count) + deviate / (3 * Math.sqrt(count))) ** 3

/** The same count as the scatter of the profile shows it. It is lower where ports or snapshots share their noise. */
function observedCount(profile: Float64Array, lagTaps: number): number {
  const contrasts: number[] = []
  for (let tap = lagTaps; tap < profile.length; tap++) {
    const sum = profile[tap] + profile[tap - lagTaps]
    if (sum > 0) contrasts.push(Math.abs(profile[tap] - profile[tap - lagTaps]) / sum)
  }
  const median = contrasts.length > 0 ? upperMedian(contrasts) : 0
  return Math.max(1, 1 / (2 * (SD_PER_MEDIAN * median) ** 2))
}

/** The powers of a tap and of a window, over the noise level, that count as signal; and the one at which a tail ends. */
function limitsOf(profile: Float64Array, { level, averaged, tapsPerChip }: ProfileNoise) {
  const count = Math.min(averaged, observedCount(profile, Math.ceil(2 * tapsPerChip)))
  const half = Math.min(Math.round((WINDOW_CHIPS * tapsPerChip) / 2), profile.length >> 3)
  // A window's filter leaves neighbouring taps alike, so only every second chip counts as independent.
  const inWindow = count * Math.max(1, half / tapsPerChip)
  const deviation = floorDeviation(profile, 2 * half + 1, { tap: count, window: inWindow })
  const highest = (HIGHEST_FLOOR_SHARE * largestOf(profile)) / level
  const limit = (itsCount: number, deviate: number) => {
    const ofNoise = thresholdOf(itsCount, deviate)
    // The noise and the floor's unevenness are independent, so their margins in dB add as squares.
    return Math.max(ofNoise, Math.min(highest, Math.exp(Math.hypot(Math.log(ofNoise), deviate * deviation))))
  }
  return {
    half,
    tap: limit(count, SIGNAL_DEVIATE),
    window: limit(inWindow, SIGNAL_DEVIATE),
    tail: limit(inWindow, TAIL_DEVIATE),
  }
}

/** Marks the taps that stand out by themselves, and then those around which the remaining taps stand out together. */
function markSignal(profile: Float64Array, noise: number, limits: ReturnType<typeof limitsOf>): Uint8Array {
  const taps = profile.length
  const { half } = limits
  const tapLimit = noise * limits.tap
  const marks = new Uint8Array(taps)
  for (let tap = 0; tap < taps; tap++) marks[tap] = profile[tap] > tapLimit ? 1 : 0
  const [start, end] = [limits.window, limits.tail].map((limit) => (2 * half + 1) * noise * limit)
  const limited = (tap: number) => Math.min(profile[wrap(tap, taps)], tapLimit)
  let sum = 0
  for (let tap = -half - 1; tap < half; tap++) sum += limited(tap)
  // The axis is circular, so a tail is followed over its end.
  for (let tap = 0, inTail = false; tap < taps || (inTail && tap < 2 * taps); tap++) {
    sum += limited(tap + half) - limited(tap - half - 1)
    inTail = sum > (inTail ? end : start)
    if (inTail && profile[tap % taps] > 0) marks[tap % taps] = 1
  }
  return marks
}

export function signalTaps(profile: Float64Array, given: ProfileNoise): SignalTaps {
  const limits = limitsOf(profile, given)
  const [first, last] = given.quietTaps ?? [0, Infinity]
  let found: SignalTaps = { signal: [], quiet: [], noise: given.level }
  for (let step = 0; step < NOISE_STEPS; step++) {
    const marks = markSignal(profile, found.noise, limits)
    const next: SignalTaps = { signal: [], quiet: [], noise: found.noise }
    for (let tap = 0; tap < profile.length; tap++) {
      if (marks[tap]) next.signal.push(tap)
      else if (profile[tap] > 0 && tap >= first && tap <= last) next.quiet.push(tap)
    }
    if (next.quiet.length > 0) next.noise = sumAt(profile, next.quiet) / next.quiet.length
    if (step > 0 && next.signal.length === found.signal.length) return next
    found = next
  }
  return found
}

function sumAt(profile: ArrayLike<number>, taps: readonly number[]): number {
  let sum = 0
  for (let at = 0; at < taps.length; at++) sum += profile[taps[at]]
  return sum
}
