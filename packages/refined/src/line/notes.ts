import { toDb } from '@polarstream/core'
import { NOTABLE_BEAMWIDTH_SHARE, portNotes } from '../notes.ts'
import { SIDE_LOBE_MARGIN } from './learn-pattern.ts'
import type { Line } from './line.ts'

/** Side lobes nearer to the stated floor are allowed for without a remark. */
const NOTABLE_SIDE_LOBE_DB = 3

function beamNotes({ pattern, sounder, turns }: Line): string[] {
  const beam = `${Math.round(pattern.beamwidthDeg)}° wide in azimuth`
  if (!turns)
    return ["With one azimuth, every path is put at it, and the antenna's gain in azimuth stays in the powers."]
  if (!sounder.antenna && !sounder.pattern) {
    return [
      `The campaign gives no sounder.antenna or sounder.pattern, so the refined estimator took the beam as ${beam}; ` +
        'the gain in elevation stays in the powers.',
    ]
  }
  if (Math.abs(pattern.correction.stretch - 1) < NOTABLE_BEAMWIDTH_SHARE) return []
  return [`The paths do not fit the stated antenna; the refined estimator took the beam as ${beam}.`]
}

function sideLobeNotes({ pattern, sounder }: Line): string[] {
  const levelDb = toDb((Math.max(0, ...pattern.correction.sideLobes) / SIDE_LOBE_MARGIN) ** 2)
  if (!sounder.antenna || sounder.pattern || levelDb < sounder.antenna.floorDb + NOTABLE_SIDE_LOBE_DB) return []
  return [`The paths show side lobes of ${Math.round(levelDb)} dB; the refined estimator allowed for them.`]
}

export const lineNotes = (model: Line): string[] =>
  [beamNotes, sideLobeNotes, portNotes].flatMap((notesOf) => notesOf(model))
