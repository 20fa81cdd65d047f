import { RAD_PER_DEG, toDb, wrapSigned } from '@polarstream/core'
import { expect, test } from 'vitest'
import { apertureField } from './aperture.ts'
import { simulatedCampaign } from './campaign.ts'
import { lowPassed } from './low-pass.ts'
import { raysOf } from './rays.ts'
import { type TruePath, totalPower } from './scene.ts'

const sumOf = (rays: TruePath[], value: (ray: TruePath) => number) => rays.reduce((sum, ray) => sum + value(ray), 0)

test.each([-13.26, -18, -25])('an aperture with side lobes of %d dB keeps its beamwidths, and widens', (sideLobeDb) => {
  const field = apertureField({ azimuthBeamwidthDeg: 30, elevationBeamwidthDeg: 110 }, sideLobeDb)
  expect([field(0, 0), field(15, 0) ** 2, field(0, 55) ** 2]).toEqual(
    [1, 0.5, 0.5].map((one) => expect.closeTo(one, 4)),
  )
  const highestDb = toDb(Math.max(...Array.from({ length: 90 }, (_, deg) => Math.min(0, field(deg, 0)) ** 2)))
  expect(sideLobeDb - highestDb).toBeGreaterThan(0)
  expect(sideLobeDb - highestDb).toBeLessThan(2.5)
  const widenedDeg = Math.asin(Math.sin(15 * RAD_PER_DEG) / Math.cos(60 * RAD_PER_DEG)) / RAD_PER_DEG
  expect(toDb((field(widenedDeg, 60) / field(0, 60)) ** 2)).toBeCloseTo(-3.5, 0)
})

test('a tail has its share of the power, its decay and its XPR, and leaves the paths as they are', () => {
  const [location] = simulatedCampaign({ locations: 1, errors: { tailShare: 0.3, tailDecayNs: 400, tailXprDb: 4 } })
  const { truePaths } = location
  const rays = raysOf(location)
  const tail = rays.slice(truePaths.length)
  expect(rays.slice(0, truePaths.length)).toEqual(truePaths)
  expect(sumOf(tail, totalPower) / sumOf(rays, totalPower)).toBeCloseTo(0.3, 9)
  expect(toDb(sumOf(tail, (ray) => ray.pVv) / sumOf(tail, (ray) => ray.pVh))).toBeCloseTo(4, 0)
  const meanNs = sumOf(tail, (ray) => totalPower(ray) * ray.delayNs) / sumOf(tail, totalPower)
  expect((meanNs - truePaths[0].delayNs) / 400).toBeCloseTo(1, 1)
})

test("a cluster has its path's power and place, and the stated spread", () => {
  const [location] = simulatedCampaign({ locations: 1, errors: { raysPerPath: 4000 } })
  const [path] = location.truePaths
  const rays = raysOf({ ...location, truePaths: [path] })
  expect(sumOf(rays, totalPower)).toBeCloseTo(totalPower(path), 9)
  expect(sumOf(rays, (ray) => ray.delayNs) / 4000).toBeCloseTo(path.delayNs, 0)
  const variance = sumOf(rays, (ray) => wrapSigned(ray.azimuthDeg - path.azimuthDeg, 360) ** 2) / 4000
  expect(Math.sqrt(variance) / 15).toBeCloseTo(1, 1)
})

test('a low-pass leaves an exponential tail after the pulse, and none before it', () => {
  const pulse = lowPassed({ at: (chips) => Math.max(0, 1 - Math.abs(chips)), reachChips: 1 }, 0.2, 100)
  expect(pulse.at(1.2, 100) / pulse.at(1, 100)).toBeCloseTo(Math.exp(-1), 3)
  expect(pulse.at(-1.25, 100)).toBe(0)
})
