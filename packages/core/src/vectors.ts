// The inner loops of work on profiles. V8 compiles a loop together with the whole function that holds it. In a small
// function that takes a millisecond, and in a large one a hundred, in each thread.

export function addInto(sums: Float64Array, values: Float64Array): void {
  for (let at = 0; at < sums.length; at++) sums[at] += values[at]
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0
  for (let at = 0; at < values.length; at++) sum += values[at]
  return sum
}

/** The largest value, or 0 if none is above that. */
export function largestOf(values: Float64Array): number {
  let largest = 0
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, values[at])
  return largest
}
