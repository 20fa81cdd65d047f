// The passes may be hours apart, and the sounder's clocks drift. Once a path has been fitted twice, once for each pass,
// it no longer shows the offset between them, so a large one is taken from the delay profiles first.

import { wrap } from '@polarstream/core'
import type { DelayScan, Model } from './model.ts'
import type { Look } from './observations.ts'

/** Empirical, in cells of half the pulse's width. A smaller offset is left to the calibration on the paths. */
const OFFSET_CELLS = { least: 0.4, most: 4 }
/** Empirical: the profiles must peak at this many delays, or the offset could be that between a V path and an H path. */
const LEAST_PEAKS = 4

export function alignPasses({ data, driftsTaps }: Model, { cells, cellTaps, powers, noise }: DelayScan): void {
  // Amplitudes well above the noise, so that neither the noise nor the one strongest path decides.
  const profileOf = ({ channels }: Look) => {
    const profile = new Float64Array(cells)
    for (let cell = 0; cell < cells; cell++) {
      for (const { index } of channels) profile[cell] += powers[cell * data.channelCount + index] - 10 * noise[index]
      profile[cell] = Math.sqrt(Math.max(0, profile[cell]))
    }
    return profile
  }
  const overlaps = new Float64Array(2 * OFFSET_CELLS.most + 1)
  const peaks = new Set<number>()
  for (const look of data.looks.filter(({ pass }) => pass === 0)) {
    const partner = data.looks.find(({ pass, pointing }) => pass === 1 && pointing === look.pointing)
    if (!partner) continue
    const [first, second] = [look, partner].map(profileOf)
    let peak = 0
    for (let cell = 0; cell < cells; cell++) {
      if (first[cell] === 0) continue
      if (first[cell] > first[peak]) peak = cell
      for (let at = 0; at < overlaps.length; at++)
        overlaps[at] += first[cell] * second[wrap(cell + at - OFFSET_CELLS.most, cells)]
    }
    peaks.add(peak >> 1)
  }
  const best = overlaps.indexOf(Math.max(...overlaps))
  if (peaks.size < LEAST_PEAKS || best === 0 || best === overlaps.length - 1) return
  const [before, top, after] = overlaps.subarray(best - 1)
  const offsetCells = best - OFFSET_CELLS.most + (after - before) / (2 * (2 * top - before - after))
  if (Math.abs(offsetCells) < OFFSET_CELLS.least) return
  const secondShare = data.looks.filter(({ pass }) => pass === 1).length / data.looks.length
  for (const { index, pass } of data.looks) driftsTaps[index] = (pass - secondShare) * offsetCells * cellTaps
}
