import type { Distribution } from '@polarstream/schemas'

const MAX_QUANTILES = 201
/** Values to a bucket, on average. */
const BUCKET_SIZE = 8
const MAX_BUCKETS = 2 ** 15

interface Survey {
  /** Of the finite values. */
  count: number
  sum: number
  least: number
  greatest: number
  minusInfinite: number
}

function surveyOf(values: Float64Array): Survey {
  let count = 0
  let sum = 0
  let least = Infinity
  let greatest = -Infinity
  let minusInfinite = 0
  for (let i = 0; i < values.length; i++) {
    const value = values[i]
    if (Number.isFinite(value)) {
      count++
      sum += value
      if (value < least) least = value
      if (value > greatest) greatest = value
    } else if (value < 0) minusInfinite++
  }
  return { count, sum, least, greatest, minusInfinite }
}

function variationOf(values: Float64Array, mean: number): number {
  let variation = 0
  for (let i = 0; i < values.length; i++)
    if (Number.isFinite(values[i])) variation += (values[i] - mean) * (values[i] - mean)
  return variation
}

function countInto(counts: Int32Array, values: Float64Array, least: number, scale: number): void {
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) counts[((values[i] - least) * scale) | 0]++
}

/** `places` holds where the next value of each bucket goes, and -1 for a bucket that is not wanted. */
function gatherInto(kept: Float64Array, places: Int32Array, values: Float64Array, least: number, scale: number): void {
  for (let i = 0; i < values.length; i++) {
    const bucket = ((values[i] - least) * scale) | 0
    if (places[bucket] >= 0 && Number.isFinite(values[i])) kept[places[bucket]++] = values[i]
  }
}

/** The finite values at ascending ranks. A large area has a million path XPRs, so only buckets that hold a rank are sorted. */
function valuesAtRanks(values: Float64Array, ranks: number[], { count, least, greatest }: Survey): number[] {
  if (least === greatest) return ranks.map(() => least)
  const counts = new Int32Array(Math.min(MAX_BUCKETS, Math.ceil(count / BUCKET_SIZE)))
  const scale = Math.min((counts.length - 1) / (greatest - least), Number.MAX_VALUE)
  countInto(counts, values, least, scale)
  const places = new Int32Array(counts.length).fill(-1)
  const found: number[] = []
  let keeping = 0
  for (let bucket = 0, below = 0; found.length < ranks.length; below += counts[bucket++]) {
    if (ranks[found.length] >= below + counts[bucket]) continue
    while (found.length < ranks.length && ranks[found.length] < below + counts[bucket])
      found.push(keeping + ranks[found.length] - below)
    places[bucket] = keeping
    keeping += counts[bucket]
  }
  const kept = new Float64Array(keeping)
  gatherInto(kept, places, values, least, scale)
  kept.sort()
  return found.map((place) => kept[place])
}

/** Without an interval. Null if no value is finite. */
export function distributionOf(values: Float64Array): Distribution | null {
  const survey = surveyOf(values)
  const { count, minusInfinite } = survey
  if (count === 0) return null
  const mean = survey.sum / count
  const sd = count > 1 ? Math.sqrt(variationOf(values, mean) / (count - 1)) : null
  const shown = Math.min(count, MAX_QUANTILES)
  const shownRanks = Array.from({ length: shown }, (_, i) => Math.floor(((i + 0.5) * count) / shown))
  const middleRanks = [values.length - 1, values.length].map((twice) => Math.floor(twice / 2) - minusInfinite)
  const ranks = [...shownRanks, ...middleRanks].filter((rank) => rank >= 0 && rank < count).sort((a, b) => a - b)
  const byRank = new Map(valuesAtRanks(values, ranks, survey).map((value, i) => [ranks[i], value]))
  const at = (rank: number) => byRank.get(rank) ?? (rank < 0 ? -Infinity : Infinity)
  const median = (at(middleRanks[0]) + at(middleRanks[1])) / 2
  const infinite = values.length - count
  return { count, infinite, minusInfinite, mean, sd, median, meanInterval: null, quantiles: shownRanks.map(at) }
}

/** The cumulative distribution, for drawing. Infinite values keep their share of the probability, off the axis. */
export function cumulativePoints({ count, infinite, minusInfinite, quantiles }: Distribution) {
  return quantiles.map((value, i) => ({
    value,
    probability: (minusInfinite + (count * (i + 0.5)) / quantiles.length) / (count + infinite),
  }))
}
