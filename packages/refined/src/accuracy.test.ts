// A small cut of the accuracy benchmark, on scenes denser than its own.
import { resolveSettings } from '@polarstream/core'
import { delayProfiles, estimatePaper } from '@polarstream/paper'
import { type ModelErrors, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { expect, test } from 'vitest'
import { estimateRefined } from './estimate.ts'
import { goldenScenes } from './testing/golden.ts'
import { altered, estimateOf, pathAt, takeOf } from './testing/scenes.ts'
import { gridOf, score } from './testing/scoring.ts'

const SETTINGS = resolveSettings()

function scoreBoth(scenes: Awaited<ReturnType<typeof goldenScenes>>) {
  const estimates = scenes.map(({ grid }) => estimateRefined(grid, SETTINGS))
  const byPaper = scenes.map(({ grid }) => estimatePaper(grid, delayProfiles(grid, SETTINGS), SETTINGS))
  const [refined, paper] = [estimates, byPaper].map((all) =>
    score(scenes.map(({ truths }, at) => ({ truths, estimates: all[at].paths }))),
  )
  return { refined, paper, notes: estimates.flatMap((estimate) => estimate.notes) }
}

async function scenesWith(errors: Partial<ModelErrors>) {
  const locations = simulatedCampaign({ locations: 2, seed: 7, taps: 160, clusters: 14, snrDb: 25, errors })
  return Promise.all(locations.map(async (one) => ({ grid: await gridOf(simulateTake(one)), truths: one.truePaths })))
}

test("an independent generator's scenes meet the targets", async () => {
  const { refined, paper, notes } = scoreBoth(await goldenScenes())
  expect(refined.found).toBeGreaterThan(0.9)
  expect(refined.false).toBeLessThan(0.08)
  expect(refined.spreadErrorDeg).toBeLessThan(0.4 * paper.spreadErrorDeg)
  expect(Math.abs(refined.medianXprDb - refined.trueMedianXprDb)).toBeLessThan(1)
  expect(notes).toEqual([])
})

test.each<[Partial<ModelErrors>, RegExp]>([
  [{ beamwidthFactor: 1.1 }, /took the beam as 33° wide/],
  [{ pulse: 'raised_cosine' }, /do not fit sounder.pulse.*raised cosine/],
  [{ portGainDb: 1, portPhaseDeg: 5 }, /gains and phases differ/],
  [{ delayDriftChips: 0.05 }, /delay drifts/],
])('%j gives no forest of false paths, and is named', async (errors, note) => {
  const { refined, notes } = scoreBoth(await scenesWith(errors))
  expect(refined.found).toBeGreaterThan(0.9)
  expect(refined.false).toBeLessThan(0.08)
  expect(notes).toContainEqual(expect.stringMatching(note))
})

test('diffuse scattering does not pass as paths', async () => {
  const { refined, paper } = scoreBoth(await scenesWith({ diffuseShare: 0.2 }))
  expect(refined.found).toBeGreaterThan(paper.found)
  expect(refined.false).toBeLessThan(paper.false / 2)
})

test('a crowd of paths is not taken for diffuse scattering', async () => {
  const [crowd] = simulatedCampaign({ locations: 1, seed: 3, taps: 64, snapshots: 4, snrDb: 25 })
  const { paths } = await estimateOf(simulateTake(crowd))
  const refined = score([{ estimates: paths, truths: crowd.truePaths }])
  expect(refined.found).toBeGreaterThan(0.85)
  expect(refined.false).toBeLessThan(0.08)
})

test('a lone strong path, too few to calibrate on, stays one under model error', async () => {
  const errors = { portGainDb: 1, portPhaseDeg: 5, beamwidthFactor: 1.1, delayDriftChips: 0.02 }
  expect((await estimateOf(takeOf([pathAt(10.4, 50, 8)], { snrDb: 60, errors }))).paths).toHaveLength(1)
})

const SPREAD = Array.from({ length: 8 }, (_, at) => pathAt(4 + 3.37 * at, 83 * at, 7 * at - 20))

test('an unknown pulse, oversampling and antenna are fitted, and the notes say so', async () => {
  const source = takeOf(SPREAD, {
    oversampling: 4,
    taps: 320,
    pulse: 'raised_cosine',
    errors: { beamwidthFactor: 1.5 },
  })
  const { sounder } = source.take.recording
  Object.assign(sounder, { pulse: null, antenna: null, chipRateHz: sounder.sampleRateHz })
  const { paths, notes } = await estimateOf(source)
  expect(score([{ estimates: paths, truths: SPREAD }])).toMatchObject({ found: 1, false: 0 })
  expect(notes).toEqual([
    expect.stringMatching(/no sounder.pulse.*raised cosine/),
    expect.stringMatching(/no sounder.antenna.* 4[456]°/),
  ])
})

test('an H pass that comes a chip later than the V pass does not double every path', async () => {
  const source = takeOf(SPREAD)
  const late = altered(source, (samples) => samples.copyWithin(2, 0))
  const sweeps = source.sweeps.map((sweep, at) => (sweep.txPol === 'H' ? late.sweeps[at] : sweep))
  const { paths, notes } = await estimateOf({ ...source, sweeps })
  expect(score([{ estimates: paths, truths: SPREAD }])).toMatchObject({ found: 1, false: 0 })
  expect(notes).toEqual([expect.stringMatching(/drifts by 3[2-5]/)])
})

test('a dead port gives no false paths', async () => {
  const dead = altered(takeOf(SPREAD), (samples) => {
    for (let start = 3 * 128; start < samples.length; start += 16 * 128) samples.fill(0, start, start + 128)
  })
  expect(score([{ estimates: (await estimateOf(dead)).paths, truths: SPREAD }])).toMatchObject({ found: 1, false: 0 })
})
