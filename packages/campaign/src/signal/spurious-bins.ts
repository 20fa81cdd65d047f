// Bins that are not the channel: a receiver's DC offset, a spur, or a pilot that was left in.
import { fromDb, median, sumOf } from '@polarstream/core'
import { type BinInterpolator, LOWEST_POWER_SHARE, powerAt } from './bin-interpolator.ts'

/** Over the median bin, the surprise that noise seldom reaches: in one response, and in the sum of several. */
const SURPRISE = { one: 14, several: 8 }
/** Spurious bins matter if they raise the floor of the delay profile by this much. */
const LEAST_FLOOR_RISE_DB = 1.5
/** A smaller share of the mean bin's power raises no floor to where paths are looked for. */
const LEAST_POWER_SHARE = 0.005
/** A longer run is a step between two parts of the band, which is not ours to smooth. */
const LONGEST_RUN = 3
/** Evenly spaced spurs, such as pilots, look like weak paths. A second survey trusts only taps above this share of the peak. */
const STRONG_PATH_SHARE = 0.05
const LEAST_COMB = { bins: 4, share: 0.6 }
const MOST_BINS = { share: 1 / 6, count: 96 }

/** The floor of the delay profile, and the bins that stand out most. */
function surveyDownTo(
  interpolator: BinInterpolator,
  responses: Float64Array[],
  known: Set<number>,
  leastShare: number,
) {
  const squares = new Float64Array(interpolator.bins)
  const floor = sumOf(responses.map((response) => interpolator.addSurprises(response, squares, leastShare)))
  // The window weighs the noise too, but near the edges the other bins' share in the prediction remains.
  const scores = squares.map((square, k) => square / (interpolator.window[k] ** 2 + 0.1))
  const limit = median(scores) * (responses.length > 2 ? SURPRISE.several : SURPRISE.one)
  const outliers = [...scores.keys()].filter((k) => scores[k] > limit && !known.has(k))
  const share = sumOf(outliers.map((k) => squares[k])) / squares.reduce((sum, square) => sum + square)
  const highest = outliers.reduce((most, k) => Math.max(most, squares[k]), 0)
  const isPeak = (k: number) => squares.subarray(Math.max(0, k - 2), k + 3).every((square) => square <= squares[k])
  return {
    floor,
    share,
    outliers: outliers.filter((k) => squares[k] === highest || (squares[k] > highest / 20 && isPeak(k))),
  }
}

function survey(interpolator: BinInterpolator, responses: Float64Array[], known: Set<number>) {
  const [fine, coarse] = [LOWEST_POWER_SHARE, STRONG_PATH_SHARE].map((share) =>
    surveyDownTo(interpolator, responses, known, share),
  )
  return coarse.share > fine.share ? coarse : fine
}

function runLength(bins: number[], k: number): number {
  let [first, last] = [k, k]
  while (bins.includes(first - 1)) first--
  while (bins.includes(last + 1)) last++
  return last - first + 1
}

export const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b))

/**
 * All of a comb of which most bins are spurious. A pilot in a fade does not stand out, and if it alone is kept, the
 * interpolation of the others explains it with false paths.
 */
function withWholeComb(spurs: number[], bins: number): number[] {
  const stride = spurs.reduce((common, k) => gcd(common, Math.abs(k - spurs[0])), 0)
  if (spurs.length < LEAST_COMB.bins || stride <= LONGEST_RUN) return spurs
  const comb = Array.from({ length: bins }, (_, k) => k).filter((k) => (k - spurs[0]) % stride === 0)
  return spurs.length >= LEAST_COMB.share * comb.length ? comb : spurs
}

/**
 * The spurious bins of one port, ascending, from a few of its responses in which the `missing` bins are filled already.
 * They are taken out in rounds, the largest first, since a spur makes its neighbours look wrong too.
 */
export function spuriousBins(interpolator: BinInterpolator, responses: Float64Array[], missing: number[]): number[] {
  const { bins } = interpolator
  const first = survey(interpolator, responses, new Set(missing))
  if (!(first.share > 0.2)) return []
  const trials = responses.map((response) => response.slice())
  const found: number[] = []
  const refill = (spurs: number[]) => {
    for (const [at, trial] of trials.entries()) {
      trial.set(responses[at])
      interpolator.fill(trial, [...missing, ...spurs])
    }
    return survey(interpolator, trials, new Set([...missing, ...spurs]))
  }
  const most = Math.min(MOST_BINS.count, MOST_BINS.share * bins)
  for (let last = first; last.outliers.length > 0 && last.share > 0.1 && found.length < most; last = refill(found)) {
    found.push(...last.outliers)
  }

  const meanPower = sumOf(trials.map((trial) => trial.reduce((sum, part) => sum + part * part, 0))) / bins
  const excessAt = (k: number) =>
    sumOf(
      trials.map((trial, at) =>
        powerAt(
          trial.slice(2 * k, 2 * k + 2).map((part, i) => part - responses[at][2 * k + i]),
          0,
        ),
      ),
    )
  const large = found.filter((k) => excessAt(k) > LEAST_POWER_SHARE * meanPower)
  const spurs = withWholeComb(
    large.filter((k) => runLength(large, k) <= LONGEST_RUN),
    bins,
  )
  // Near the band's edges the prediction is poor and the window leaves little, so bins there prove nothing by themselves.
  const certain = spurs.some((k) => excessAt(k) * interpolator.window[k] ** 2 > LEAST_POWER_SHARE * meanPower)
  const matter = certain && refill(spurs).floor * fromDb(LEAST_FLOOR_RISE_DB) < first.floor
  return matter ? spurs.sort((a, b) => a - b) : []
}
