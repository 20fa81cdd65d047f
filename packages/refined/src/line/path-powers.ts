// From fitted components to paths: the four powers with the noise, the pulse and the antenna's gain taken out.
import { EMPTY_PATH, POWER_KEYS, type PowerKey } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import { residualAround } from '../model-error.ts'
import { energyOf } from '../observations.ts'
import type { Line, LineComponent } from './line.ts'

/** A cross-polar power under this many standard deviations of its estimate is known only as a bound. */
const BOUND_SIGMAS = 3
/** A pass whose best sweep sees a path this much weaker, in amplitude, than the other's has not measured it. */
const LEAST_RELATIVE_GAIN = 0.25

/** At most 20 dB of the antenna's gain is taken out: a stray fit far off the beam must not outweigh all real paths. */
const LEAST_GAIN = 0.1

const BOUND_KEYS: Partial<Record<PowerKey, 'pVhBound' | 'pHvBound'>> = { pVh: 'pVhBound', pHv: 'pHvBound' }

/**
 * With z a channel's projection and w the energy that unit power gives there,
 * |z|² has mean P·w + σ². The least-squares estimate is
 * P = Σ w·(|z|² − σ²) / Σ w²; without a path its standard deviation is √(Σ w²σ⁴) / Σ w².
 * σ² is the residual around the path, so that it takes in diffuse power and the model errors of other paths.
 */
function powerOf(model: Line, path: LineComponent, pair: PowerKey) {
  const { data, window, driftsTaps, noise } = model
  const { overNoise } = residualAround(model, path, (channel) => channel.pair === pair)
  let [sum, weights, variance, bestGain] = [0, 0, 0, 0]
  for (const look of data.looks) {
    const gain = path.mainGains[look.index]
    const channel = look.channels.find((one) => one.pair === pair)
    if (!channel || gain === 0) continue
    const weight = gain ** 2 * data.elements * window.moveTo(path.delayTaps + driftsTaps[look.index]).energy
    const floor = overNoise * noise[channel.index]
    sum += weight * (energyOf(path.projections, 2 * channel.index, 2) - floor)
    weights += weight ** 2
    variance += (weight * floor) ** 2
    bestGain = Math.max(bestGain, gain)
  }
  const highest = Math.max(...path.mainGains)
  if (bestGain < LEAST_RELATIVE_GAIN * highest) return null
  const unit = (data.scale * Math.min(1, highest / (LEAST_GAIN * model.pattern.peakAmplitude))) ** 2 / weights
  return { power: Math.max(0, sum) * unit, bound: BOUND_SIGMAS * Math.sqrt(variance) * unit }
}

export function pathOf(model: Line, component: LineComponent): Path {
  const elevationDeg = model.data.elements > 1 ? model.elevationDeg(component) : null
  const path = { ...EMPTY_PATH, azimuthDeg: component.azimuthDeg, elevationDeg }
  for (const pair of POWER_KEYS) {
    const estimate = powerOf(model, component, pair)
    const boundKey = BOUND_KEYS[pair]
    path[pair] = estimate?.power ?? null
    if (boundKey && estimate && estimate.power < estimate.bound) path[boundKey] = estimate.bound
  }
  return path
}
