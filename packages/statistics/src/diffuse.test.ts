import { newTake, Random, resolveSettings, wrap } from '@polarstream/core'
import type { DiffusePart, Path } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { areaFigures } from './area-figures.ts'
import { locationFigures, takeFigures } from './location-figures.ts'
import { locationSample } from './sample.ts'
import { pathWith } from './testing/locations.ts'
import { VIEWS } from './views.ts'

const PATHS = [pathWith({ delayNs: 100, azimuthDeg: 340, elevationDeg: 5, pVv: 1, pVh: 0.05, pHv: 0.02, pHh: 0.8 })]
const DIFFUSE = {
  ...{ pVv: 0.6, pVh: 0.2, pHv: 0.1, pHh: 0.5 },
  ...{ delayNs: 400, delaySpreadNs: 90, azimuthDeg: 30, azimuthSpreadDeg: 50, elevationDeg: 12, elevationSpreadDeg: 9 },
} satisfies DiffusePart

/** Many weak rays with the diffuse part's means and spreads. */
function raysOf(count: number): Path[] {
  const random = new Random(1)
  const faded = (power: number) => (-power * Math.log(random.uniform())) / count
  return Array.from({ length: count }, () =>
    pathWith({
      delayNs: random.normal(DIFFUSE.delayNs, DIFFUSE.delaySpreadNs),
      azimuthDeg: wrap(random.normal(DIFFUSE.azimuthDeg, DIFFUSE.azimuthSpreadDeg), 360),
      elevationDeg: random.normal(DIFFUSE.elevationDeg, DIFFUSE.elevationSpreadDeg),
      ...{ pVv: faded(DIFFUSE.pVv), pVh: faded(DIFFUSE.pVh), pHv: faded(DIFFUSE.pHv), pHh: faded(DIFFUSE.pHh) },
    }),
  )
}
const WITH_RAYS = [...PATHS, ...raysOf(40_000)]
const LIST = newTake({
  campaign: 'c',
  location: 'l',
  area: 'a',
  vehicle: 'v',
  pathList: { carrierHz: null, paths: [] },
})

test.each(['power', 'tilt'] as const)(
  'a diffuse part gives the figures and the PPP of its rays: %s',
  (polarizedAngle) => {
    const settings = resolveSettings({ polarizedAngle })
    const [figures, ofRays] = [
      locationFigures(PATHS, settings, null, DIFFUSE),
      locationFigures(WITH_RAYS, settings, null),
    ]
    for (const key of [
      'xprTxVDb',
      'xprTxHDb',
      'totalPower',
      'delaySpreadNs',
      'azimuthSpreadDeg',
      'elevationSpreadDeg',
    ] as const)
      expect(Number(figures[key]) / Number(ofRays[key])).toBeCloseTo(1, 1)

    const areaOf = (paths: Path[], diffuse: DiffusePart | null) => {
      const result = { take: LIST, paths, diffuse, figures: takeFigures(LIST, paths, settings, diffuse) }
      return areaFigures([locationSample(result, polarizedAngle)], settings, { intervals: false })
    }
    const [area, areaOfRays] = [areaOf(PATHS, DIFFUSE), areaOf(WITH_RAYS, null)]
    for (const { key } of VIEWS) {
      expect(figures.spreadDeg[key]).toBeCloseTo(Number(ofRays.spreadDeg[key]), 0)
      expect(figures.meanAngleDeg[key]).toBeCloseTo(Number(ofRays.meanAngleDeg[key]), 0)
      const [ppp, expected] = [area, areaOfRays].map(({ views }) => views[key]?.ppp ?? [])
      expect(Math.max(...ppp.map((power, point) => Math.abs(power - expected[point])))).toBeLessThan(0.005)
      expect(ppp[450]).toBeGreaterThan(0.001)
    }
  },
)

test('a figure that needs a value which the diffuse part lacks is empty', () => {
  const figures = locationFigures(PATHS, resolveSettings(), null, { ...DIFFUSE, pHv: null, elevationDeg: null })
  expect(figures).toMatchObject({ xprTxHDb: null, elevationSpreadDeg: null, spreadDeg: { txH: null, rxV: null } })
  expect(figures.xprTxVDb).toBeCloseTo(10 * Math.log10(1.6 / 0.25), 9)
})

test.each([
  [15, 15, true],
  [15, null, true],
  [15, 25, false],
  [8, 15, false],
])('paths with an XPR of %d dB and a stated XPD of %s dB: leakage may explain b is %s', (xprDb, xpdDb, explained) => {
  const cross = 10 ** (-xprDb / 10)
  const paths = [pathWith({ pVv: 1, pVh: cross, pHv: cross, pHh: 1 })]
  const settings = resolveSettings()
  const sample = locationSample(
    { take: LIST, paths, diffuse: null, figures: takeFigures(LIST, paths, settings) },
    'power',
  )
  const { views, notes } = areaFigures([{ ...sample, recorded: true, xpdDb }], settings, { intervals: false })
  expect(views.txV?.leakageXpdDb).toEqual(explained ? expect.closeTo(xprDb, 0) : null)
  expect(notes.some((note) => note.includes('leakage alone could explain the fitted b of tx_v'))).toBe(explained)
  // A ray tracer's list has no antennas.
  expect(areaFigures([sample], settings, { intervals: false }).views.txV?.leakageXpdDb).toBeNull()
})
