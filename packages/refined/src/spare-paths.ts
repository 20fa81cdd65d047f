// Two fitted paths can share one real path between them and fit it as well as one does, so re-fitting never joins them.
import { wrapSigned } from '@polarstream/core'
import type { PathFitter } from './fit-path.ts'
import type { Component, Model } from './model.ts'

/** In resolution cells: a path is in doubt this near a stronger one, and those this near may stand in for it. */
const GAPS = { doubt: 1, neighbour: 1.5 }
const MOST_NEIGHBOURS = 3
const MOST_PASSES = 8
const RELAXATION = 1.5
/** The trial is given up when a pass leaves more than this share of the cost. */
const STALLED = 0.85

function gapCells(model: Model, a: Component, b: Component): number {
  const byAzimuth = wrapSigned(a.azimuthDeg - b.azimuthDeg, 360) / model.pattern.beamwidthDeg
  return Math.sqrt((model.gapTaps(a, b) / model.pulse.widthTaps) ** 2 + model.gapBeams(a, b) ** 2 + byAzimuth ** 2)
}

/** Removes a path if, once its neighbours are fitted without it, the residual's energy has grown by under `limit`. */
export function removeIfSpare(model: Model, fitter: PathFitter, path: Component, limit: number): void {
  const near = model.components
    .map((other) => ({ other, gap: gapCells(model, path, other) }))
    .filter(({ other, gap }) => other !== path && gap < GAPS.neighbour)
    .sort((a, b) => a.gap - b.gap)
  if (!near.some(({ other, gap }) => gap < GAPS.doubt && other.energy >= path.energy)) return

  const neighbours = near.slice(0, MOST_NEIGHBOURS).map(({ other }) => other)
  const saved = neighbours.map((one) => ({
    ...one,
    amplitudes: one.amplitudes.slice(),
    seen: one.seen.slice(),
    mainGains: one.mainGains.slice(),
  }))
  const before = model.residualNear(path.delayTaps)
  model.remove(path)
  for (let pass = 0, lastCost = Infinity; pass < MOST_PASSES; pass++) {
    for (const neighbour of neighbours) fitter.fit(neighbour, pass === 0 ? 1 : RELAXATION, pass === 1 ? 'all' : 'main')
    const cost = model.residualNear(path.delayTaps) - before
    if (cost <= limit) return
    if (cost > STALLED * lastCost) break
    lastCost = cost
  }
  neighbours.forEach((neighbour, at) => {
    model.apply(neighbour, 1)
    model.apply(Object.assign(neighbour, saved[at]), -1)
  })
  model.apply(path, -1)
  model.components.push(path)
}
