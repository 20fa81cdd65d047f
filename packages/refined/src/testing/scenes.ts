import { EMPTY_PATH, type Estimate, resolveSettings, type Settings, type TakeSource } from '@polarstream/core'
import { type SimulationOptions, simulatedCampaign, simulateTake, type TruePath } from '@polarstream/simulator'
import { estimateRefined } from '../estimate.ts'
import { CHIP_NS, gridOf } from './scoring.ts'

export function pathAt(chips: number, azimuthDeg: number, elevationDeg: number, power = 1, crossShare = 0.2): TruePath {
  const powers = { pVv: power, pVh: power * crossShare, pHv: power * crossShare * 0.5, pHh: power * 0.7 }
  return { ...EMPTY_PATH, delayNs: chips * CHIP_NS, azimuthDeg, elevationDeg, ...powers }
}

/** A small take of chosen paths, from antennas that do not leak. Its recording is a copy that a test may change. */
export function takeOf(truePaths: TruePath[], options: SimulationOptions = {}) {
  const [drawn] = simulatedCampaign({ locations: 1, taps: 64, snapshots: 4, snrDb: 40, xpdDb: Infinity, ...options })
  return { ...simulateTake({ ...drawn, truePaths }), take: structuredClone(drawn.take) }
}

export async function estimateOf(source: TakeSource, settings: Partial<Settings> = {}): Promise<Estimate> {
  return estimateRefined(await gridOf(source), resolveSettings(settings))
}

/** The same take with `change` applied to each sweep's samples as they are read. */
export function altered(source: TakeSource, change: (samples: Float32Array) => void): TakeSource {
  const sweeps = source.sweeps.map((sweep) => ({
    ...sweep,
    read: (into: Float32Array) => sweep.read(into).then(() => change(into)),
  }))
  return { ...source, sweeps }
}
