// Each sweep's power at the taps that hold signal and at some that hold only noise. The checks share these, so that
// none of them has to go through every tap of every sweep.
import { floatsOf, rxPolsOf, type SweepGrid, sumOf } from '@polarstream/core'
import { type DelayProfiles, isPadding } from '@polarstream/paper'
import type { Polarization, Sweep } from '@polarstream/schemas'

const MOST_SIGNAL_TAPS = 96
/** Enough for a noise level within about 0.3 dB. */
const QUIET_SAMPLES = 512
const LEAST_QUIET_TAPS = 24

/** One Rx polarization of one sweep. Powers are means over its snapshots and elements, in squared sample units. */
export interface Chain {
  sweep: Sweep
  rxPol: Polarization
  /** Samples that went into each power. */
  looks: number
  /** The mean over the quiet taps. */
  noise: number
  /** At each of the signal taps, with the noise still in it. */
  powers: Float64Array
  /** At any tap. */
  powerAt(tap: number): number
}

export interface SweepPowers {
  /** The strongest taps that pass the noise test, ascending. */
  signalTaps: number[]
  /** Evenly spread over the taps that are well under the noise test, ascending. */
  quietTaps: number[]
  /** All taps that are, for a closer look. */
  allQuietTaps: number[]
  /** [pass][azimuth][rxPol]; empty where a sweep is missing. */
  chains: Chain[][][]
}

/** The power above the noise, added over the signal taps. */
export const signalOf = ({ powers, noise }: Chain): number => Math.max(0, sumOf(powers) - noise * powers.length)

function tapsOf(profiles: DelayProfiles, mostQuietTaps: number): Omit<SweepPowers, 'chains'> {
  const { total, threshold, noiseMean, looks } = profiles
  // A limit near the mean would pick the taps where noise happens to be low.
  const quietLimit = noiseMean * (1.2 + 4 / Math.sqrt(looks))
  const signal: number[] = []
  const quiet: number[] = []
  for (let tap = 0; tap < total.length; tap++) {
    if (total[tap] > threshold) signal.push(tap)
    else if (total[tap] <= quietLimit && !isPadding(profiles, tap)) quiet.push(tap)
  }
  const strongest = signal.sort((a, b) => total[b] - total[a]).slice(0, MOST_SIGNAL_TAPS)
  const stride = Math.max(1, Math.floor(quiet.length / mostQuietTaps))
  return {
    signalTaps: strongest.sort((a, b) => a - b),
    quietTaps: quiet.filter((_, at) => at % stride === 0),
    allQuietTaps: quiet,
  }
}

export function sweepPowersOf({ sweeps, layout }: SweepGrid, profiles: DelayProfiles): SweepPowers {
  const wanted = Math.max(LEAST_QUIET_TAPS, QUIET_SAMPLES / (layout.snapshots * layout.elements))
  const { signalTaps, quietTaps, allQuietTaps } = tapsOf(profiles, wanted)
  const chainsOf = (sweep: Sweep) =>
    rxPolsOf(sweep.rxPols).map((rxPol, rx): Chain => {
      const lags = floatsOf(sweep.lagSums)
      const start = (rx * lags.length) / sweep.rxPols.length
      const weight = sweep.scale ** 2 / sweep.elements
      const powers = new Float64Array(signalTaps.length)
      for (let at = 0; at < powers.length; at++) powers[at] = lags[start + signalTaps[at]] * weight
      let quiet = 0
      for (const tap of quietTaps) quiet += lags[start + tap]
      const noise = quietTaps.length > 0 ? (quiet * weight) / quietTaps.length : 0
      return {
        sweep,
        rxPol,
        looks: sweep.snapshots * sweep.elements,
        noise,
        powers,
        powerAt: (tap) => lags[start + tap] * weight,
      }
    })
  return {
    signalTaps,
    quietTaps,
    allQuietTaps,
    chains: sweeps.map((pass) => pass.map((sweep) => (sweep ? chainsOf(sweep) : []))),
  }
}

/** The sweeps of the two passes that point the same way, each as the sum of its chains less their noise. */
export interface Twins {
  chains: [Chain[], Chain[]]
  /** [pass][signal tap] */
  signals: [Float64Array, Float64Array]
  /** [pass]: the standard deviation that noise gives each of those. */
  errors: [number, number]
}

export function twinsOf({ chains: [first, second = []] }: SweepPowers): Twins[] {
  const signalsOf = (chains: Chain[]) => {
    const signals = new Float64Array(chains[0].powers.length)
    for (const { powers, noise } of chains)
      for (let at = 0; at < signals.length; at++) signals[at] += powers[at] - noise
    return signals
  }
  const errorOf = (chains: Chain[]) => Math.sqrt(sumOf(chains.map(({ noise, looks }) => noise ** 2 / looks)))
  return first.flatMap((v, azimuth): Twins[] => {
    const h = second[azimuth] ?? []
    if (v.length === 0 || h.length === 0) return []
    return [{ chains: [v, h], signals: [signalsOf(v), signalsOf(h)], errors: [errorOf(v), errorOf(h)] }]
  })
}

/** A cell, one azimuth at one tap, holds signal if it is this many standard deviations above the noise. */
export const clearLimit = (chains: Chain[], error: number): number => error * (5 + 6 / Math.sqrt(chains[0].looks))
