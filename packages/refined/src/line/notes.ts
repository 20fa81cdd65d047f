import { toDb } from '@polarstream/core'
import type { Line } from './line.ts'

/** Smaller corrections are made without a remark. */
const NOTABLE = { beamwidthShare: 0.08, portError: 0.05, sideLobeOverFloorDb: 3 }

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
  if (Math.abs(pattern.correction.stretch - 1) < NOTABLE.beamwidthShare) return []
  return [`The paths do not fit the stated antenna; the refined estimator took the beam as ${beam}.`]
}

function sideLobeNotes({ pattern, sounder }: Line): string[] {
  const levelDb = toDb(Math.max(0, ...pattern.correction.sideLobes) ** 2)
  if (!sounder.antenna || sounder.pattern || levelDb < sounder.antenna.floorDb + NOTABLE.sideLobeOverFloorDb) return []
  return [`The paths show side lobes of ${Math.round(levelDb)} dB; the refined estimator allowed for them.`]
}

function portNotes({ ports }: Line): string[] {
  const error = Math.sqrt(ports.reduce((sum, part, at) => sum + (part - (1 - (at % 2))) ** 2, 0) / (ports.length / 2))
  if (error <= NOTABLE.portError) return []
  const level = `${Math.round(toDb(error ** 2))} dB`
  return [`The ports' gains and phases differ, by an error of ${level}; the refined estimator evened them out.`]
}

export const lineNotes = (model: Line): string[] =>
  [beamNotes, sideLobeNotes, portNotes].flatMap((notesOf) => notesOf(model))
