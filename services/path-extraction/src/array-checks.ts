// What the receive array cannot tell, and whether the sweeps were reduced for it.
import { ArrayModel, ambiguitiesOf, FieldOfView, hasLineBeams } from '@polarstream/array'
import type { SweepGrid } from '@polarstream/core'
import type { Finding, Recording } from '@polarstream/schemas'
import { gratingLobeNotes } from './grating-lobes.ts'

/** Why the sweeps do not fit the array of their take; null if they do. */
export function arrayMismatch(grid: SweepGrid): string | null {
  if (grid.layout.elements === 1 || grid.sounder.powerOnly) return null
  const sweeps = grid.sweeps.flat().filter((sweep) => sweep !== null)
  if (hasLineBeams(grid)) {
    if (!sweeps.some((sweep) => sweep.snapshotModes)) return null
    return 'the take has elementSpacingWavelengths, but its snapshots say verticalLine: false; send elementPositionsM, or verticalLine: true'
  }
  // The mean of a single snapshot holds everything, however the sweep was reduced.
  if (!sweeps.some((sweep) => sweep.snapshots > 1 && !sweep.snapshotModes)) return null
  return 'the take has elementPositionsM or elevationsDeg, but its sweeps were reduced as those of a vertical line; send the snapshots again as a new take, with verticalLine: false'
}

export function arrayLimits(recording: Recording): { findings: Finding[]; notes: string[] } {
  if (recording.sounder.powerOnly && recording.layout.elements > 1) {
    return {
      findings: [],
      notes: ['The recording has no phases, so the elements form no beams. Their powers are averaged.'],
    }
  }
  if (hasLineBeams(recording)) return { findings: [], notes: gratingLobeNotes(recording) }
  const model = new ArrayModel(recording)
  return ambiguitiesOf(model, new FieldOfView(model))
}
