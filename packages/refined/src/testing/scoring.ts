// For the tests and the accuracy benchmark.
import { resolveSettings, type SweepGrid, type TakeSource, toDb } from '@polarstream/core'
import { reduceSweep } from '@polarstream/kernel'
import { azimuthKey, type Path, type Recording, type Sweep } from '@polarstream/schemas'
import { locationFigures, matchPaths } from '@polarstream/statistics'
import { quantile } from '../noise.ts'

/** Reduces every sweep of a take, as the pipeline does. */
export async function gridOf({ take, sweeps }: TakeSource): Promise<SweepGrid> {
  const recording = take.recording as Recording
  const reduced = new Map<string, Sweep>()
  for (const sweep of sweeps) reduced.set(sweep.txPol + azimuthKey(sweep.azimuthDeg), await reduceSweep(take, sweep))
  const { passes, azimuthsDeg } = recording.layout
  const at = (txPol: string) => azimuthsDeg.map((azimuthDeg) => reduced.get(txPol + azimuthKey(azimuthDeg)) ?? null)
  return { ...recording, sweeps: passes.map(({ txPol }) => at(txPol)) }
}

export interface Trial {
  estimates: Path[]
  truths: Path[]
}

export interface Score {
  /** Shares, 0 to 1, of the true paths and of the estimates. */
  found: number
  false: number
  /** RMS over scenes and the four views. */
  spreadErrorDeg: number
  /** Over all paths and both Tx polarizations. */
  medianXprDb: number
  trueMedianXprDb: number
}

export const CHIP_NS = 1e9 / 30e6

function medianXprDb(paths: Path[]): number {
  const ratios = paths.flatMap(({ pVv, pVh, pHv, pHh }) => [(pVv ?? 0) / (pVh ?? 0), (pHh ?? 0) / (pHv ?? 0)])
  return toDb(
    quantile(
      ratios.filter((ratio) => !Number.isNaN(ratio)),
      0.5,
    ),
  )
}

/** A path is found when an estimate pairs with it, one to one, within a chip, 15° of azimuth and 7° of elevation. */
export function score(trials: Trial[]): Score {
  const spreadsOf = (paths: Path[]) => Object.values(locationFigures(paths, resolveSettings(), null).spreadDeg)
  const errorsDeg = trials.flatMap(({ estimates, truths }) => {
    const trueDeg = spreadsOf(truths)
    return spreadsOf(estimates).map((deg, view) => (deg ?? Number.NaN) - trueDeg[view])
  })
  const pairs = trials.flatMap(({ estimates, truths }) => matchPaths(estimates, truths, { delayNs: CHIP_NS })).length
  const estimates = trials.flatMap((trial) => trial.estimates)
  const truths = trials.flatMap((trial) => trial.truths)
  return {
    found: pairs / truths.length,
    false: 1 - pairs / estimates.length,
    spreadErrorDeg: Math.hypot(...errorsDeg) / Math.sqrt(errorsDeg.length),
    medianXprDb: medianXprDb(estimates),
    trueMedianXprDb: medianXprDb(truths),
  }
}
