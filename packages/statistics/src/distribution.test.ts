import { Random } from '@polarstream/core'
import type { Distribution } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { cumulativePoints, distributionOf } from './distribution.ts'

const of = (...values: number[]) => distributionOf(new Float64Array(values))

test.each([
  ['normal', (random: Random) => random.normal(9, 7)],
  ['tied', (random: Random) => random.index(3)],
  ['far-flung', (random: Random) => (random.index(100) === 0 ? 1e9 : random.uniform())],
])('sorting only some buckets of %s values loses no rank', (_, draw) => {
  const random = new Random(1)
  for (const count of [1, 2, 9, 201, 202, 30_000]) {
    const values = Float64Array.from({ length: count }, () => draw(random))
    const sorted = values.toSorted()
    const shown = Math.min(count, 201)
    expect(distributionOf(values)).toMatchObject({
      median: (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2,
      quantiles: Array.from({ length: shown }, (_, i) => sorted[Math.floor(((i + 0.5) * count) / shown)]),
    })
  }
})

test('infinite values do not vanish from the median or the cumulative curve', () => {
  const distribution = of(Infinity, 1, -Infinity, 3, Infinity) as Distribution
  expect(distribution).toMatchObject({ count: 2, infinite: 3, minusInfinite: 1, mean: 2, sd: Math.SQRT2, median: 3 })
  expect(cumulativePoints(distribution)).toEqual([
    { value: 1, probability: 0.3 },
    { value: 3, probability: 0.5 },
  ])
  expect([of(1, Infinity)?.median, of(-Infinity, -Infinity, 1)?.median]).toEqual([Infinity, -Infinity])
})

test('what is undefined is not reported as 0', () => {
  expect([of(), of(Infinity), of(5)?.sd]).toEqual([null, null, null])
})
