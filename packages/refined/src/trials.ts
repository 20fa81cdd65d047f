// The azimuths that the search tries, and the noise test at each.
import type { Model } from './model.ts'
import { type DelayScan, exceedanceLevel } from './noise.ts'

/** One azimuth of the grid. Its weights on the looks' beam powers give the energy of a path from there. */
export interface Trial {
  azimuthDeg: number
  /** [look]: the pattern's amplitude, relative to its peak. */
  gains: number[]
  /** The looks that have this azimuth in their main lobe, and the weight of each. */
  looks: number[]
  weights: number[]
  /** The energy that noise shows on average, and that which it is not expected to pass. */
  noiseMean: number
  noiseLimit: number
}

/**
 * Steps of half a beamwidth, wherever a sweep looks. Noise passes any of them with at most `probability`, by the union
 * bound.
 */
export function azimuthTrials({ data, pattern }: Model, scan: DelayScan, probability: number): Trial[] {
  const firstDeg = data.looks[0].azimuthDeg
  const turns = data.looks.some((look) => look.azimuthDeg !== firstDeg)
  const count = turns ? Math.round(720 / pattern.beamwidthDeg) : 1
  const grid = Array.from({ length: count }, (_, step) => {
    const azimuthDeg = firstDeg + pattern.peakOffsetDeg + (360 * step) / count
    const gains = data.looks.map((look) => pattern.amplitude(azimuthDeg - look.azimuthDeg, 0) / pattern.peakAmplitude)
    return { azimuthDeg, gains }
  }).filter(({ gains }) => gains.some((gain) => gain >= 0.7))

  return grid.map(({ azimuthDeg, gains }) => {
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
      looks,
      weights,
      noiseMean,
      noiseLimit: exceedanceLevel(means, probability / grid.length),
    }
  })
}
