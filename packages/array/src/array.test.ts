import { toDb, wrapSigned } from '@polarstream/core'
import type { Layout, Recording, Sounder } from '@polarstream/schemas'
import { withDefaults } from '@polarstream/schemas'
import { describe, expect, it } from 'vitest'
import {
  ArrayModel,
  ambiguitiesOf,
  angleBetweenDeg,
  DirectionGrid,
  directionOf,
  FieldOfView,
  overlapWeights,
  Resolution,
  SPEED_OF_LIGHT_M_PER_S,
  unitVector,
  verticalLineIn,
} from './index.ts'

/** The wavelength is 1 m, so positions read in wavelengths too. */
function recordingOf(
  elementPositionsM: number[][],
  sounder: Partial<Sounder> = {},
  layout: Partial<Layout> = {},
): Recording {
  const passes = [{ txPol: 'V', rxPols: 'VH' }]
  const recording = {
    sounder: { carrierHz: SPEED_OF_LIGHT_M_PER_S, sampleRateHz: 1e6, chipRateHz: 1e6, elementPositionsM, ...sounder },
    layout: {
      passes,
      azimuthsDeg: [0],
      fullCircle: false,
      snapshots: 1,
      elements: elementPositionsM.length,
      taps: 8,
      ...layout,
    },
  }
  return withDefaults('Take', { recording } as never).recording as Recording
}

const range = (count: number) => [...Array(count).keys()]
const towards = (azimuthDeg: number, elevationDeg: number) => unitVector({ azimuthDeg, elevationDeg })
const line = (axis: number[], spacing = 0.5) => range(8).map((at) => axis.map((part) => part * at * spacing))
const plane = (spacing: number) => range(64).map((at) => [0, (at >> 3) * spacing, (at % 8) * spacing])
const circle = range(16).map((at) => [...towards(22.5 * at, 0)])
const HORN = { azimuthBeamwidthDeg: 20, elevationBeamwidthDeg: 20, floorDb: -40 }

function viewOf(...given: Parameters<typeof recordingOf>) {
  const model = new ArrayModel(recordingOf(...given))
  const view = new FieldOfView(model)
  const reported = (azimuthDeg: number, elevationDeg: number) =>
    Object.values(directionOf(view.reported(towards(azimuthDeg, elevationDeg)))).map(
      (deg) => Number(deg.toFixed(1)) + 0,
    )
  return { model, view, reported, ...ambiguitiesOf(model, view) }
}

describe('the response to a direction', () => {
  const leadDeg = (model: ArrayModel, azimuthDeg: number, elevationDeg: number) => {
    const [re0, im0, re1, im1] = model.steer(0, towards(azimuthDeg, elevationDeg)).ports
    return wrapSigned(((Math.atan2(im1, re1) - Math.atan2(im0, re0)) * 180) / Math.PI, 360)
  }
  const pairWith = (second: number[], layout: Partial<Layout> = {}) =>
    new ArrayModel(recordingOf([[0, 0, 0], second], {}, layout))

  it('leads on the element that is nearer to the source, with y to the left of clockwise azimuths', () => {
    expect(leadDeg(pairWith([0.25, 0, 0]), 0, 0)).toBeCloseTo(90)
    expect(leadDeg(pairWith([0, 0.25, 0]), 270, 0)).toBeCloseTo(90)
    expect(leadDeg(pairWith([0, 0, 0.25]), 123, 30)).toBeCloseTo(45)
  })

  it('turns and tilts the positions with the antenna', () => {
    const pointing = { azimuthsDeg: [40], elevationsDeg: [30] }
    expect(leadDeg(pairWith([0.25, 0, 0], pointing), 40, 30)).toBeCloseTo(90)
    expect(leadDeg(pairWith([0, 0, 0.25], pointing), 220, 60)).toBeCloseTo(90)
  })

  it('tilts the pattern too, so that near the zenith an azimuth step is a small angle', () => {
    const model = new ArrayModel(recordingOf([[0, 0, 0]], { antenna: HORN }, { azimuthsDeg: [0], elevationsDeg: [80] }))
    expect(toDb(model.gain(0, towards(0, 70)) ** 2)).toBeCloseTo(-3)
    expect(toDb(model.gain(0, towards(180, 80)) ** 2)).toBeCloseTo(-12)
  })

  it('delays the elements apart only where a path moves by a good part of a chip', () => {
    const leads = (chipRateHz: number) =>
      new ArrayModel(recordingOf(line([1, 0, 0]), { chipRateHz, sampleRateHz: 2 * chipRateHz })).steer(0, [1, 0, 0])
        .leadsTaps
    expect(leads(1e6)[7]).toBe(0)
    expect(leads(1e8)[7]).toBeCloseTo((1.75 * 2e8) / SPEED_OF_LIGHT_M_PER_S)
  })
})

describe('what a geometry cannot tell', () => {
  it('is a finding until the half space is named', () => {
    const unnamed = viewOf(circle)
    expect(unnamed.findings[0].message).toMatch(/cannot tell above from below.*halfSpace: above or halfSpace: below/)
    expect(unnamed.reported(50, -20)).toEqual([50, 20])
    const named = viewOf(circle, { halfSpace: [0, 0, -1] })
    expect(named.findings).toEqual([])
    expect(named.notes).toEqual([expect.stringContaining('below the array, as halfSpace says')])
    expect(named.reported(50, 20)).toEqual([50, -20])
  })

  it('is not settled by a half space that lies in the plane', () => {
    const { findings, notes } = viewOf(circle, { halfSpace: [1, 0, 0] })
    expect(findings).toHaveLength(1)
    expect(notes[0]).toContain('halfSpace is not used')
  })

  it('is settled by elements that face one side', () => {
    expect(viewOf(plane(0.5)).findings[0].message).toContain('front from back')
    const facing = viewOf(plane(0.5), { antenna: HORN })
    expect(facing.findings).toEqual([])
    expect(facing.reported(150, 10)).toEqual([30, 10])
  })

  it('leaves a level line only its azimuths, even if the line is a little uneven', () => {
    const { view, notes, reported } = viewOf(line([1, 0, 0]).map(([x], at) => [x, 0.03 * (at % 2), 0]))
    expect([view.hasAzimuth, view.hasElevation]).toEqual([true, false])
    expect(notes[0]).toContain('Elevations are empty')
    expect(reported(60, 0)[0]).toBeCloseTo(-60, -1)
  })

  it('is nothing for an array in three dimensions, and only up from down for a level one that turns', () => {
    expect(viewOf([...circle, ...line([0, 0, 1])])).toMatchObject({ findings: [], notes: [] })
    expect(viewOf(line([0, 1, 0]), {}, { azimuthsDeg: [0, 30, 60] }).view.mirror?.side).toEqual([0, 0, 1])
  })

  it('includes grating lobes, of which the one nearest to broadside is reported', () => {
    expect(viewOf(plane(0.5)).view.gratingShifts).toEqual([])
    const { notes, reported } = viewOf(plane(1.25))
    expect(notes[0]).toMatch(/shows again 53° away.*more than 24° from broadside/)
    expect(reported(0, 53.13)).toEqual([0, 0])
    expect(reported(10, -15)).toEqual([10, -15])
  })
})

it('has a direction of its grid within 2.5 dB of every wave', () => {
  for (const positions of [circle, plane(0.5), plane(1.25), [...circle, ...line([0, 0, 1])]]) {
    const { model, view } = viewOf(positions)
    const { directions } = new DirectionGrid(view, new Resolution(model))
    for (const at of range(60)) {
      const wave = towards(137.5 * at, 3 * at - 88)
      const best = Math.max(
        ...directions.map((one) => model.correlationAt([one[0] - wave[0], one[1] - wave[1], one[2] - wave[2]])),
      )
      expect(toDb(best ** 2)).toBeGreaterThan(-2.5)
    }
  }
})

it("weighs a gimbal's pointings so that a wave counts once, at the zenith as on the horizon", () => {
  const pointings = range(36 * 12).map((at) => [10 * (at % 36), 10 * Math.floor(at / 36) - 20])
  const layout = { azimuthsDeg: pointings.map(([deg]) => deg), elevationsDeg: pointings.map(([, deg]) => deg) }
  const recording = recordingOf([[0, 0, 0]], { antenna: HORN }, layout)
  const [model, weights] = [new ArrayModel(recording), overlapWeights(recording)]
  for (const elevationDeg of [-5, 12, 47, 75, 88]) {
    const gains = weights.map((_, pointing) => model.gain(pointing, towards(33, elevationDeg)) ** 2)
    expect(toDb(gains.reduce((sum, gain) => sum + gain))).toBeGreaterThan(6)
    expect(Math.abs(toDb(gains.reduce((sum, gain, at) => sum + gain * weights[at], 0)))).toBeLessThan(0.5)
  }
})

it('knows an even vertical line in any order, and no other shape', () => {
  const shuffled = [3, 0, 2, 1].map((place) => [0.2, 0, 1.5 + 0.50001 * place])
  expect(verticalLineIn(recordingOf(shuffled))).toEqual({ spacingWavelengths: 0.5, order: [1, 3, 2, 0] })
  expect(verticalLineIn(recordingOf([...line([0, 0, 1]), [0, 0, 4.2]]))).toBeNull()
  expect(verticalLineIn(recordingOf(line([0, 0.1, 1])))).toBeNull()
  expect(verticalLineIn(recordingOf(line([0, 0, 1]), { chipRateHz: 1e8 }))).toBeNull()
  expect(angleBetweenDeg(towards(350, 0), towards(10, 0))).toBeCloseTo(20)
})
