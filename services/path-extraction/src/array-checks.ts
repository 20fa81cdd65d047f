// What the receive array cannot tell, and whether the sweeps were reduced for it.
import { ArrayModel, ambiguitiesOf, FieldOfView, hasLineBeams } from '@polarstream/array'
import type { SweepGrid } from '@polarstream/core'
import type { Finding, Recording } from '@polarstream/schemas'
import { gratingLobeNotes } from './grating-lobes.ts'

/** Why the sweeps do not fit the array of their take; null if they do. */
export function arrayMismatch(grid: SweepGrid): string | null {
  if (!hasLineBeams(grid) || grid.layout.elements === 1 || !grid.sweeps.flat().some((sweep) => sweep?.snapshotModes))
    return null
  return 'the take has elementSpacingWavelengths, but its snapshots say verticalLine: false; send elementPositionsM, or verticalLine: true'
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
