import { NOTABLE_BEAMWIDTH_SHARE, portNotes } from '../notes.ts'
import type { GeneralArray } from './general-array.ts'

function beamNotes({ array, beam, sounder }: GeneralArray): string[] {
  if (array.hasMeasuredPattern) return []
  if (!array.antenna) {
    return ["The campaign gives no sounder.antenna or sounder.pattern, so the elements' gain stays in the powers."]
  }
  const widths = beam.widthsDeg.flatMap((deg, at) =>
    deg < Infinity ? [`${Math.round(deg)}° ${at ? 'high' : 'wide'}`] : [],
  )
  const taken = `the refined estimator took the beam as ${widths.join(' and ')}.`
  if (!sounder.antenna) return [`The campaign gives no sounder.antenna or sounder.pattern, so ${taken}`]
  const ratios = [
    array.antenna.azimuthBeamwidthDeg / sounder.antenna.azimuthBeamwidthDeg,
    array.antenna.elevationBeamwidthDeg / sounder.antenna.elevationBeamwidthDeg,
  ]
  return ratios.some((ratio) => Math.abs(ratio - 1) >= NOTABLE_BEAMWIDTH_SHARE)
    ? [`The paths do not fit the stated antenna; ${taken}`]
    : []
}

function leakageNotes({ array, data }: GeneralArray): string[] {
  if (!array.mixesPolarizations) return []
  return data.looks.every(({ channels }) => channels.length === 2)
    ? [
        "The refined estimator took the receive antenna's leakage out, by its pattern. The profile_ figures still hold it.",
      ]
    : ["The receive antenna's leakage stays in the powers of a pass that has only one Rx polarization."]
}

export const generalNotes = (model: GeneralArray): string[] =>
  [beamNotes, leakageNotes, portNotes].flatMap((notesOf) => notesOf(model))
