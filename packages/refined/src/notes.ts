// What the estimator had to assume, and where the sounder turned out to differ from its description.
import { type Settings, toDb } from '@polarstream/core'
import type { Model } from './model.ts'

/** A smaller drift, in pulse widths, is taken out without a remark. */
const NOTABLE_DRIFT = 0.05
/** Likewise for the RMS error of the ports, and for the error of a beamwidth. */
const NOTABLE_PORT_ERROR = 0.05
export const NOTABLE_BEAMWIDTH_SHARE = 0.08

const inNs = ({ sounder }: Model, taps: number): string =>
  `${Number(((taps * 1e9) / sounder.sampleRateHz).toPrecision(3))} ns`

function pulseNotes(model: Model): string[] {
  const { pulse, statedPulse } = model
  const fitted = `${pulse.shape.name}, ${inNs(model, pulse.widthTaps)} wide at half its height`
  if (!statedPulse) return [`The campaign gives no sounder.pulse, so the refined estimator took it as ${fitted}.`]
  return pulse === statedPulse
    ? []
    : [`The paths do not fit sounder.pulse; the refined estimator took it as ${fitted}.`]
}

function driftNotes(model: Model): string[] {
  const spanTaps = Math.max(...model.driftsTaps) - Math.min(...model.driftsTaps)
  if (spanTaps <= NOTABLE_DRIFT * model.pulse.widthTaps) return []
  return [`The delay drifts by ${inNs(model, spanTaps)} between sweeps; the refined estimator took that out.`]
}

export function portNotes({ ports }: Model): string[] {
  const error = Math.sqrt(ports.reduce((sum, part, at) => sum + (part - (1 - (at % 2))) ** 2, 0) / (ports.length / 2))
  if (error <= NOTABLE_PORT_ERROR) return []
  const level = `${Math.round(toDb(error ** 2))} dB`
  return [`The ports' gains and phases differ, by an error of ${level}; the refined estimator evened them out.`]
}

export function notesOn(model: Model, { maxPaths }: Settings, capped: boolean): string[] {
  if (model.components.length === 0) return []
  const notes = [...pulseNotes(model), ...model.notes(), ...driftNotes(model)]
  if (capped) notes.push(`The search stopped at maxPaths (${maxPaths}); weaker paths count as diffuse power.`)
  return notes
}
