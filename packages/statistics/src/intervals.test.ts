import { Random, resolveSettings, type Settings } from '@polarstream/core'
import { expect, test } from 'vitest'
import { areaFigures } from './area-figures.ts'
import { Bootstrap, meanInterval, studentT975 } from './bootstrap.ts'
import { locationSample } from './sample.ts'
import { coverage } from './testing/coverage.ts'
import { randomPaths, resultOf, URBAN } from './testing/locations.ts'

const random = new Random(1)
const pool = Array.from({ length: 1000 }, () => randomPaths(random, { ...URBAN, paths: 60 }))

function figuresOf(locations: number, settings: Partial<Settings> = {}, intervals = true) {
  const samples = pool.slice(0, locations).map((paths) => locationSample(resultOf('L', paths), 'power'))
  return areaFigures(samples, resolveSettings(settings), { intervals })
}

test.each([10, 40])(
  'intervals of %i locations are neither too narrow nor too wide',
  (locations) => {
    for (const [figure, share] of Object.entries(coverage(pool, locations, 150, new Random(locations)))) {
      expect(share, figure).toBeGreaterThanOrEqual(0.9)
      expect(share, figure).toBeLessThanOrEqual(0.99)
    }
  },
  300_000,
)

test('an interval never leaves out its own estimate', () => {
  for (let locations = 3; locations < 12; locations++) {
    for (const view of Object.values(figuresOf(locations).views)) {
      const { bDeg, bInterval, c, cInterval } = view?.fit ?? {}
      for (const ordered of [
        [bInterval?.low, bDeg, bInterval?.high],
        [cInterval?.low, c, cInterval?.high],
      ]) {
        expect(ordered.map(Number).every((value, i, all) => value >= (all[i - 1] ?? 0))).toBe(true)
      }
    }
  }
})

test('two near values among three do not blow the interval up', () => {
  const interval = meanInterval(0, [-1.001 / 3, -0.999 / 3, 2 / 3], new Bootstrap(resolveSettings()))
  expect(interval).toEqual({ low: expect.closeTo(-4.3, 1), high: expect.closeTo(4.3, 1) })
})

test('the seed moves the intervals, and nothing else does', () => {
  expect(figuresOf(12)).toEqual(figuresOf(12))
  const reseeded = figuresOf(12, { bootstrapSeed: 2 })
  expect(reseeded.views.txV?.fit.bInterval).not.toEqual(figuresOf(12).views.txV?.fit.bInterval)
  const withoutIntervals = (figures: object) =>
    JSON.stringify(figures, (key, value) => (key.endsWith('Interval') ? null : value))
  expect(withoutIntervals(reseeded)).toBe(JSON.stringify(figuresOf(12, {}, false)))
})

test.each([
  [2, {}, 'Intervals need 3 locations.'],
  [12, { bootstrapResamples: 0 }, 'There are no intervals: bootstrapResamples is under 19.'],
])('missing intervals do not go unexplained (%i locations, %j)', (locations, settings, note) => {
  const figures = figuresOf(locations, settings)
  expect(JSON.stringify(figures)).not.toContain('"low"')
  expect(figures.notes).toContain(note)
})

test.each([
  [2, 4.302653],
  [9, 2.262157],
  [39, 2.022691],
])("Student's t at %i degrees of freedom is not off", (freedom, exact) => {
  expect(Math.abs(studentT975(freedom) / exact - 1)).toBeLessThan(0.008)
})
