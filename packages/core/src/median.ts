/** The middle value, or the mean of the two middle ones. NaN if there is none. */
export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort()
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/**
 * The value that sorting would put at `rank`, by Hoare's selection, which is several times faster.
 * It leaves no higher value before that place.
 */
export function selectInPlace(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[rank]
    let left = low
    let right = high
    while (left <= right) {
      while (values[left] < pivot) left++
      while (values[right] > pivot) right--
      if (left > right) break
      const value = values[left]
      values[left++] = values[right]
      values[right--] = value
    }
    if (right < rank) low = left
    if (left > rank) high = right
  }
  return values[rank]
}

/** The middle value, or the upper of the two middle ones. */
export const upperMedian = (values: ArrayLike<number>): number =>
  selectInPlace(new Float64Array(values), values.length >> 1)
