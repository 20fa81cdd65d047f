// Where the received power went: into the paths, into the residual, or out of the mean because the snapshots differ.

import type { DelayProfiles } from '@polarstream/paper'
import type { Finding, Sweep } from '@polarstream/schemas'

/** A tap holds signal if it stands this many standard deviations of the noise above it. */
const SIGNAL_SIGMAS = 6
/** Under this the powers are 1 dB too low. */
const LEAST_COHERENT_SHARE = 0.8

/** Shares, 0 to 1, of the power above the noise. */
interface PowerBudget {
  /** What the mean of the snapshots keeps. */
  coherent: number
  unexplained: number
}

/** `mean` and `residual` are total profiles of the mean snapshots, before and after the fit. Null without signal. */
export function powerBudget(
  sweeps: Sweep[],
  { total, noise }: DelayProfiles,
  mean: Float64Array,
  residual: Float64Array,
): PowerBudget | null {
  const samples = sweeps.reduce((sum, sweep) => sum + sweep.snapshots * sweep.elements * sweep.rxPols.length, 0)
  const signalTaps = [...total.keys()].filter((tap) => total[tap] > noise * (1 + SIGNAL_SIGMAS / Math.sqrt(samples)))
  if (signalTaps.length === 0) return null
  const quietTaps = [...total.keys()].filter((tap) => total[tap] <= noise)
  const sumOf = (profile: Float64Array, taps: number[]) => taps.reduce((sum, tap) => sum + profile[tap], 0)
  const rawNoise = noise * signalTaps.length
  const meanNoise = rawNoise > 0 ? (rawNoise * sumOf(mean, quietTaps)) / sumOf(total, quietTaps) || 0 : 0
  const shareOf = (power: number) => Math.min(1, Math.max(0, power / (sumOf(total, signalTaps) - rawNoise)))
  return {
    coherent: shareOf(sumOf(mean, signalTaps) - meanNoise),
    unexplained: 1 - shareOf(sumOf(mean, signalTaps) - sumOf(residual, signalTaps)),
  }
}

export function coherenceFindings(budget: PowerBudget | null): Finding[] {
  if (!budget || budget.coherent >= LEAST_COHERENT_SHARE) return []
  const message =
    `The snapshots are too incoherent to average: their mean keeps ${Math.round(100 * budget.coherent)}% of the ` +
    "signal's power, so the refined estimator's powers are too low. Something moved, or the delay drifts within a " +
    'sweep; measure again, or use --estimator paper.'
  return [{ code: 'incoherent-snapshots', message }]
}
