import { ArrayModel } from '@polarstream/array'
import type { PathResidual } from '../model.ts'
import { beamStep, calibrateSounder, WIDEST_BEAM_DEG } from '../self-calibration.ts'
import type { GeneralArray, GeneralComponent } from './general-array.ts'
import { ScanBeam } from './scan-beam.ts'

type Residual = PathResidual<GeneralComponent>

/** A measured pattern is trusted. Stated beamwidths are corrected along each angle that is scanned. */
function calibrateBeam(model: GeneralArray, residuals: Residual[]): boolean {
  const { array, data } = model
  const { antenna, recording, scan } = array
  if (!antenna || array.hasMeasuredPattern) return false
  const widthDeg = (key: 'azimuthBeamwidthDeg' | 'elevationBeamwidthDeg', scanned: boolean) => {
    if (!scanned) return antenna[key]
    const step = beamStep(model, residuals, (by) => {
      const wider = new ArrayModel(recording, { ...antenna, [key]: antenna[key] * Math.exp(by) })
      return ({ direction }, look) =>
        wider.gain(data.looks[look].pointing, direction) / array.gain(data.looks[look].pointing, direction)
    })
    return step > 0 && antenna[key] >= WIDEST_BEAM_DEG ? antenna[key] : antenna[key] * Math.exp(step)
  }
  const azimuthBeamwidthDeg = widthDeg('azimuthBeamwidthDeg', scan.turns)
  const elevationBeamwidthDeg = widthDeg('elevationBeamwidthDeg', scan.tilts)
  if (azimuthBeamwidthDeg === antenna.azimuthBeamwidthDeg && elevationBeamwidthDeg === antenna.elevationBeamwidthDeg)
    return false
  model.array = new ArrayModel(recording, { ...antenna, azimuthBeamwidthDeg, elevationBeamwidthDeg })
  model.beam = new ScanBeam(model.array)
  for (const path of model.components) path.change = Infinity
  return true
}

export const calibrate = (model: GeneralArray, residuals: Residual[]): boolean =>
  calibrateSounder(model, residuals, (clear) => calibrateBeam(model, clear))
