// Scenes and sounders that do not follow the estimator's model.
import { POWER_KEYS, resolveSettings, toDb, wrapSigned } from '@polarstream/core'
import { raysOf, type SimulationOptions, simulatedCampaign, simulateTake, type TruePath } from '@polarstream/simulator'
import { locationFigures, pathPower, VIEWS } from '@polarstream/statistics'
import { expect, test } from 'vitest'
import { altered, estimateOf, pathAt, takeOf } from './testing/scenes.ts'
import { CHIP_NS, score } from './testing/scoring.ts'

const SETTINGS = resolveSettings()
const STREET = [pathAt(10.3, 22, 9, 1, 0.02), pathAt(13.6, 200, 14, 0.2, 0.05), pathAt(17.2, 290, -8, 0.1, 0.1)]

async function estimated(truePaths: TruePath[], options: SimulationOptions) {
  const [drawn] = simulatedCampaign({ locations: 1, taps: 96, snapshots: 2, snrDb: 30, xpdDb: Infinity, ...options })
  const location = { ...drawn, truePaths }
  return { ...(await estimateOf(simulateTake(location))), rays: raysOf(location) }
}

test('with a diffuse tail, the paths and the diffuse part together give the figures of all rays', async () => {
  const errors = { tailShare: 0.4, tailDecayNs: 250, sideLobeDb: -18, lowPassChips: 0.1 }
  const { paths, diffuse, rays, findings } = await estimated(STREET, { errors })
  const [figures, truth] = [locationFigures(paths, SETTINGS, null, diffuse), locationFigures(rays, SETTINGS, null)]
  const gap = (key: 'xprTxVDb' | 'xprTxHDb' | 'azimuthSpreadDeg' | 'elevationSpreadDeg') =>
    Math.abs(Number(figures[key]) - Number(truth[key]))
  for (const { key } of VIEWS)
    expect(Math.abs(Number(figures.spreadDeg[key]) - Number(truth.spreadDeg[key]))).toBeLessThan(3)
  expect(Math.max(gap('xprTxVDb'), gap('xprTxHDb'))).toBeLessThan(1)
  expect(gap('azimuthSpreadDeg')).toBeLessThan(6)
  expect(gap('elevationSpreadDeg')).toBeLessThan(2)
  expect(Number(figures.delaySpreadNs) / Number(truth.delaySpreadNs)).toBeCloseTo(1, 1)
  expect(findings).toEqual([])
  // The paths alone read the XPR far too high.
  expect(Number(locationFigures(paths, SETTINGS, null).xprTxVDb) - Number(truth.xprTxVDb)).toBeGreaterThan(2)
})

test('what the paths leave has its own powers, delay and direction', async () => {
  const rest = pathAt(30.25, 250, 20, 0.25)
  const { diffuse } = await estimateOf(takeOf([pathAt(10, 30, 0), rest]), { maxPaths: 1 })
  if (!diffuse) throw new Error('there is no diffuse part')
  for (const key of POWER_KEYS) expect(Math.abs(toDb(Number(diffuse[key]) / rest[key]))).toBeLessThan(0.5)
  expect(Math.abs(diffuse.delayNs - rest.delayNs)).toBeLessThan(0.2 * CHIP_NS)
  expect(Math.abs(wrapSigned(Number(diffuse.azimuthDeg) - 250, 360))).toBeLessThan(2)
  expect(Math.abs(Number(diffuse.elevationDeg) - 20)).toBeLessThan(2)
  expect(diffuse.azimuthSpreadDeg).toBeLessThan(10)
})

test.each<[string, SimulationOptions]>([
  ['noise', { snrDb: 15, taps: 256 }],
  ["a sinc's far side lobes", { snrDb: 50, taps: 256, pulse: 'sinc', elements: 2, azimuths: 1 }],
])('%s must not pass as a diffuse tail', async (_, options) => {
  const { paths, diffuse } = await estimated([pathAt(10.4, 0, 0)], options)
  expect(locationFigures(paths, SETTINGS, null, diffuse).delaySpreadNs).toBeLessThan(0.3 * CHIP_NS)
})

test('power that moves between snapshots is not lost', async () => {
  const { paths, diffuse, rays } = await estimated(STREET, { snapshots: 8, errors: { pathPhaseJitterRad: 1 } })
  const total = (parts: Parameters<typeof pathPower>[0][]) => parts.reduce((sum, part) => sum + pathPower(part), 0)
  expect(Math.abs(toDb(total(diffuse ? [...paths, diffuse] : paths) / total(rays)))).toBeLessThan(0.5)
})

test.each([-14, -20])('side lobes of %d dB and a steep, wide beam give no false paths', async (sideLobeDb) => {
  const truths = [...STREET, pathAt(22.5, 110, 58, 0.5)]
  const { paths, notes } = await estimated(truths, { errors: { sideLobeDb } })
  expect(score([{ estimates: paths, truths }])).toMatchObject({ found: 1, false: 0 })
  const levelDb = Number(/side lobes of (-\d+) dB/.exec(notes.join())?.[1])
  // The reflector lowers the side lobes by up to 2.5 dB.
  expect(levelDb).toBeGreaterThanOrEqual(sideLobeDb - 3)
  expect(levelDb).toBeLessThanOrEqual(sideLobeDb + 1)
})

test("one path is enough to take out the offsets that jitter leaves between the sweeps' means", async () => {
  const { findings, notes } = await estimated(STREET.slice(0, 1), { snapshots: 4, faults: { startJitterChips: 0.4 } })
  expect(findings).toEqual([])
  expect(notes).toContainEqual(expect.stringContaining('delay drifts'))
})

test('single rays in a strong, short tail are not called clusters', async () => {
  const level = [0, 1, 2, 3, 4].map((at) => pathAt(10 + 0.7 * at, 72 * at, 8))
  expect((await estimated(level, { taps: 64, errors: { tailShare: 0.5, tailDecayNs: 120 } })).findings).toEqual([])
})

test('clusters of rays are named as the reason to take care', async () => {
  const { findings } = await estimated(STREET, { errors: { raysPerPath: 20 } })
  expect(findings).toMatchObject([{ code: 'unresolved-clusters', kind: 'figures' }])
})

test('a pulse that differs between the pairs gives no paths that cancel with more power than was received', async () => {
  const taps = 512
  const energies = [0, 0]
  // The H port gets the pulse's slope, which only two large paths of opposite sign can imitate.
  const source = takeOf([pathAt(10.3, 0, 0, 1, 1)], {
    elements: 1,
    azimuths: 1,
    snapshots: 1,
    snrDb: 60,
    pulse: 'hann',
    oversampling: 8,
    taps,
  })
  const sloped = altered(source, (samples) => {
    const h = samples.slice(2 * taps)
    for (let at = 2; at < h.length - 2; at++) samples[2 * taps + at] = 1.2 * (h[at + 2] - h[at - 2])
    if (energies[0] === 0) for (const [at, part] of samples.entries()) energies[Number(at >= 2 * taps)] += part ** 2
  })
  const { paths, diffuse } = await estimateOf(sloped)
  expect(locationFigures(paths, SETTINGS, null, diffuse).xprTxVDb).toBeCloseTo(toDb(energies[0] / energies[1]), 0)
})

test.each([0.8, 1.2, 1.35])(
  'a beam that is %d times as wide as stated gives no false paths',
  async (beamwidthFactor) => {
    const { paths } = await estimated(STREET, { errors: { beamwidthFactor, sideLobeDb: -27, lowPassChips: 0.1 } })
    expect(score([{ estimates: paths, truths: STREET }])).toMatchObject({ found: 1, false: 0 })
  },
)
