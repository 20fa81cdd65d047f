// Both estimators against the true paths of simulated scenes. Usage: tsx test/bench/accuracy.ts [SCENES] [SEED]
import { resolveSettings, type SweepGrid } from '@polarstream/core'
import { delayProfiles, estimatePaper } from '@polarstream/paper'
import { estimateRefined } from '@polarstream/refined'
import type { Path } from '@polarstream/schemas'
import { type ModelErrors, type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { goldenScenes } from '../../packages/refined/src/testing/golden.ts'
import { gridOf, type Score, score, type Trial } from '../../packages/refined/src/testing/scoring.ts'

const [scenes = 30, seed = 2013] = process.argv.slice(2).map(Number)
const NOISE_LOCATIONS = 100
const TIMED_LOCATIONS = 10
const settings = resolveSettings()
/** 512 taps hold a whole scene; the other half of a full-size location is noise. */
const BASE: SimulationOptions = { seed, locations: scenes, taps: 512, snrDb: 25, xprMeanDb: 9 }

const WRONG_MODELS: [string, Partial<ModelErrors>][] = [
  ['beam 10% wider', { beamwidthFactor: 1.1 }],
  ['beam 10% narrower', { beamwidthFactor: 0.9 }],
  ['raised-cosine pulse', { pulse: 'raised_cosine' }],
  ['sinc pulse', { pulse: 'sinc' }],
  ['ports off by 1 dB and 5°', { portGainDb: 1, portPhaseDeg: 5 }],
  ['20% diffuse power', { diffuseShare: 0.2 }],
  ['delay drift of 0.05 chip a sweep', { delayDriftChips: 0.05 }],
]
const allErrors = Object.assign({}, ...WRONG_MODELS.toReversed().map(([, errors]) => errors))
const CASES: [string, SimulationOptions][] = [
  ...[15, 25, 35].map((snrDb): [string, SimulationOptions] => [`${snrDb} dB`, { snrDb }]),
  ['clusters 3 times as dense', { taps: 100 }],
  ...WRONG_MODELS.map(([name, errors]): [string, SimulationOptions] => [name, { errors }]),
  ['all errors at once', { errors: allErrors }],
]

async function* simulatedScenes(options: SimulationOptions) {
  for (const location of simulatedCampaign({ ...BASE, ...options })) {
    yield { grid: await gridOf(simulateTake(location)), truths: location.truePaths }
  }
}

type Scene = { grid: SweepGrid; truths: Path[] }

async function printRow(name: string, all: AsyncIterable<Scene> | Scene[]): Promise<void> {
  const trials: Trial[][] = [[], []]
  for await (const { grid, truths } of all) {
    const profiles = delayProfiles(grid, settings)
    trials[0].push({ truths, estimates: estimatePaper(grid, profiles, settings).paths })
    trials[1].push({ truths, estimates: estimateRefined(grid, settings, profiles).paths })
  }
  const scores = trials.map(score)
  const both = (figure: (one: Score) => number, digits: number) =>
    scores.map((one) => figure(one).toFixed(digits)).join(' / ')
  const cells = [
    both((one) => 100 * one.found, 1),
    both((one) => 100 * one.false, 1),
    both((one) => one.spreadErrorDeg, 2),
    both((one) => one.medianXprDb, 1),
    scores[0].trueMedianXprDb.toFixed(1),
  ]
  console.log(`| ${name} | ${cells.join(' | ')} |`)
}

console.log(`${scenes} simulated scenes a row, seed ${seed}, at 25 dB unless stated. Each cell is paper / refined.\n`)
console.log(
  '| Scenes | Found (%) | False (%) | RMS error of the spreads (°) | Median path XPR (dB) | True median (dB) |',
)
console.log('|---|---|---|---|---|---|')
for (const [name, options] of CASES) await printRow(name, simulatedScenes(options))
await printRow('golden: 3 independent scenes, 28 dB', await goldenScenes())

let alarms = 0
for await (const { grid } of simulatedScenes({ locations: NOISE_LOCATIONS, taps: 1023, clusters: 0 })) {
  if (estimateRefined(grid, settings).paths.length > 0) alarms++
}
console.log(`\nNoise alone gives a path in ${alarms} of ${NOISE_LOCATIONS} full-size locations.`)

for (const pulse of ['triangle', 'sinc'] as const) {
  const seconds: number[] = []
  for await (const { grid } of simulatedScenes({ locations: TIMED_LOCATIONS, taps: 1023, pulse })) {
    const start = process.cpuUsage()
    estimateRefined(grid, settings)
    const { user, system } = process.cpuUsage(start)
    seconds.push((user + system) / 1e6)
  }
  const mean = seconds.reduce((sum, one) => sum + one) / seconds.length
  const most = Math.max(...seconds)
  console.log(
    `A full-size location with a ${pulse} pulse takes ${mean.toFixed(2)} s of CPU, at most ${most.toFixed(2)} s.`,
  )
}
