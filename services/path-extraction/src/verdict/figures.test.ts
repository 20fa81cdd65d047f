import { EMPTY_PATH, toDb } from '@polarstream/core'
import { decodeMessage, encodeMessage } from '@polarstream/schemas/codec'
import { raysOf, type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { locationFigures } from '@polarstream/statistics'
import { expect, test } from 'vitest'
import { resultOf } from '../testing/takes.ts'

const CHIP_NS = 1e9 / 30e6
const pathAt = (chips: number, azimuthDeg: number, power: number) => ({
  ...EMPTY_PATH,
  ...{ delayNs: chips * CHIP_NS, azimuthDeg, elevationDeg: 5 },
  ...{ pVv: power, pVh: power / 50, pHv: power / 20, pHh: power },
})

function sceneOf(options: SimulationOptions) {
  const [drawn] = simulatedCampaign({ locations: 1, taps: 96, snapshots: 2, snrDb: 30, xpdDb: Infinity, ...options })
  const location = { ...drawn, truePaths: [pathAt(10, 0, 1), pathAt(18, 0, 0.3)] }
  return { source: simulateTake(location), truth: locationFigures(raysOf(location), { polarizedAngle: 'power' }, null) }
}
const TAIL = { errors: { tailShare: 0.4, tailDecayNs: 250 } }

test.each<[string, SimulationOptions]>([
  ["the paper's sounder", {}],
  ['one response, whose noise is not averaged', { elements: 1, azimuths: 1, snapshots: 1, taps: 1000, snrDb: 35 }],
])('the profiles give the delay spread and the XPR, and paths that agree are good: %s', async (_, options) => {
  const { source, truth } = sceneOf(options)
  const { figures, findings, diffuse } = await resultOf(source)
  expect(Number(figures.profileDelaySpreadNs) / Number(truth.delaySpreadNs)).toBeCloseTo(1, 1)
  expect(Math.abs(Number(figures.profileXprTxVDb) - toDb(50))).toBeLessThan(1)
  expect(Math.abs(Number(figures.profileXprTxHDb) - toDb(20))).toBeLessThan(1)
  expect(figures.diffuseShare).toBeLessThan(0.02)
  expect([findings, diffuse]).toEqual([[], null])
})

test('a cross-polar power that is lost in the noise gives no XPR', async () => {
  const { figures } = await resultOf(sceneOf({ elements: 1, azimuths: 1, snapshots: 1, snrDb: 12 }).source, {
    noiseMarginDb: 8,
  })
  expect(figures).toMatchObject({ xprTxVDb: expect.any(Number), profileXprTxVDb: null })
})

test("on a diffuse tail the paper's figures need care, and the refined ones that it advises are right", async () => {
  const { source, truth } = sceneOf(TAIL)
  const [paper, refined] = [await resultOf(source), await resultOf(source, { estimator: 'refined' })]
  expect(paper.findings).toEqual([
    { code: 'figures-differ', kind: 'figures', message: expect.stringMatching(/XPR for Tx V.*--estimator refined/) },
  ])
  expect(refined.findings).toEqual([])
  expect(Math.abs(Number(refined.figures.xprTxVDb) - Number(truth.xprTxVDb))).toBeLessThan(1)
  expect(refined.figures.diffuseShare).toBeCloseTo(0.37, 1)
  expect(refined.figures.profileDelaySpreadNs).toBe(paper.figures.profileDelaySpreadNs)
  expect(decodeMessage(encodeMessage({ type: 'LocationResult', body: refined })).body).toMatchObject({
    diffuse: refined.diffuse,
  })
})

test('includeDiffuse=false gives the figures of the paths alone, and says what they leave out', async () => {
  const result = await resultOf(sceneOf(TAIL).source, { estimator: 'refined', includeDiffuse: false })
  expect(result.diffuse).toBeNull()
  expect(result.figures.xprTxVDb).toBe(locationFigures(result.paths, { polarizedAngle: 'power' }, null).xprTxVDb)
  expect(result.findings).toMatchObject([
    { kind: 'figures', message: expect.stringMatching(/leave out 3\d%.*includeDiffuse=true/) },
  ])
})

test.each<[string, SimulationOptions]>([
  ['powers with no phase', { powerOnly: true, elements: 1 }],
  ['a start that wanders', { snapshots: 6, faults: { startJitterChips: 4 } }],
])('the refined estimator is not advised for %s', async (_, options) => {
  const { findings } = await resultOf(sceneOf({ ...TAIL, ...options }).source)
  const advice = findings.find(({ code }) => code === 'figures-differ')?.message
  expect(advice).toMatch(/^The figures do not/)
  expect(advice).not.toContain('refined')
})
