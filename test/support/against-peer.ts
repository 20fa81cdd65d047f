// `analyze` beside a peer in Python, both as whole processes.
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { CLI, readCsv } from './cli.ts'
import { median, timed } from './linked-campaign.ts'
import { pythonEnv } from './python.ts'

export const benchFile = (name: string) => fileURLToPath(new URL(`../bench/${name}`, import.meta.url))

export function runPeer(script: string, args: string[]) {
  // These variables force an older, slower OpenBLAS kernel.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = pythonEnv()
  return timed('python3', [benchFile(script), ...args], env)
}

const placesIn = (...path: string[]) =>
  readCsv(...path)
    .map((row) =>
      [row.location, Number(row.delay_ns).toFixed(1), Number(row.azimuth_deg), Number(row.elevation_deg)].join(),
    )
    .sort()

/** The median seconds of `analyze`, of the peer and of `others`, which take turns. Throws if the paths differ. */
export function againstPeer(
  { folder, files }: { folder: string; files: string[] },
  script: string,
  rounds: number,
  ...others: (() => { seconds: number })[]
): { seconds: number[]; paths: number } {
  const contenders = [
    () => timed(process.execPath, [CLI, 'analyze', folder, '--out', join(folder, 'out')]),
    () => runPeer(script, ['paths', join(folder, 'peer.csv'), '30e6', '30e6', ...files]),
    ...others,
  ]
  const times = Array.from({ length: rounds }, () => contenders.map((run) => run().seconds))
  const [ours, theirs] = [placesIn(folder, 'out', 'paths.csv'), placesIn(folder, 'peer.csv')]
  if (ours.join() !== theirs.join()) throw new Error('analyze and the peer find different paths')
  return { seconds: contenders.map((_, column) => median(times.map((round) => round[column]))), paths: ours.length }
}
