// `analyze` against the NumPy peer and against merely reading, as whole processes, from the page cache.
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { CLI, readCsv } from '../support/cli.ts'
import { LinkedCampaigns, median, timed } from '../support/linked-campaign.ts'
import { pythonEnv } from '../support/python.ts'

const LOCATIONS = 120
const ROUNDS = 7
const here = (name: string) => fileURLToPath(new URL(name, import.meta.url))

const { folder, files } = new LinkedCampaigns().of(LOCATIONS)
// These variables force an older, slower OpenBLAS kernel.
const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = pythonEnv()
const contenders = {
  analyze: () => timed(process.execPath, [CLI, 'analyze', folder, '--out', join(folder, 'out')]),
  NumPy: () => timed('python3', [here('peer.py'), 'paths', join(folder, 'peer.csv'), '30e6', '30e6', ...files], env),
  'reading alone': () => timed(process.execPath, [here('read-only.mjs'), ...files]),
}
const rounds = Array.from({ length: ROUNDS }, () => Object.values(contenders).map((run) => run().seconds))

const places = (...path: string[]) =>
  readCsv(...path)
    .map((row) =>
      [row.location, Number(row.delay_ns).toFixed(1), Number(row.azimuth_deg), Number(row.elevation_deg)].join(),
    )
    .sort()
const [ours, theirs] = [places(folder, 'out', 'paths.csv'), places(folder, 'peer.csv')]
if (ours.join() !== theirs.join()) throw new Error('analyze and the peer find different paths')

const [analyze, numpy, reading] = [0, 1, 2].map((column) => median(rounds.map((round) => round[column])))
console.log(
  `${LOCATIONS} full-size simulated locations; both find the same ${ours.length} paths. Medians of ${ROUNDS} rounds:`,
)
console.log(`analyze ${analyze.toFixed(2)} s, NumPy ${numpy.toFixed(2)} s, reading alone ${reading.toFixed(2)} s`)
console.log(`analyze is ${(numpy / analyze).toFixed(2)} times as fast as NumPy (target: 1.3)`)
console.log(`analyze takes ${(analyze / reading).toFixed(2)} times as long as reading alone`)
