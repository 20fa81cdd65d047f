// Paths drawn from Table 3's density must give back its b and c/a. The tolerance has two parts, both derived here.
// The 1° window is cut short at the centre, which blunts the peak: that bias is found by fitting the exact expected
// profile. Chance adds a deviation that follows from the delta method.
import { RAD_PER_DEG, Random, resolveSettings } from '@polarstream/core'
import { expect, test } from 'vitest'
import { areaFigures } from './area-figures.ts'
import { PUBLISHED_FITS } from './published.ts'
import { locationSample } from './sample.ts'
import { pathWith, resultOf } from './testing/locations.ts'
import { VIEWS } from './views.ts'

const LOCATIONS = 40
const PATHS_EACH = 2500
const DEVIATIONS = 4

type Vector = number[]
const sum = (values: Vector) => values.reduce((total, value) => total + value, 0)
const dot = (u: Vector, v: Vector) => sum(u.map((value, i) => value * v[i]))
const POINTS = Array.from({ length: 901 }, (_, point) => point / 10)

/** For y = a (exp(-θ/b) + ratio): how least squares moves a, b and the ratio for a change at each point. */
function sensitivities([a, b, ratio]: Vector): Vector[] {
  const slopes = [
    POINTS.map((theta) => Math.exp(-theta / b) + ratio),
    POINTS.map((theta) => (a * theta * Math.exp(-theta / b)) / b ** 2),
    POINTS.map(() => a),
  ]
  const normal = slopes.map((u) => slopes.map((v) => dot(u, v)))
  const at = (i: number, j: number) => normal[i % 3][j % 3]
  const cofactors = [0, 1, 2].map((i) =>
    [0, 1, 2].map((j) => at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1)),
  )
  const determinant = dot(normal[0], cofactors[0])
  return cofactors.map((row) =>
    POINTS.map(
      (_, point) =>
        dot(
          row,
          slopes.map((slope) => slope[point]),
        ) / determinant,
    ),
  )
}

/** The b and c/a of endless paths, and their standard deviations for one path. */
function expectation(b: number, ratio: number) {
  const below = (theta: number) => -b * Math.expm1(-theta / b) + ratio * theta
  const chance = (from: number, to: number) => (below(Math.min(90, to)) - below(Math.max(0, from))) / below(90)
  const profile = POINTS.map((theta) => chance(theta - 0.5, theta + 0.5))
  let fit = [1 / below(90), b, ratio]
  for (let round = 0; round < 30; round++) {
    const residuals = POINTS.map((theta, i) => profile[i] - fit[0] * (Math.exp(-theta / fit[1]) + fit[2]))
    fit = sensitivities(fit).map((row, i) => fit[i] + dot(row, residuals))
  }
  const binChances = POINTS.slice(0, 900).map((theta) => chance(theta, theta + 0.1))
  return sensitivities(fit)
    .slice(1)
    .map((row, i) => {
      const influences = binChances.map((_, bin) => sum(row.slice(Math.max(0, bin - 4), bin + 6)))
      return {
        value: fit[i + 1],
        sd: Math.sqrt(
          dot(
            binChances,
            influences.map((one) => one * one),
          ) -
            dot(binChances, influences) ** 2,
        ),
      }
    })
}

test.each(VIEWS)("paths drawn from Table 3's $name do not give back another b or c/a", (view) => {
  const { a, bDeg, c } = PUBLISHED_FITS[view.key]
  const random = new Random(3)
  const drawPath = () => {
    const offsetDeg =
      random.uniform(0, a * bDeg + 90 * c) < a * bDeg
        ? -bDeg * Math.log(random.uniform(Math.exp(-90 / bDeg), 1))
        : random.uniform(0, 90)
    const theta = Math.abs(view.centreDeg - offsetDeg) * RAD_PER_DEG
    const vShare = Math.cos(theta) / (Math.cos(theta) + Math.sin(theta))
    return pathWith({ [view.vPart]: vShare, [view.hPart]: 1 - vShare })
  }
  const samples = Array.from({ length: LOCATIONS }, () =>
    locationSample(resultOf('L', Array.from({ length: PATHS_EACH }, drawPath)), 'power'),
  )
  const fit = areaFigures(samples, resolveSettings(), { intervals: false }).views[view.key]?.fit ?? {
    a: NaN,
    bDeg: NaN,
    c: NaN,
  }
  const found = [fit.bDeg, fit.c / fit.a]
  const published = [bDeg, c / a]
  for (const [i, { value, sd }] of expectation(bDeg, c / a).entries()) {
    const byChance = (DEVIATIONS * sd) / Math.sqrt(LOCATIONS * PATHS_EACH)
    expect(Math.abs(found[i] - value)).toBeLessThan(byChance)
    expect(Math.abs(found[i] - published[i])).toBeLessThan(Math.abs(value - published[i]) + byChance)
  }
})
