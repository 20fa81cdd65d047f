// The figures and verdicts of both estimators on simulated channels that do not follow their models.
// Usage: tsx test/bench/channels.ts [SCENES] [SEED]
import { resolveSettings, type Settings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import type { LocationFigures, LocationResult, Path } from '@polarstream/schemas'
import { raysOf, type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { takeFigures, VIEWS } from '@polarstream/statistics'
import { gridOf, score } from '../../packages/refined/src/testing/scoring.ts'
import { extractor } from '../../services/path-extraction/src/extract.ts'

// No constant of the estimators or the verdicts was chosen on this seed.
const [scenes = 12, seed = 2013] = process.argv.slice(2).map(Number)
/** A few clusters, as in a street, so that no error averages out over many paths. */
const BASE: SimulationOptions = { seed, locations: scenes, taps: 256, snapshots: 4, snrDb: 30, clusters: 4, xpdDb: 25 }
const REAL_SOUNDER = { sideLobeDb: -18, lowPassChips: 0.15, portGainDb: 0.3, portPhaseDeg: 3 }
const CHANNELS: [string, SimulationOptions][] = [
  ['discrete paths', {}],
  ['40% in a tail of 300 ns', { errors: { tailShare: 0.4 } }],
  ['15% in a tail of 800 ns', { errors: { tailShare: 0.15, tailDecayNs: 800, tailXprDb: 2 } }],
  ['clusters of 20 rays', { errors: { raysPerPath: 20 } }],
  ['start jitter of 0.3 chip', { faults: { startJitterChips: 0.3 } }],
]
const CASES: [string, SimulationOptions][] = [
  ...CHANNELS.map(([name, options]): [string, SimulationOptions] => [
    name,
    { ...BASE, ...options, errors: { ...REAL_SOUNDER, ...options.errors } },
  ]),
  [`${5 * scenes} scenes of the demo`, { seed, locations: 5 * scenes }],
]

const rms = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length)
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length

/** Reported less true. Differences above an XPR of 25 dB do not count, because the antennas hide them. */
function errorsOf(figures: LocationFigures, truth: LocationFigures) {
  const gap = (key: 'delaySpreadNs' | 'azimuthSpreadDeg') => Number(figures[key]) - Number(truth[key])
  const spreadsDeg = VIEWS.map(({ key }) => Number(figures.spreadDeg[key]) - Number(truth.spreadDeg[key]))
  const xprsDb = (['xprTxVDb', 'xprTxHDb'] as const).map(
    (key) => Math.min(25, Number(figures[key])) - Math.min(25, Number(truth[key])),
  )
  const wrong =
    spreadsDeg.some((deg) => Math.abs(deg) > 5) ||
    xprsDb.some((db) => Math.abs(db) > 3) ||
    Math.abs(gap('delaySpreadNs')) > Math.max(10, Number(truth.delaySpreadNs) / 4) ||
    Math.abs(gap('azimuthSpreadDeg')) > 10
  const delayShare = gap('delaySpreadNs') / Number(truth.delaySpreadNs)
  return { spreadsDeg, xprsDb, delayShare, azimuthDeg: gap('azimuthSpreadDeg'), wrong }
}

interface Trial {
  result: LocationResult
  truth: LocationFigures
  truePaths: Path[]
  rays: Path[]
}

function cellsOf(trials: Trial[]): string[] {
  const errors = trials.map(({ result, truth }) => errorsOf(result.figures, truth))
  const against = (key: 'truePaths' | 'rays') =>
    score(trials.map((one) => ({ estimates: one.result.paths, truths: one[key] })))
  const countOf = (wrong: boolean, flagged: boolean) =>
    trials.filter(({ result }, at) => errors[at].wrong === wrong && result.findings.length > 0 === flagged).length
  return [
    rms(errors.flatMap((one) => one.spreadsDeg)).toFixed(1),
    mean(errors.flatMap((one) => one.xprsDb)).toFixed(1),
    (100 * rms(errors.map((one) => one.delayShare))).toFixed(0),
    rms(errors.map((one) => one.azimuthDeg)).toFixed(1),
    (100 * against('truePaths').found).toFixed(0),
    (100 * against('rays').false).toFixed(0),
    ...[countOf(true, true) + countOf(true, false), countOf(true, false), countOf(false, true)].map(String),
  ]
}

const ESTIMATORS: Settings['estimator'][] = ['paper', 'refined']
const extractors = ESTIMATORS.map((estimator) =>
  extractor(defineAnalysis(estimator, resolveSettings({ estimator })), { pictures: false }),
)
console.log(`${scenes} simulated scenes a row, seed ${seed}. Each cell is paper / refined.\n`)
console.log(
  '| Channel | Polarization spread, RMS (°) | XPR, mean (dB) | Delay spread, RMS (%) | Azimuth spread, RMS (°) ' +
    '| Found (%) | False (%) | Wrong | Wrong yet good | Right yet flagged |',
)
console.log(`|${'---|'.repeat(10)}`)
for (const [name, options] of CASES) {
  const trials: Trial[][] = ESTIMATORS.map(() => [])
  for (const location of simulatedCampaign(options)) {
    const { sweeps } = await gridOf(simulateTake(location))
    const rays = raysOf(location)
    const truth = takeFigures(location.take, rays, resolveSettings())
    for (const [at, extract] of extractors.entries())
      trials[at].push({ result: extract(location.take, sweeps), truth, truePaths: location.truePaths, rays })
  }
  const [paper, refined] = trials.map(cellsOf)
  console.log(`| ${name} | ${paper.map((cell, at) => `${cell} / ${refined[at]}`).join(' | ')} |`)
}
