import type { Distribution } from '@polarstream/schemas'

const MAX_QUANTILES = 201
/** Up to here, sorting everything is as quick as choosing what to sort. */
const SORT_ALL_UP_TO = 8192
const BUCKETS = 2 ** 15

/** The values at the given ranks. A large area has a million path XPRs, so only the buckets that hold a rank are sorted. */
function valuesAtRanks(values: Float64Array, ranks: number[], least: number, greatest: number): number[] {
  const scale = (BUCKETS - 1) / (greatest - least)
  if (values.length <= SORT_ALL_UP_TO || !Number.isFinite(scale)) {
    values.sort()
    return ranks.map((rank) => values[rank])
  }
  const counts = new Int32Array(BUCKETS)
  for (let i = 0; i < values.length; i++) counts[((values[i] - least) * scale) | 0]++
  const wanted = new Uint8Array(BUCKETS)
  const places = new Map<number, number>()
  const pending = ranks.toSorted((a, b) => b - a)
  for (let bucket = 0, below = 0, skipped = 0; pending.length > 0; below += counts[bucket++]) {
    while (pending.length > 0 && pending[pending.length - 1] < below + counts[bucket]) {
      const rank = pending.pop() as number
      places.set(rank, rank - skipped)
      wanted[bucket] = 1
    }
    if (!wanted[bucket]) skipped += counts[bucket]
  }
  let kept = 0
  for (let i = 0; i < values.length; i++) if (wanted[((values[i] - least) * scale) | 0]) values[kept++] = values[i]
  values.subarray(0, kept).sort()
  return ranks.map((rank) => values[places.get(rank) as number])
}

/** Of all values of all parts, without an interval. Null if none is finite. */
export function distributionOf(parts: readonly Float64Array[]): Distribution | null {
  const total = parts.reduce((sum, part) => sum + part.length, 0)
  const all = new Float64Array(total)
  let offset = 0
  for (const part of parts) {
    all.set(part, offset)
    offset += part.length
  }
  let count = 0
  let minusInfinite = 0
  let sum = 0
  let least = Infinity
  let greatest = -Infinity
  for (let i = 0; i < total; i++) {
    const value = all[i]
    if (value === -Infinity) minusInfinite++
    if (!Number.isFinite(value)) continue
    all[count++] = value
    sum += value
    if (value < least) least = value
    if (value > greatest) greatest = value
  }
  if (count === 0) return null
  const mean = sum / count
  let variation = 0
  for (let i = 0; i < count; i++) variation += (all[i] - mean) * (all[i] - mean)

  const shown = Math.min(count, MAX_QUANTILES)
  const ranks = Array.from({ length: shown }, (_, i) => Math.floor(((i + 0.5) * count) / shown))
  const middle = [Math.floor((total - 1) / 2) - minusInfinite, Math.floor(total / 2) - minusInfinite]
  const inside = middle.map((rank) => Math.max(0, Math.min(count - 1, rank)))
  const [lower, upper, ...quantiles] = valuesAtRanks(all.subarray(0, count), [...inside, ...ranks], least, greatest)
  const median = middle[0] < 0 ? -Infinity : middle[1] >= count ? Infinity : (lower + upper) / 2
  const sd = count > 1 ? Math.sqrt(variation / (count - 1)) : null
  return { count, infinite: total - count, minusInfinite, mean, sd, median, meanInterval: null, quantiles }
}

/** The cumulative distribution, for drawing. Infinite values keep their share of the probability, off the axis. */
export function cumulativePoints({ count, infinite, minusInfinite, quantiles }: Distribution) {
  return quantiles.map((value, i) => ({
    value,
    probability: (minusInfinite + (count * (i + 0.5)) / quantiles.length) / (count + infinite),
  }))
}
