import { Random } from '@polarstream/core'
import { expect, test } from 'vitest'
import { refitter } from './fit-resamples.ts'
import { centredProfile, mergedShares, type ProfileShare, profileShare } from './ppp.ts'
import { fitCentredProfile, fittedPower } from './ppp-fit.ts'
import { pathWith, randomPaths } from './testing/locations.ts'
import { VIEWS } from './views.ts'

const profileOf = (value: (angleDeg: number) => number) => Float64Array.from({ length: 901 }, (_, i) => value(i / 10))
const summed = (shares: ProfileShare[]) => centredProfile((mergedShares(shares) as ProfileShare).powers)

/** Tries the free optimum and both edges, a = 0 and c = 0, at each of many b. */
function leastResidual(profile: Float64Array): number {
  let least = Infinity
  for (let step = 0; step <= 1000; step++) {
    const ratio = Math.exp(-1 / 900 ** (step / 1000))
    const sums = { y: 0, yy: 0, e: 0, ee: 0, ey: 0 }
    for (let i = 0, e = 1; i < 901; i++, e *= ratio) {
      sums.y += profile[i]
      sums.yy += profile[i] * profile[i]
      sums.e += e
      sums.ee += e * e
      sums.ey += e * profile[i]
    }
    const { y, yy, e, ee, ey } = sums
    const free = (901 * ey - e * y) / (901 * ee - e * e)
    const tried = (a: number, c: number) =>
      a >= 0 && c >= 0 ? yy + a * a * ee + 901 * c * c + 2 * (a * c * e - a * ey - c * y) : Infinity
    least = Math.min(least, tried(free, (y - free * e) / 901), tried(ey / ee, 0), tried(0, y / 901))
  }
  return least
}

test('a sparse profile does not trap the fit in a local optimum, or outside its limits', () => {
  const random = new Random(1)
  for (let round = 0; round < 40; round++) {
    const bins = Uint16Array.from({ length: 2 + random.index(12) }, () => 900 * random.uniform() ** 3)
    const profile = summed([{ bins, powers: Float64Array.from(bins, () => random.uniform()) }])
    const fit = fitCentredProfile(profile)
    expect(Math.min(fit.a, fit.c, fit.bDeg - 0.1, 90 - fit.bDeg)).toBeGreaterThanOrEqual(0)
    const residual = profile.reduce((sum, value, i) => sum + (value - fittedPower(fit, 0, i / 10)) ** 2, 0)
    expect(residual).toBeLessThanOrEqual(leastResidual(profile) + 1e-9)
  }
})

test.each([0.1, 3.7, 90])('an exact curve with b = %s is not fitted as another', (bDeg) => {
  const fit = fitCentredProfile(profileOf((angleDeg) => fittedPower({ a: 0.9, bDeg, c: 0.1 }, 0, angleDeg)))
  expect([fit.a, fit.bDeg / bDeg, fit.c, fit.r]).toEqual([0.9, 1, 0.1, 1].map((value) => expect.closeTo(value, 4)))
})

test.each([
  ['flat', () => 1, 1],
  ['rising', (angleDeg: number) => angleDeg / 90, 0.5],
])('a %s profile gets no peak, and no correlation', (_, value, c) => {
  expect(fitCentredProfile(profileOf(value))).toMatchObject({ a: 0, c: expect.closeTo(c, 9), r: null })
})

test('a path at 90 degrees does not fall off the last bin', () => {
  const profile = summed([profileShare([pathWith({ pVv: 0, pVh: 1 })], VIEWS[0], 'power', 1)])
  expect([...profile.keys()].filter((point) => profile[point] === 1)).toEqual([895, 896, 897, 898, 899, 900])
})

test("a resample's quick fit does not stray from the full one", () => {
  const random = new Random(2)
  for (let round = 0; round < 20; round++) {
    const shares = Array.from({ length: 6 }, () => profileShare(randomPaths(random), VIEWS[round % 4], 'power', 1))
    const times = Uint8Array.from(shares, () => 1 + random.index(3))
    const full = fitCentredProfile(summed(shares.flatMap((share, i) => Array(times[i]).fill(share))))
    const { logDecay, floor, highest } = refitter(shares)(times)
    expect(Math.abs(logDecay - Math.log(full.bDeg))).toBeLessThan(0.01)
    expect(Math.abs(Math.max(0, floor / highest) - full.c)).toBeLessThan(0.001)
  }
})
