// How often the 95% intervals hold the truth, in simulated areas. Usage: tsx test/bench/coverage.ts [AREAS]
import { Random, resolveSettings } from '@polarstream/core'
import { reduceSweep } from '@polarstream/kernel'
import { delayProfiles, estimatePaper } from '@polarstream/paper'
import type { Path, Sweep } from '@polarstream/schemas'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { coverage } from '../../packages/statistics/src/testing/coverage.ts'
import { randomPaths, type SceneLaw, URBAN } from '../../packages/statistics/src/testing/locations.ts'

const AREAS = Number(process.argv[2] ?? 500)
const POOL = 2000
const SEED = 2013
const random = new Random(SEED)

const truePaths = (xprMeanDb: number) =>
  simulatedCampaign({ locations: POOL, seed: SEED, xprMeanDb }).map((location) => location.truePaths)
const drawnPaths = (law: Partial<SceneLaw>) =>
  Array.from({ length: POOL }, () => randomPaths(random, { ...URBAN, ...law }))

async function estimatedPaths(): Promise<Path[][]> {
  const settings = resolveSettings()
  const pool: Path[][] = []
  for (const location of simulatedCampaign({
    locations: POOL / 2,
    seed: SEED,
    taps: 128,
    snapshots: 2,
    xprMeanDb: 9,
  })) {
    const sweeps: Sweep[] = []
    for (const source of simulateTake(location).sweeps) sweeps.push(await reduceSweep(location.take, source))
    const { recording } = location.take
    const grid = {
      ...recording,
      sweeps: recording.layout.passes.map((pass) => sweeps.filter(({ txPol }) => txPol === pass.txPol)),
    }
    pool.push(estimatePaper(grid, delayProfiles(grid, settings), settings).paths)
  }
  return pool
}

const POPULATIONS: Record<string, () => Path[][] | Promise<Path[][]>> = {
  'paper estimator': estimatedPaths,
  'true paths, XPR 9 dB': () => truePaths(9),
  'true paths, XPR 5 dB': () => truePaths(5),
  'true paths, XPR 14 dB': () => truePaths(14),
  'a quarter bounded': () => drawnPaths({ noiseDb: -22 }),
  '20 paths': () => drawnPaths({ paths: 20, powerSdDb: 6 }),
  'unlike locations': () => drawnPaths({ xprSdDb: 3, locationSdDb: 4 }),
}

const rows = []
for (const [population, make] of Object.entries(POPULATIONS)) {
  const pool = await make()
  for (const locations of [5, 10, 40]) {
    const shares = Object.entries(coverage(pool, locations, AREAS, random))
    rows.push({
      population,
      locations,
      ...Object.fromEntries(shares.map(([figure, share]) => [figure, Math.round(1000 * share) / 10])),
    })
  }
}
console.log(`Percent of ${AREAS} simulated areas whose 95% interval holds the truth (wanted: 90 to 99)`)
console.table(rows)
