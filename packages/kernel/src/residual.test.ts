import { expect, test } from 'vitest'
import { Residual } from './residual.ts'

const WEIGHTS = [0.3, -0.7, 0.1]

test.each([1, 4, 7])('filter and spread give exactly the plain sums, with %i elements', (elements) => {
  const residual = new Residual({ taps: 8, looks: 1, channels: 2, elements })
  const floats = 2 * elements
  const before = residual.samples.map((_, at) => Math.sin(at))
  const starts = [7, 0, 1].map((tap) => tap * 2 * floats)
  residual.samples.set(before)
  residual.starts.set(starts)
  residual.weights.set(WEIGHTS)

  residual.filter('weights', starts.length, floats, floats)
  const sums = Float64Array.from({ length: floats }, (_, at) =>
    starts.reduce((sum, start, tap) => sum + WEIGHTS[tap] * before[start + floats + at], 0),
  )
  expect(residual.values.subarray(0, floats)).toEqual(sums)

  residual.spread(starts.length, floats, floats)
  const after = before.slice()
  for (const [tap, start] of starts.entries()) {
    for (const [at, sum] of sums.entries()) after[start + floats + at] += WEIGHTS[tap] * sum
  }
  expect(residual.samples).toEqual(after)
})

test('the next take gets the same memory, cleared', () => {
  const sizes = { taps: 1023, looks: 4, channels: 8, elements: 8 }
  const { buffer } = new Residual(sizes).samples.fill(1)
  const { samples } = new Residual(sizes)
  expect(samples.buffer === buffer).toBe(true)
  expect(samples.includes(1)).toBe(false)
})
