// The azimuths that the detector tries, and the noise test at each.
import type { DelayScan } from '../model.ts'
import { exceedanceLevel } from '../noise.ts'
import type { Line } from './line.ts'

/** An azimuth is covered if some look has it within the half-power beamwidth. */
const HALF_POWER = 0.7

/** One azimuth of the grid. Its weights on the looks' beam powers give the energy of a path from there. */
export interface GridAzimuth {
  azimuthDeg: number
  /** [look]: the pattern's amplitude, relative to its peak. */
  gains: number[]
  /** The looks that have this azimuth in their main lobe, and the weight of each. */
  looks: Int32Array
  weights: Float64Array
  /** The energy that noise shows on average, and that which it is not expected to pass. */
  noiseMean: number
  noiseThreshold: number
}

const gainsAt = ({ data, pattern }: Line, azimuthDeg: number): number[] =>
  data.looks.map((look) => pattern.amplitude(azimuthDeg - look.azimuthDeg, 0) / pattern.peakAmplitude)

/** Steps of half a beamwidth, wherever a sweep looks. */
export function coveredAzimuthsDeg(model: Line): number[] {
  const { data, pattern, turns } = model
  const count = turns ? Math.round(720 / pattern.beamwidthDeg) : 1
  const firstDeg = data.looks[0].azimuthDeg + pattern.peakOffsetDeg
  return Array.from({ length: count }, (_, step) => firstDeg + (360 * step) / count).filter((azimuthDeg) =>
    gainsAt(model, azimuthDeg).some((gain) => gain >= HALF_POWER),
  )
}

/** Noise passes the threshold of any of these azimuths with at most `probability`, by the union bound. */
export function azimuthGrid(model: Line, scan: DelayScan, probability: number): GridAzimuth[] {
  const { data, pattern } = model
  const grid = coveredAzimuthsDeg(model)
  return grid.map((azimuthDeg) => {
    const gains = gainsAt(model, azimuthDeg)
    const looks = [...gains.keys()].filter((look) => gains[look] >= pattern.sideLobeLimit)
    const sumOfPowers = (exponent: number) => looks.reduce((sum, look) => sum + gains[look] ** exponent, 0)
    const scale = sumOfPowers(2) / sumOfPowers(4)
    const weights = looks.map((look) => scale * gains[look] ** 2)
    const means = looks.flatMap((look, at) =>
      data.looks[look].channels.map(({ index }) => scan.safeNoise[index] * weights[at]),
    )
    const noiseMean = means.reduce((sum, mean) => sum + mean)
    return {
      azimuthDeg,
      gains,
      looks: Int32Array.from(looks),
      weights: Float64Array.from(weights),
      noiseMean,
      noiseThreshold: exceedanceLevel(means, probability / grid.length),
    }
  })
}
