// The golden campaign comes from an independent generator. It has the simulator's sounder, so only its samples are read.
import { readFileSync } from 'node:fs'
import { EMPTY_PATH, floatsOf, type SweepGrid } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import { simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { GOLDEN, readCsv } from '../../../../test/support/cli.ts'
import { gridOf } from './scoring.ts'

export async function goldenScenes(): Promise<{ grid: SweepGrid; truths: Path[] }[]> {
  const rows = readCsv(GOLDEN, 'true-paths.csv')
  const sounder = simulateTake(simulatedCampaign({ locations: 1, taps: 96, snapshots: 3 })[0])
  const scenes = []
  for (const location of ['L1', 'L2', 'L3']) {
    const file = readFileSync(`${GOLDEN}/${location}.npy`)
    const samples = floatsOf(file.subarray(10 + file.readUInt16LE(8)))
    const sweeps = sounder.sweeps.map((sweep, at) => ({
      ...sweep,
      read: async (into: Float32Array) => into.set(samples.subarray(at * into.length, (at + 1) * into.length)),
    }))
    const truths = rows
      .filter((row) => row.location === location)
      .map((row) => {
        const [delayNs, azimuthDeg, elevationDeg, pVv, pVh, pHv, pHh] = Object.values(row).slice(1).map(Number)
        return { ...EMPTY_PATH, delayNs, azimuthDeg, elevationDeg, pVv, pVh, pHv, pHh }
      })
    scenes.push({ grid: await gridOf({ ...sounder, sweeps }), truths })
  }
  return scenes
}
