// Figures straight from the power delay profiles less their noise, with no paths. Most labs define them this way.
import { overlapWeights } from '@polarstream/array'
import {
  floatsOf,
  POWER_KEYS,
  type PowerKey,
  powerKey,
  rxPolsOf,
  type Settings,
  type SweepGrid,
  wrapSigned,
} from '@polarstream/core'
import type { LocationFigures, Sounder } from '@polarstream/schemas'
import { signalTaps } from './signal-taps.ts'
import { delayMoments } from './spreads.ts'
import { ratioDb } from './views.ts'

/** A pair's power must be this many standard deviations of the summed noise above 0, or it is lost in the noise. */
const LEAST_DEVIATIONS = 2

/** One polarization pair of one sweep: the mean of |h|² over snapshots and elements, less the noise. */
export interface NetProfile {
  pair: PowerKey
  /** The sweep's index among the layout's azimuths. */
  pointing: number
  /** [index in `taps`] */
  powers: Float64Array
  /** The variance that the noise gives one of those powers. */
  variance: number
}

export interface NetProfiles {
  /** The taps that hold signal, ascending. */
  taps: number[]
  /** [pointing], with mean 1. They differ only for a gimbal, whose beams overlap more at steep tilts. */
  weights: number[]
  /** [tap]: the weighted sum of all profiles, and 0 where there is no signal. */
  total: Float64Array
  profiles: NetProfile[]
}

/** The first and last tap of `noiseWindowNs`, not rounded. */
export function quietTapsOf({ sampleRateHz }: Sounder, { noiseWindowNs }: Settings): [number, number] | null {
  return noiseWindowNs && [(noiseWindowNs[0] * sampleRateHz) / 1e9, (noiseWindowNs[1] * sampleRateHz) / 1e9]
}

/**
 * A sinc's side lobes fall so slowly that they would set the delay spread. At x chips from a path they have at most
 * 1/(πx)² of its peak power, which is at most (π/2)² times its highest tap.
 */
function withoutSincTails(taps: number[], total: Float64Array, tapsPerChip: number): number[] {
  const count = total.length
  const peaks = taps.filter((tap) => total[tap] >= Math.max(total[(tap + 1) % count], total[(tap + count - 1) % count]))
  return taps.filter((tap) => {
    let tails = 0
    for (const peak of peaks) {
      // On a circular axis the sine stands for the distance.
      const chips = (Math.abs(Math.sin((Math.PI * (tap - peak)) / count)) * count) / Math.PI / tapsPerChip
      if (Math.abs(wrapSigned(tap - peak, count)) > 1.5 * tapsPerChip) tails += total[peak] / (2 * chips) ** 2
    }
    return total[tap] > tails
  })
}

/** The total delay profile, with its padding at 0; a first value of its mean noise; and its independent looks. */
export interface TotalProfile {
  total: Float64Array
  noiseMean: number
  looks: number
}

function relativeWeights(grid: SweepGrid): number[] {
  if (!grid.layout.elevationsDeg) return grid.layout.azimuthsDeg.map(() => 1)
  const weights = overlapWeights(grid)
  const mean = weights.reduce((sum, weight) => sum + weight) / weights.length
  return weights.map((weight) => weight / mean)
}

function rowSum(lags: Float32Array, start: number, taps: number[]): number {
  let sum = 0
  for (let at = 0; at < taps.length; at++) sum += lags[start + taps[at]]
  return sum
}

export function netProfiles(
  grid: SweepGrid,
  { total, noiseMean, looks }: TotalProfile,
  settings: Settings,
): NetProfiles {
  const { sounder } = grid
  const tapsPerChip = Math.max(1, sounder.sampleRateHz / sounder.chipRateHz)
  const present = grid.sweeps.flat().filter((sweep) => sweep !== null)
  const channels = present.reduce((sum, sweep) => sum + sweep.rxPols.length, 0)
  const found = signalTaps(total, {
    level: noiseMean,
    averaged: looks,
    tapsPerChip,
    quietTaps: quietTapsOf(sounder, settings),
  })
  const { signal, quiet } = found
  const excess = total.map((power) => power - found.noise)
  const taps = sounder.pulse === 'sinc' ? withoutSincTails(signal, excess, tapsPerChip) : signal

  const net: NetProfiles = { taps, weights: relativeWeights(grid), total: new Float64Array(total.length), profiles: [] }
  for (const tap of taps) net.total[tap] = excess[tap]
  for (const pass of grid.sweeps) {
    pass.forEach((sweep, pointing) => {
      if (!sweep) return
      const lags = floatsOf(sweep.lagSums)
      const weight = sweep.scale ** 2 / sweep.elements
      rxPolsOf(sweep.rxPols).forEach((rxPol, rx) => {
        const start = (rx * lags.length) / sweep.rxPols.length
        const level = quiet.length > 0 ? (weight * rowSum(lags, start, quiet)) / quiet.length : found.noise / channels
        const powers = new Float64Array(taps.length)
        for (let at = 0; at < taps.length; at++) powers[at] = weight * lags[start + taps[at]] - level
        const variance = level ** 2 / (sweep.snapshots * sweep.elements)
        net.profiles.push({ pair: powerKey(sweep.txPol, rxPol), pointing, powers, variance })
      })
    })
  }
  for (const { pointing, powers } of grid.layout.elevationsDeg ? net.profiles : []) {
    for (let at = 0; at < taps.length; at++) net.total[taps[at]] += (net.weights[pointing] - 1) * powers[at]
  }
  return net
}

/** The summed power of each pair; null if it was not measured, or is lost in the noise. */
function pairPowers({ taps, profiles, weights }: NetProfiles): Record<PowerKey, number | null> {
  const powerOf = (key: PowerKey) => {
    let [power, variance] = [0, 0]
    for (const profile of profiles) {
      if (profile.pair !== key) continue
      const weight = weights[profile.pointing]
      for (let at = 0; at < taps.length; at++) power += weight * profile.powers[at]
      variance += weight ** 2 * taps.length * profile.variance
    }
    return power > LEAST_DEVIATIONS * Math.sqrt(variance) ? power : null
  }
  return Object.fromEntries(POWER_KEYS.map((key) => [key, powerOf(key)])) as Record<PowerKey, number | null>
}

type ProfileFigures = Pick<LocationFigures, 'profileDelaySpreadNs' | 'profileXprTxVDb' | 'profileXprTxHDb'>

export function profileFigures(net: NetProfiles, { sampleRateHz }: Sounder): ProfileFigures {
  const { pVv, pVh, pHv, pHh } = pairPowers(net)
  const delay = delayMoments(net.total)
  return {
    profileDelaySpreadNs: delay && (delay.spread * 1e9) / sampleRateHz,
    profileXprTxVDb: ratioDb(pVv, pVh),
    profileXprTxHDb: ratioDb(pHh, pHv),
  }
}
