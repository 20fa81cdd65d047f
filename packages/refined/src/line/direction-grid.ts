import type { GridDirection } from '../model.ts'
import { coveredAzimuthsDeg } from './azimuth-grid.ts'
import { fanStepsRad } from './beams.ts'
import type { Line } from './line.ts'

/** Where the element's amplitude gain is under this (−6 dB), correcting for it would mostly amplify errors. */
const LEAST_GAIN = 0.5

export function directionGrid(model: Line): GridDirection[] {
  const { data, pattern, turns } = model
  const azimuthsDeg = coveredAzimuthsDeg(model)
  const gainAt = (stepRad: number) => pattern.amplitude(pattern.peakOffsetDeg, model.elevationDeg({ stepRad }))
  const fan = fanStepsRad(model)
  const highest = Math.max(...fan.map(gainAt))
  return fan
    .filter((stepRad) => gainAt(stepRad) >= LEAST_GAIN * highest)
    .flatMap((stepRad) => {
      const elevationDeg = model.elevationDeg({ stepRad })
      const steering = model.steering({ delayTaps: 0, stepRad }).slice()
      const steerings = data.looks.map(() => steering)
      return azimuthsDeg.map((azimuthDeg) => ({
        azimuthDeg: turns ? azimuthDeg : null,
        elevationDeg: data.elements > 1 ? elevationDeg : null,
        energies: Float64Array.from(
          data.looks,
          (look) => data.elements * pattern.amplitude(azimuthDeg - look.azimuthDeg, elevationDeg) ** 2,
        ),
        steerings,
      }))
    })
}
