// What the estimator had to assume, and where the sounder turned out to differ from its description.
import { type Settings, toDb } from '@polarstream/core'
import type { Sounder } from '@polarstream/schemas'
import type { Model } from './model.ts'

/** Smaller corrections are made without a remark. */
const NOTABLE = { beamwidthShare: 0.05, portError: 0.05, driftWidths: 0.05 }

const rounded = (value: number): number => Number(value.toPrecision(3))

function pulseNotes({ pulse, statedPulse }: Model, sounder: Sounder): string[] {
  const fitted = `${pulse.shape.name}, ${rounded((pulse.widthTaps * 1e9) / sounder.sampleRateHz)} ns wide at half its height`
  if (!statedPulse) return [`The campaign gives no sounder.pulse, so the refined estimator took it as ${fitted}.`]
  return pulse === statedPulse
    ? []
    : [`The paths do not fit sounder.pulse; the refined estimator took it as ${fitted}.`]
}

function antennaNotes({ pattern, data }: Model, sounder: Sounder): string[] {
  const beam = `${Math.round(pattern.beamwidthDeg)}° wide in azimuth`
  if (data.looks.every((look) => look.azimuthDeg === data.looks[0].azimuthDeg)) {
    return ["With one azimuth, every path is put at it, and the antenna's gain in azimuth stays in the powers."]
  }
  if (!sounder.antenna && !sounder.pattern) {
    return [
      `The campaign gives no sounder.antenna or sounder.pattern, so the refined estimator took the beam as ${beam}; ` +
        'the gain in elevation stays in the powers.',
    ]
  }
  if (Math.abs(pattern.stretch - 1) < NOTABLE.beamwidthShare) return []
  return [`The paths do not fit the stated antenna; the refined estimator took the beam as ${beam}.`]
}

function calibrationNotes({ ports, driftsTaps, pulse }: Model, sounder: Sounder): string[] {
  const notes: string[] = []
  const portError = Math.sqrt(
    ports.reduce((sum, part, at) => sum + (part - (1 - (at % 2))) ** 2, 0) / (ports.length / 2),
  )
  if (portError > NOTABLE.portError) {
    const level = `${Math.round(toDb(portError ** 2))} dB`
    notes.push(`The ports' gains and phases differ, by an error of ${level}; the refined estimator evened them out.`)
  }
  const spanTaps = Math.max(...driftsTaps) - Math.min(...driftsTaps)
  if (spanTaps > NOTABLE.driftWidths * pulse.widthTaps) {
    const span = `${rounded((spanTaps * 1e9) / sounder.sampleRateHz)} ns`
    notes.push(`The delay drifts by ${span} between sweeps; the refined estimator took that out.`)
  }
  return notes
}

export function notesOn(model: Model, sounder: Sounder, { maxPaths }: Settings, capped: boolean): string[] {
  if (model.components.length === 0) return []
  const notes = [pulseNotes, antennaNotes, calibrationNotes].flatMap((notesOf) => notesOf(model, sounder))
  if (capped) notes.push(`The search stopped at maxPaths (${maxPaths}); weaker paths are left out.`)
  return notes
}
