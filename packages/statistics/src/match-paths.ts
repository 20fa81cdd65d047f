import { wrapSigned } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'

/** How far apart two paths may be, inclusive, and still be the same one. */
export interface MatchLimits {
  /** One chip. */
  delayNs: number
  /** 15 by default. */
  azimuthDeg?: number
  /** 7 by default. */
  elevationDeg?: number
  /** The length of a circular delay axis. */
  delayPeriodNs?: number | null
}

/** Indices into the two lists, and the estimate less the truth; null where either lacks the value. */
export interface PathPair {
  estimate: number
  truth: number
  delayErrorNs: number | null
  azimuthErrorDeg: number | null
  elevationErrorDeg: number | null
}

function difference(estimate: number | null, truth: number | null, period?: number | null): number | null {
  if (estimate === null || truth === null) return null
  return period ? wrapSigned(estimate - truth, period) : estimate - truth
}

type Candidate = { pair: PathPair; cost: number }

/** For each true path, the estimates within the limits, with their squared distance in units of the limits. */
function candidatesOf(estimates: readonly Path[], truths: readonly Path[], limits: MatchLimits): Candidate[][] {
  const { delayNs, azimuthDeg = 15, elevationDeg = 7, delayPeriodNs } = limits
  // Files round their numbers, which must not part two paths that are exactly one step of a grid apart.
  const reach = 1 + 1e-6
  return truths.map((path, truth) => {
    const candidates: Candidate[] = []
    estimates.forEach((other, estimate) => {
      const delayErrorNs = difference(other.delayNs, path.delayNs, delayPeriodNs)
      if (Math.abs(delayErrorNs ?? 0) > reach * delayNs) return
      const azimuthErrorDeg = difference(other.azimuthDeg, path.azimuthDeg, 360)
      const elevationErrorDeg = difference(other.elevationDeg, path.elevationDeg)
      const gaps = [
        (delayErrorNs ?? 0) / delayNs,
        (azimuthErrorDeg ?? 0) / azimuthDeg,
        (elevationErrorDeg ?? 0) / elevationDeg,
      ]
      if (gaps.some((gap) => Math.abs(gap) > reach)) return
      const pair = { estimate, truth, delayErrorNs, azimuthErrorDeg, elevationErrorDeg }
      candidates.push({ pair, cost: Math.hypot(...gaps) ** 2 })
    })
    return candidates
  })
}

/**
 * Pairs estimates with true paths, one to one: as many pairs as the limits allow, and of all such pairings the closest.
 * A value that either path lacks is not compared. The pairs come in the order of the true paths.
 */
export function matchPaths(estimates: readonly Path[], truths: readonly Path[], limits: MatchLimits): PathPair[] {
  const candidates = candidatesOf(estimates, truths, limits)
  // Leaving a true path unpaired costs more than all pairs together can.
  const unpairedCost = 4 * (truths.length + 1)
  const holders = new Map<number, Candidate>()
  const held = new Map<number, Candidate>()
  for (let start = 0; start < truths.length; start++) {
    // The cheapest chain of re-pairings that takes in one more true path (Bellman-Ford, as giving up a pair gains).
    const reached = new Map<number, { cost: number; by: Candidate | null }>([[start, { cost: 0, by: null }]])
    let best: { cost: number; truth: number; takes: Candidate | null } = {
      cost: unpairedCost,
      truth: start,
      takes: null,
    }
    const queue = new Set([start])
    for (const truth of queue) {
      queue.delete(truth)
      const { cost } = reached.get(truth) as { cost: number }
      if (cost + unpairedCost < best.cost) best = { cost: cost + unpairedCost, truth, takes: null }
      for (const candidate of candidates[truth]) {
        const holder = holders.get(candidate.pair.estimate)
        const total = cost + candidate.cost - (holder?.cost ?? 0)
        if (!holder && total < best.cost) best = { cost: total, truth, takes: candidate }
        if (!holder || total > (reached.get(holder.pair.truth)?.cost ?? Infinity) - 1e-9) continue
        reached.set(holder.pair.truth, { cost: total, by: candidate })
        queue.add(holder.pair.truth)
      }
    }
    held.delete(best.truth)
    let link = best.takes ?? reached.get(best.truth)?.by
    for (; link; link = reached.get(link.pair.truth)?.by) {
      holders.set(link.pair.estimate, link)
      held.set(link.pair.truth, link)
    }
  }
  return [...held.values()].map(({ pair }) => pair).sort((a, b) => a.truth - b.truth)
}
