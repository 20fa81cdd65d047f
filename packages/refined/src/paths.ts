// From fitted components to paths: the four powers with the noise, the pulse and the antenna's gain taken out.
import { EMPTY_PATH, POWER_KEYS, type PowerKey, wrap, wrapSigned } from '@polarstream/core'
import type { Path, Recording } from '@polarstream/schemas'
import type { Component, Model } from './model.ts'
import { witnessOf } from './model-error.ts'
import { energyOf } from './observations.ts'

/** A cross-polar power under this many standard deviations of its estimate is known only as a bound. */
const BOUND_SIGMAS = 3
/** A pass whose best sweep sees a path this much weaker, in amplitude, than the other's has not measured it. */
const LEAST_RELATIVE_GAIN = 0.25

/** At most 20 dB of the antenna's gain is taken out: a stray fit far off the beam must not outweigh all real paths. */
const LEAST_GAIN = 0.1

const BOUND_KEYS: Partial<Record<PowerKey, 'pVhBound' | 'pHvBound'>> = { pVh: 'pVhBound', pHv: 'pHvBound' }

/**
 * With w the energy that unit power gives in a channel, |seen|² has mean P·w + σ². The least-squares estimate is
 * P = Σ w·(|seen|² − σ²) / Σ w²; without a path its standard deviation is √(Σ w²σ⁴) / Σ w².
 * σ² is the residual around the path, so that it takes in diffuse power and the remains of other paths.
 */
function powerOf(model: Model, noise: Float64Array, path: Component, pair: PowerKey) {
  const { data, window, driftsTaps } = model
  const { overNoise } = witnessOf(model, noise, path, (channel) => channel.pair === pair)
  let [sum, weights, variance, bestGain] = [0, 0, 0, 0]
  for (const look of data.looks) {
    const gain = path.mainGains[look.index]
    const channel = look.channels.find((one) => one.pair === pair)
    if (!channel || gain === 0) continue
    const weight = gain ** 2 * data.elements * window.moveTo(path.delayTaps + driftsTaps[look.index]).energy
    const floor = overNoise * noise[channel.index]
    sum += weight * (energyOf(path.seen, 2 * channel.index, 2) - floor)
    weights += weight ** 2
    variance += (weight * floor) ** 2
    bestGain = Math.max(bestGain, gain)
  }
  const highest = Math.max(...path.mainGains)
  if (bestGain < LEAST_RELATIVE_GAIN * highest) return null
  const unit = (data.scale * Math.min(1, highest / (LEAST_GAIN * model.pattern.peakAmplitude))) ** 2 / weights
  return { power: Math.max(0, sum) * unit, bound: BOUND_SIGMAS * Math.sqrt(variance) * unit }
}

/** The paths by delay, azimuth and elevation. */
export function pathsOf(model: Model, noise: Float64Array, { sounder, layout }: Recording): Path[] {
  // A rotator that reads −30° to 30° gets its paths that way too.
  const wrapLikeReadings = layout.azimuthsDeg.some((azimuthDeg) => azimuthDeg < 0) ? wrapSigned : wrap
  const { taps, elements } = model.data
  const rows = model.components.map((component) => {
    const path = {
      ...EMPTY_PATH,
      delayNs: (wrap(component.delayTaps, taps) * 1e9) / sounder.sampleRateHz,
      azimuthDeg: wrapLikeReadings(component.azimuthDeg, 360),
      elevationDeg: elements > 1 ? model.elevationDeg(component) : null,
    }
    for (const pair of POWER_KEYS) {
      const estimate = powerOf(model, noise, component, pair)
      const boundKey = BOUND_KEYS[pair]
      path[pair] = estimate?.power ?? null
      if (boundKey && estimate && estimate.power < estimate.bound) path[boundKey] = estimate.bound
    }
    return path
  })
  return rows.sort((a, b) => a.delayNs - b.delayNs || a.azimuthDeg - b.azimuthDeg)
}
