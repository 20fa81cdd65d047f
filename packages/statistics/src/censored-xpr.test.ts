import { Random } from '@polarstream/core'
import { expect, test } from 'vitest'
import { censoredXpr } from './censored-xpr.ts'
import { pathXprSample } from './path-xpr-sample.ts'
import { pathWith, randomPaths, URBAN } from './testing/locations.ts'

function fitOf(measuredDb: number[], boundsDb: number[]) {
  const paths = [
    ...measuredDb.map((xprDb) => pathWith({ pVv: 10 ** (xprDb / 10), pVh: 1 })),
    ...boundsDb.map((boundDb) => pathWith({ pVv: 10 ** (boundDb / 10), pVh: 0, pVhBound: 1 })),
  ]
  return censoredXpr([pathXprSample(paths, 'V', null)], null)
}

test.each([
  [[3.1, 7.4, -2, 11.8, 5.5, 9.2, 0.7, 14.9], [4, 8.5, 12, 12, 20.3, -30], 10.735355, 7.884263],
  [[3.1, 7.4], [...Array(20).fill(10), ...Array(20).fill(60)], 184.529956, 86.609558],
  [[1, 3], [], 2, 1],
])("the optimum of %j is not another than SciPy's", (measuredDb, boundsDb, meanDb, sigmaDb) => {
  expect(fitOf(measuredDb, boundsDb)).toMatchObject({
    meanDb: expect.closeTo(meanDb, 3),
    sigmaDb: expect.closeTo(sigmaDb, 3),
  })
})

test('bounds on half of the paths do not drag the mean down', () => {
  const paths = randomPaths(new Random(1), { ...URBAN, paths: 40_000, locationSdDb: 0, noiseDb: -14 })
  const sample = pathXprSample(paths, 'V', null)
  expect(sample.bounded / sample.paths).toBeGreaterThan(0.45)
  expect(sample.sum / sample.count).toBeLessThan(6)
  // Four standard errors, were the bounded paths to tell nothing.
  const toleranceDb = (4 * 7) / Math.sqrt(sample.count)
  const fit = censoredXpr([sample], null)
  expect(Math.abs(Number(fit?.meanDb) - 9)).toBeLessThan(toleranceDb)
  expect(Math.abs(Number(fit?.sigmaDb) - 7)).toBeLessThan(toleranceDb)
})

test('too few distinct XPRs give no law', () => {
  expect([fitOf([], [1, 2]), fitOf([3], [1, 2]), fitOf([3.3, 3.3, 3.3], [])]).toEqual([null, null, null])
})
