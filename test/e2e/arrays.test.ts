// Other sounders than the paper's, from a campaign file to the paths.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { SPEED_OF_LIGHT_M_PER_S } from '@polarstream/array'
import { wrapSigned } from '@polarstream/core'
import type { LocationResult, Path } from '@polarstream/schemas'
import { type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { pathPower } from '@polarstream/statistics'
import { afterAll, describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { analyzeTake } from '../../library/src/index.ts'
import { analyzeFolder, scoreScenes, writeArrayScenes } from '../support/array-scenes.ts'
import { GOLDEN, scratchFolders, TEST_DATA } from '../support/cli.ts'

const scratch = scratchFolders(afterAll)
const ESTIMATORS = ['paper', 'refined'] as const
const codesOf = ({ findings }: LocationResult) => findings.map(({ code }) => code)

function campaignWith(keys: object): string {
  const folder = scratch()
  writeFileSync(join(folder, 'campaign.json'), JSON.stringify({ campaign: 'arrays', ...keys }))
  return folder
}

describe('scenes from an independent generator', () => {
  test.each(['patches', 'random', 'plane', 'gimbal', 'leaky'])(
    '%s: refined finds the paths and the XPR',
    async (sounder) => {
      const folder = writeArrayScenes(scratch(), sounder, { seed: 7, taps: 192, snapshots: 2 })
      const results = await analyzeFolder(folder, { estimator: 'refined' })
      const score = scoreScenes(folder, results)
      expect(score.found).toBeGreaterThanOrEqual(0.9)
      expect(score.false).toBeLessThanOrEqual(0.1)
      expect(Math.abs(score.worstXprErrorDb)).toBeLessThan(1)
      expect(Math.abs(score.worstPowerErrorDb)).toBeLessThan(1)
      expect(codesOf(results[0])).toEqual([])
      expect(results[0].figures.azimuthSpreadDeg).toBeGreaterThan(0)
    },
  )

  test('a gimbal without phases: paper counts each path once, and refined says that it cannot help', async () => {
    const folder = writeArrayScenes(scratch(), 'power', { seed: 7, taps: 192, snapshots: 1 })
    const score = scoreScenes(folder, await analyzeFolder(folder, {}), {
      delayNs: 10,
      azimuthDeg: 10,
      elevationDeg: 10,
    })
    // Three of the twelve paths lie within a chip of a stronger one, and so are lost in its cluster.
    expect(score.found).toBe(9 / 12)
    // A path between the pointings and the taps loses up to 4 dB. Counted in every beam, it would gain 3 dB.
    expect(score.worstPowerErrorDb).toBeLessThan(0)
    expect(score.worstPowerErrorDb).toBeGreaterThan(-4)
    expect((await analyzeFolder(folder, { estimator: 'refined' }))[0].problem).toMatch(/phase.*--estimator paper/)
  })
})

describe('the simulator', () => {
  const small = { locations: 1, taps: 128, snapshots: 2 }
  const locationOf = (options: SimulationOptions) => simulatedCampaign({ ...small, ...options })[0]

  test.each(['cylinder', 'gimbal'] as const)('noise alone gives a %s no path', async (sounder) => {
    for (const estimator of ESTIMATORS)
      expect((await analyzeTake(simulateTake(locationOf({ sounder, clusters: 0 })), { estimator })).paths).toEqual([])
  })

  test("a gimbal's profile figures weigh a steep path as much as a level one", async () => {
    const location = locationOf({ sounder: 'gimbal', clusters: 1, snrDb: 40, xpdDb: Infinity })
    const path = { ...location.truePaths[0], pVv: 1, pVh: 0, pHv: 0.1, pHh: 1 }
    location.truePaths = [
      { ...path, delayNs: 500, elevationDeg: 0 },
      { ...path, delayNs: 1500, elevationDeg: 48, pVv: 0, pVh: 1 },
    ]
    const { figures } = await analyzeTake(simulateTake(location))
    expect(Math.abs(figures.profileXprTxVDb as number)).toBeLessThan(0.5)
    expect(figures.profileDelaySpreadNs).toBeCloseTo(500, -1)
  })

  test('a dead port among elements that face different ways is named, and the others are not', async () => {
    const source = simulateTake(locationOf({ sounder: 'cylinder', clusters: 1 }))
    const portsOf = async () => (await analyzeTake(source)).findings.filter(({ code }) => code.endsWith('-port'))
    expect(await portsOf()).toEqual([])
    source.sweeps = source.sweeps.map((sweep) => ({
      ...sweep,
      async read(into) {
        await sweep.read(into)
        for (let row = 5; row < into.length / 256; row += 128) into.fill(0, 256 * row, 256 * (row + 1))
      },
    }))
    expect(await portsOf()).toMatchObject([{ message: expect.stringContaining('Rx V element 5 is dead') }])
  })
})

test.each(ESTIMATORS)("the paper's sounder written as positions gives the same paths with %s", async (estimator) => {
  const { sounder, data, locations } = parse(readFileSync(join(GOLDEN, 'campaign.yaml'), 'utf8'))
  const stepM = (sounder.elementSpacingWavelengths * SPEED_OF_LIGHT_M_PER_S) / Number(sounder.carrierHz)
  const elementPositionsM = Array.from({ length: 8 }, (_, at) => [0, 0, Number((at * stepM).toFixed(5))])
  const results = []
  for (const keys of [sounder, { ...sounder, elementSpacingWavelengths: undefined, elementPositionsM }]) {
    const folder = campaignWith({ sounder: keys, data, locations: locations.slice(0, 1) })
    copyFileSync(join(GOLDEN, 'L1.npy'), join(folder, 'L1.npy'))
    results.push(...(await analyzeFolder(folder, { estimator })))
  }
  expect(results[0].paths.length).toBeGreaterThan(5)
  expect(results[1].paths).toEqual(results[0].paths)
})

describe.skipIf(!TEST_DATA).each(ESTIMATORS)('measured recordings, with %s', (estimator) => {
  const measured = (name: string) => join(TEST_DATA as string, 'measured', name)
  const strongestOf = (paths: Path[]) => paths.reduce((a, b) => (pathPower(b) > pathPower(a) ? b : a))
  /** The expected directions count counterclockwise. */
  const errorDeg = ({ azimuthDeg }: Path, expectedDeg: number) =>
    Math.abs(wrapSigned(Number(azimuthDeg) + expectedDeg, 360))

  test("an uneven wideband line gives a room's four known paths", async () => {
    const sounder = {
      ...{ carrierHz: 7e9, sampleRateHz: 1 / 4.6414e-12, chipRateHz: 2e9, pulse: 'raised_cosine', pulseRollOff: 0.6 },
      elementPositionsM: { file: measured('graz-track/pos.mat'), count: 10 },
      halfSpace: 'left',
    }
    const data = { file: measured('graz-track/IR_12.mat'), axes: ['tap', 'element'], conjugate: true }
    const [{ paths }] = await analyzeFolder(campaignWith({ sounder, data, locations: [{ id: 'track' }] }), {
      estimator,
    })
    for (const [delayNs, deg] of [
      [16.16, 51.4],
      [20.1, 38.9],
      [26.92, 64.1],
      [29.81, 155.2],
    ]) {
      expect(
        errorDeg(strongestOf(paths.filter((path) => Math.abs(Number(path.delayNs) - delayNs) < 1)), deg),
      ).toBeLessThan(2)
    }
  })

  test('a real circle gives the directions of its first paths', async () => {
    const expectedDeg = { '1-4': -63.1, '2-2': -21.1, 10: -2.4, 12: 36.9, 23: 39.5 }
    const sounder = {
      carrierHz: 3.9936e9,
      sampleRateHz: 1e9,
      circle: { elements: 8, radiusM: 0.0732, direction: 'counterclockwise' },
    }
    const data = {
      file: measured('uwb-circle/{id}.mat'),
      variable: 'After_records({snapshot}).uwbResult.cir{{element}}',
      axes: ['tap'],
      portPhasesDeg: [0, -222.229, -10.316, -223.305, -134.688, 119.455, 388.389, 9.96],
    }
    const locations = Object.keys(expectedDeg).map((id) => ({ id }))
    for (const result of await analyzeFolder(campaignWith({ sounder, data, locations }), { estimator })) {
      const first = strongestOf(result.paths.filter(({ delayNs }) => Number(delayNs) < 7.5))
      expect(errorDeg(first, expectedDeg[result.take.location as '10']), result.take.location).toBeLessThan(5)
      expect(codesOf(result)).toContain('ambiguous-direction')
    }
  })

  test('a virtual plane with grating lobes gives broadside', async () => {
    const sounder = { carrierHz: 32.5e9, plane: { elements: [8, 8], along: ['y', 'z'], spacingWavelengths: 1.239 } }
    const file = measured('granada/Array_8x8x3x3_32_33.mat')
    const data = { file, variable: 'S', axes: ['element', 'element', 1, 1, 'frequency', 1], frequencyStepHz: 1e7 }
    const [{ paths, notes }] = await analyzeFolder(campaignWith({ sounder, data, locations: [{ id: 'chamber' }] }), {
      estimator,
    })
    expect(Math.hypot(errorDeg(strongestOf(paths), 0), Number(strongestOf(paths).elevationDeg))).toBeLessThan(1)
    expect(notes.join()).toContain('grating lobes')
  })
})
