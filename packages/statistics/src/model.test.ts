import { RAD_PER_DEG, toDb } from '@polarstream/core'
import { expect, test } from 'vitest'
import { modelCurve, modelFigures } from './model.ts'
import { PUBLISHED_FITS } from './published.ts'

/** Computed apart, by numerical integration. */
test.each([
  ['txV', 0.28155, 29.1019, 3.69339, 6.2003],
  ['txH', 0.49432, 34.5002, 2.72917, 4.8773],
  ['rxV', 0.31592, 29.9747, 3.84482, 6.5124],
  ['rxH', 0.5933, 36.4752, 2.31976, 4.0624],
] as const)("Table 3's %s does not get the negative XPR of the misprint", (view, gamma, spreadDeg, xpr, exactXprDb) => {
  const model = modelFigures(PUBLISHED_FITS[view])
  expect(model.gamma).toBeCloseTo(gamma, 5)
  expect(model.spreadDeg).toBeCloseTo(spreadDeg, 4)
  expect(10 ** (model.xprDb / 10)).toBeCloseTo(xpr, 5)
  expect(model.exactXprDb).toBeCloseTo(exactXprDb, 4)
})

const fits = [0.1, 1.5, 20, 90].flatMap((bDeg) => [0, 0.02, 0.9].map((c) => ({ a: 0.8, bDeg, c })))

test.each(fits)('the closed forms do not stray from the integrals at b = $bDeg, c = $c', ({ a, bDeg, c }) => {
  const steps = 45_000
  const stepRad = Math.PI / 2 / steps
  const integral = (weight: (theta: number) => number) => {
    let sum = 0
    for (let i = 0.5; i < steps; i++) sum += (a * Math.exp((-90 * i) / steps / bDeg) + c) * weight(i * stepRad)
    return sum
  }
  const ratioDb = (co: (theta: number) => number) => toDb(integral(co) / integral((theta) => co(Math.PI / 2 - theta)))
  const model = modelFigures({ a, bDeg, c })
  expect(model.spreadDeg).toBeCloseTo(Math.sqrt(integral((theta) => theta ** 2) / integral(() => 1)) / RAD_PER_DEG, 4)
  expect(model.xprDb).toBeCloseTo(ratioDb(Math.cos), 3)
  expect(model.exactXprDb).toBeCloseTo(
    ratioDb((theta) => Math.cos(theta) / (Math.cos(theta) + Math.sin(theta))),
    3,
  )
  expect(modelFigures({ a, bDeg, c }, 'tilt').exactXprDb).toBeCloseTo(
    ratioDb((theta) => Math.cos(theta) ** 2),
    3,
  )
})

test('a fit without a peak gives the figures of a flat profile, not NaN', () => {
  const nearly = modelFigures({ a: 1e-12, bDeg: 5, c: 1 })
  expect(modelFigures({ a: 0, bDeg: 5, c: 1 })).toEqual({
    gamma: null,
    spreadDeg: expect.closeTo(nearly.spreadDeg, 6),
    xprDb: 0,
    exactXprDb: 0,
  })
})

test('a curve of Fig. 9 does not drift from its γ', () => {
  for (const point of modelCurve(0.3)) expect(point.gamma).toBeCloseTo(0.3, 12)
})
