import { Random } from '@polarstream/core'
import { expect, test } from 'vitest'
import { freeSpaceLossDb, type PathLossPoint, pathLossFits } from './path-loss-fits.ts'

const point = (distanceM: number, lossDb: number, more: Partial<PathLossPoint> = {}): PathLossPoint => ({
  ...{ distanceM, lossDb, carrierHz: 1e9, lineOfSight: null },
  ...more,
})

test('free space loses 32.45 dB at 1 m and 1 GHz, and has the exponent 2 on any mix of carriers', () => {
  expect(freeSpaceLossDb(1, 1e9)).toBeCloseTo(32.448, 3)
  const [fits] = pathLossFits(
    [1, 3, 28].map((ghz) => point(10 * ghz, freeSpaceLossDb(10 * ghz, ghz * 1e9), { carrierHz: ghz * 1e9 })),
  )
  expect(fits.closeIn).toMatchObject({ exponent: expect.closeTo(2, 9), shadowingDb: expect.closeTo(0, 9) })
  expect(fits.floatingIntercept).toBeNull()
})

test('a fit that can be done on paper', () => {
  // The residuals 1, -1, -1, 1 are orthogonal to the line 40 + 3x.
  const [{ floatingIntercept: fit }] = pathLossFits([point(1, 41), point(10, 69), point(100, 99), point(1000, 131)])
  expect([fit?.interceptDb, fit?.exponent, fit?.shadowingDb]).toEqual(
    [40, 3, 1].map((value) => expect.closeTo(value, 9)),
  )
  // t = 4.303 at two degrees of freedom, times √(2 / 500).
  expect(fit?.exponentInterval?.high).toBeCloseTo(3.272, 2)
})

test.each([5, 12, 40])('with %d locations, the intervals hold the truth 95 times in 100', (locations) => {
  const random = new Random(locations)
  const held = [0, 0, 0, 0, 0]
  const trials = 2000
  for (let trial = 0; trial < trials; trial++) {
    const points = Array.from({ length: locations }, () => random.uniform(50, 900)).map((distanceM) =>
      point(distanceM, random.normal(freeSpaceLossDb(1, 1e9) + 31 * Math.log10(distanceM), 7)),
    )
    const [{ closeIn, floatingIntercept: floating }] = pathLossFits(points)
    const intervals = [
      closeIn?.exponentInterval,
      closeIn?.shadowingInterval,
      floating?.exponentInterval,
      floating?.shadowingInterval,
      floating?.interceptInterval,
    ]
    for (const [at, truth] of [3.1, 7, 3.1, 7, freeSpaceLossDb(1, 1e9)].entries()) {
      if ((intervals[at]?.low ?? NaN) < truth && truth < (intervals[at]?.high ?? NaN)) held[at]++
    }
  }
  for (const count of held) expect(Math.abs(count / trials - 0.95)).toBeLessThan(0.02)
})

test('conditions are fitted apart, and too little gives no fit', () => {
  const fits = pathLossFits([
    point(9, 60),
    point(50, 70, { lineOfSight: true }),
    ...[80, 90, 85].map((db) => point(50, db, { lineOfSight: false })),
  ])
  expect(fits.map((one) => [one.lineOfSight, one.locations, one.closeIn !== null, one.floatingIntercept])).toEqual([
    [true, 1, false, null],
    [false, 3, true, null],
    [null, 1, false, null],
  ])
})
