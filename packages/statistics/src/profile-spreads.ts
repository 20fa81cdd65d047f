// Rough spreads from the power profiles alone. They have no elevation and no better resolution than the sounder's, so
// they are not results. They are a check on an estimator, because they leave no power out.
import { type SweepGrid, wrapSigned } from '@polarstream/core'
import type { Path, ViewAngles } from '@polarstream/schemas'
import { angleMoments } from './location-figures.ts'
import type { NetProfiles } from './profile-figures.ts'
import { circularMoments } from './spreads.ts'
import { type AngleKind, byView, type Powers, pathPower } from './views.ts'

/** Cells more than 30 dB under the strongest hold little power and much noise. */
const CELL_RANGE = 1e-3

/** [pointing][index in `taps`]: the sum over the polarization pairs. */
function cellPowers({ taps, profiles }: NetProfiles, pointings: number): Float64Array {
  const cells = new Float64Array(pointings * taps.length)
  for (const { pointing, powers } of profiles) {
    for (let at = 0; at < powers.length; at++) cells[pointing * taps.length + at] += powers[at]
  }
  return cells
}

/** The polarization spreads if each cell of azimuth and delay were a path. */
export function cellSpreadsDeg(net: NetProfiles, { layout }: SweepGrid, kind: AngleKind): ViewAngles {
  const count = net.taps.length
  const cells = cellPowers(net, layout.azimuthsDeg.length)
  const least = CELL_RANGE * cells.reduce((most, power) => Math.max(most, power), 0)
  const strong = new Map<number, Powers>()
  for (const { pair, pointing, powers } of net.profiles) {
    for (let at = 0, cell = pointing * count; at < count; at++, cell++) {
      if (cells[cell] <= least) continue
      const known = strong.get(cell) ?? { pVv: null, pVh: null, pHv: null, pHh: null }
      known[pair] = net.weights[pointing] * Math.max(0, powers[at])
      strong.set(cell, known)
    }
  }
  const all = [...strong.values()]
  return byView((view) => angleMoments(all, view, kind)?.spreadDeg ?? null)
}

/** The spread of the power over the rotator's readings. It includes the width of the beam. */
export function readingSpreadDeg({ profiles }: NetProfiles, { layout }: SweepGrid): number {
  const parts = layout.azimuthsDeg.map((mean) => ({ power: 0, mean, spread: 0 }))
  for (const { pointing, powers } of profiles) parts[pointing].power += powers.reduce((sum, power) => sum + power, 0)
  return circularMoments(parts).spread
}

export interface Footprint {
  /** The most power that a path can show this far from where it was picked, over its power there. */
  byDelay(gapTaps: number): number
  /** The same for each pointing. */
  byPointing(path: Path): number[]
}

/** The share of the profiles' power that paths picked on the grids cannot account for. */
export function unlistedShare(net: NetProfiles, grid: SweepGrid, paths: readonly Path[], footprint: Footprint): number {
  const { layout, sounder } = grid
  const count = net.taps.length
  const cells = cellPowers(net, layout.azimuthsDeg.length)
  const listed = new Float64Array(cells.length)
  for (const path of paths) {
    const power = pathPower(path)
    const delayTaps = ((path.delayNs ?? 0) * sounder.sampleRateHz) / 1e9
    const gains = footprint.byPointing(path)
    for (let at = 0; at < count; at++) {
      const height = power * footprint.byDelay(wrapSigned(net.taps[at] - delayTaps, layout.taps))
      if (height > 0) for (let to = 0; to < gains.length; to++) listed[to * count + at] += height * gains[to]
    }
  }
  let [total, accounted] = [0, 0]
  for (let cell = 0; cell < cells.length; cell++) {
    const weight = net.weights[Math.floor(cell / count)]
    total += weight * cells[cell]
    accounted += weight * Math.min(Math.max(0, cells[cell]), listed[cell])
  }
  return total > 0 ? Math.max(0, 1 - accounted / total) : 0
}
