import { Random } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { matchPaths } from './match-paths.ts'
import { pathWith } from './testing/locations.ts'

const at = (delayNs: number, azimuthDeg = 0, elevationDeg: number | null = 0) =>
  pathWith({ delayNs, azimuthDeg, elevationDeg })

/** The most pairs and then the least cost, by trying every pairing. */
function exhaustive(estimates: Path[], [truth, ...rest]: Path[]): [pairs: number, cost: number] {
  if (!truth) return [0, 0]
  let best = exhaustive(estimates, rest)
  for (const estimate of estimates) {
    const gaps = [
      (Number(estimate.delayNs) - Number(truth.delayNs)) / 10,
      (Number(estimate.azimuthDeg) - Number(truth.azimuthDeg)) / 15,
    ]
    if (gaps.some((gap) => Math.abs(gap) > 1)) continue
    const [pairs, cost] = exhaustive(
      estimates.filter((other) => other !== estimate),
      rest,
    )
    const total = cost + gaps[0] ** 2 + gaps[1] ** 2
    if (pairs + 1 > best[0] || (pairs + 1 === best[0] && total < best[1])) best = [pairs + 1, total]
  }
  return best
}

test('a near pair does not cost two farther ones, and no closer pairing is missed', () => {
  const random = new Random(1)
  const crowd = () => Array.from({ length: random.index(8) }, () => at(random.uniform(0, 35), random.uniform(0, 35)))
  for (let round = 0; round < 500; round++) {
    const [estimates, truths] = [crowd(), crowd()]
    const pairs = matchPaths(estimates, truths, { delayNs: 10 })
    const cost = pairs.reduce(
      (sum, pair) => sum + (Number(pair.delayErrorNs) / 10) ** 2 + (Number(pair.azimuthErrorDeg) / 15) ** 2,
      0,
    )
    const [most, least] = exhaustive(estimates, truths)
    expect([new Set(pairs.map(({ estimate }) => estimate)).size, pairs.length, cost]).toEqual([
      most,
      most,
      expect.closeTo(least, 8),
    ])
  }
})

test('identical paths do not send the search round in circles', () => {
  expect(matchPaths(Array(40).fill(at(1)), Array(50).fill(at(2)), { delayNs: 10 })).toHaveLength(40)
})

test.each([
  ['across north and the end of the delay axis', at(995, 355), at(3, 5), 1],
  ['exactly at the limits, as rounded in a file', at(266.666667, 15, 7), at(233.333333), 1],
  ['without an elevation', at(0, 0, null), at(0, 0, 40), 1],
  ['just beyond a chip', at(33.4), at(0), 0],
  ['just beyond 15 degrees', at(0, 15.1), at(0), 0],
  ['just beyond 7 degrees', at(0, 0, -7.1), at(0), 0],
])('paths %s are not misjudged', (_, estimate, truth, pairs) => {
  expect(matchPaths([estimate], [truth], { delayNs: 100 / 3, delayPeriodNs: 1000 })).toHaveLength(pairs)
})
