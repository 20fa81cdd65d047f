// Two fitted paths can share one real path between them and fit it as well as one does, so fitting never joins them.
// This is the likelihood-ratio test for one path: it goes if the objective hardly grows without it.
import type { Component, Model } from './model.ts'

/** In resolution cells: a path is tested this near a stronger one, and those this near are fitted again without it. */
const GAPS = { tested: 1, refitted: 1.5 }
/** These only limit the time that a test takes. It also ends when a pass leaves more than `stalled` of the cost. */
const EFFORT = { neighbours: 3, passes: 8, stalled: 0.85, relaxation: 1.5 }

/** Removes a path if, once its neighbours are fitted without it, the residual's energy has grown by under `limit`. */
export function removeIfRedundant(model: Model, path: Component, limit: number): void {
  const near = model.components
    .map((other) => ({ other, gap: model.gapCells(path, other) }))
    .filter(({ other, gap }) => other !== path && gap < GAPS.refitted)
    .sort((a, b) => a.gap - b.gap)
  if (!near.some(({ other, gap }) => gap < GAPS.tested && other.energy >= path.energy)) return

  const neighbours = near.slice(0, EFFORT.neighbours).map(({ other }) => other)
  const saved = structuredClone(neighbours)
  const before = model.residualNear(path.delayTaps)
  model.remove(path)
  for (let pass = 0, lastCost = Infinity; pass < EFFORT.passes; pass++) {
    for (const one of neighbours) model.fit(one, pass === 0 ? 1 : EFFORT.relaxation, pass === 1 ? 'all' : 'main')
    const cost = model.residualNear(path.delayTaps) - before
    if (cost <= limit) return
    if (cost > EFFORT.stalled * lastCost) break
    lastCost = cost
  }
  neighbours.forEach((neighbour, at) => {
    model.apply(neighbour, 1)
    model.apply(Object.assign(neighbour, saved[at]), -1)
  })
  model.apply(path, -1)
  model.components.push(path)
}
