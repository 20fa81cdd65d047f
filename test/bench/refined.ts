// The refined estimator on full-size simulated locations: this build against the first release, in CPU time.
// `--inputs FOLDER` keeps the simulated locations there for the next run.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { parseArgs } from 'node:util'
import { deserialize, serialize } from 'node:v8'
import { resolveSettings, type SweepGrid } from '@polarstream/core'
import { estimateRefined } from '@polarstream/refined'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { gridOf } from '../../packages/refined/src/testing/scoring.ts'
import { firstRelease } from '../support/first-release.ts'

const LOCATIONS = 3
const ROUNDS = 2
/** The most time that this build may take, as a share of the first release's. */
const TARGETS = { triangle: 1, sinc: 1 / 3 }

const { inputs } = parseArgs({ options: { inputs: { type: 'string' } } }).values

async function gridsWith(pulse: keyof typeof TARGETS): Promise<SweepGrid[]> {
  const file = inputs && join(inputs, `${pulse}.v8`)
  if (file && existsSync(file)) return deserialize(readFileSync(file))
  const grids = []
  for (const location of simulatedCampaign({ locations: LOCATIONS, pulse }))
    grids.push(await gridOf(simulateTake(location)))
  if (file) writeFileSync(file, serialize(grids))
  return grids
}

function cpuSecondsOf(work: () => void): number {
  const before = process.cpuUsage()
  work()
  const { user, system } = process.cpuUsage(before)
  return (user + system) / 1e6
}

if (inputs) mkdirSync(inputs, { recursive: true })
const release = await firstRelease()
const [oldCore, oldRefined] = await Promise.all(
  ['core', 'refined'].map((name) => import(pathToFileURL(join(release, 'packages', name, 'src', 'index.ts')).href)),
)
const builds = [
  (grid: SweepGrid) => oldRefined.estimateRefined(grid, oldCore.resolveSettings()),
  (grid: SweepGrid) => estimateRefined(grid, resolveSettings()),
]

for (const pulse of ['triangle', 'sinc'] as const) {
  const grids = await gridsWith(pulse)
  // The first round includes compiling, so each location counts with its best round.
  const best = builds.map(() => grids.map(() => Infinity))
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, grid] of grids.entries()) {
      for (const [build, estimate] of builds.entries()) {
        const seconds = cpuSecondsOf(() => estimate(grid))
        best[build][at] = Math.min(best[build][at], seconds)
      }
    }
  }
  const [oldSeconds, newSeconds] = best.map((times) => times.reduce((sum, time) => sum + time) / times.length)
  console.log(
    `${pulse}: ${newSeconds.toFixed(2)} s a location, against ${oldSeconds.toFixed(2)} s in the first release. ` +
      `The ratio is ${(newSeconds / oldSeconds).toFixed(2)}, and the target is at most ${TARGETS[pulse].toFixed(2)}.`,
  )
}
