// Rough spreads from the power profiles alone. They have no elevation and no better resolution than the sounder's, so
// they are not results. They are a check on an estimator, because they leave no power out.
import { addInto, largestOf, type SweepGrid, wrapSigned } from '@polarstream/core'
import type { Path, ViewAngles } from '@polarstream/schemas'
import { angleMoments } from './location-figures.ts'
import type { NetProfile, NetProfiles } from './profile-figures.ts'
import { circularMoments } from './spreads.ts'
import { type AngleKind, byView, type Powers, pathPower } from './views.ts'

/** Cells more than 30 dB under the strongest hold little power and much noise. */
const CELL_RANGE = 1e-3

/** [pointing][index in `taps`]: the sum over the polarization pairs. */
function cellPowers({ taps, profiles }: NetProfiles, pointings: number): Float64Array {
  const cells = new Float64Array(pointings * taps.length)
  for (const { pointing, powers } of profiles)
    addInto(cells.subarray(pointing * taps.length, (pointing + 1) * taps.length), powers)
  return cells
}

/** Enters one profile's powers into the cells that are above `least`. */
function addStrongCells(
  strong: Map<number, Powers>,
  profile: NetProfile,
  weight: number,
  cells: Float64Array,
  least: number,
) {
  const { pair, pointing, powers } = profile
  for (let at = 0, cell = pointing * powers.length; at < powers.length; at++, cell++) {
    if (cells[cell] <= least) continue
    const known = strong.get(cell) ?? { pVv: null, pVh: null, pHv: null, pHh: null }
    known[pair] = weight * Math.max(0, powers[at])
    strong.set(cell, known)
  }
}

/** The polarization spreads if each cell of azimuth and delay were a path. */
export function cellSpreadsDeg(net: NetProfiles, { layout }: SweepGrid, kind: AngleKind): ViewAngles {
  const cells = cellPowers(net, layout.azimuthsDeg.length)
  const least = CELL_RANGE * largestOf(cells)
  const strong = new Map<number, Powers>()
  for (const profile of net.profiles) addStrongCells(strong, profile, net.weights[profile.pointing], cells, least)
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

/** Adds one path to `cells`, [pointing][tap]: its power, times its shape in delay, times its gain at each pointing. */
function addFootprint(cells: Float64Array, power: number, shape: Float64Array, gains: number[]): void {
  for (let at = 0; at < shape.length; at++) {
    const height = power * shape[at]
    if (height > 0) for (let to = 0; to < gains.length; to++) cells[to * shape.length + at] += height * gains[to]
  }
}

function shareNotIn(listed: Float64Array, cells: Float64Array, weights: number[], cellsPerPointing: number): number {
  let total = 0
  let accounted = 0
  for (let cell = 0; cell < cells.length; cell++) {
    const weight = weights[Math.floor(cell / cellsPerPointing)]
    total += weight * cells[cell]
    accounted += weight * Math.min(Math.max(0, cells[cell]), listed[cell])
  }
  return total > 0 ? Math.max(0, 1 - accounted / total) : 0
}

/** The share of the profiles' power that paths picked on the grids cannot account for. */
export function unlistedShare(net: NetProfiles, grid: SweepGrid, paths: readonly Path[], footprint: Footprint): number {
  const { layout, sounder } = grid
  const cells = cellPowers(net, layout.azimuthsDeg.length)
  const listed = new Float64Array(cells.length)
  const shape = new Float64Array(net.taps.length)
  paths.forEach((path, index) => {
    // The paths of a cluster follow one another, and share their delay.
    if (index === 0 || path.delayNs !== paths[index - 1].delayNs) {
      const delayTaps = ((path.delayNs ?? 0) * sounder.sampleRateHz) / 1e9
      shape.set(net.taps.map((tap) => footprint.byDelay(wrapSigned(tap - delayTaps, layout.taps))))
    }
    addFootprint(listed, pathPower(path), shape, footprint.byPointing(path))
  })
  return shareNotIn(listed, cells, net.weights, net.taps.length)
}
