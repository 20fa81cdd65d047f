// From fitted components to paths: the four powers with the noise, the pulse and the antenna's gain taken out.
import { EMPTY_PATH, POWER_KEYS, type PowerKey } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import type { Component, Model } from './model.ts'
import { residualAround } from './model-error.ts'

/** A cross-polar power under this many standard deviations of its estimate is known only as a bound. */
const BOUND_SIGMAS = 3
/** Empirical: a pass whose best sweep sees a path 12 dB weaker than the other's has not measured it. */
const LEAST_RELATIVE_GAIN = 0.25

/** Empirical: at most 20 dB of the antenna's gain is taken out, so that no stray fit outweighs all real paths. */
const LEAST_GAIN = 0.1

const BOUND_KEYS: Partial<Record<PowerKey, 'pVhBound' | 'pHvBound'>> = { pVh: 'pVhBound', pHv: 'pHvBound' }

/** What a channel of a look shows of a path: the energy |z|² of its projection, and the energy w of unit power. */
type Reading = (channel: number, look: number) => [seen: number, unit: number]

/**
 * With z a channel's projection and w the energy that unit power gives there,
 * |z|² has mean P·w + σ². The least-squares estimate is
 * P = Σ w·(|z|² − σ²) / Σ w²; without a path its standard deviation is √(Σ w²σ⁴) / Σ w².
 * σ² is the residual around the path, so that it takes in diffuse power and the model errors of other paths.
 */
function powerOf(model: Model, path: Component, pair: PowerKey, peakGain: number, read: Reading) {
  const { data, noise } = model
  const { overNoise } = residualAround(model, path, (channel) => channel.pair === pair)
  let [sum, weights, variance, bestGain] = [0, 0, 0, 0]
  for (const look of data.looks) {
    const gain = path.mainGains[look.index]
    const channel = look.channels.find((one) => one.pair === pair)
    if (!channel || gain === 0) continue
    const [seen, weight] = read(channel.index, look.index)
    const floor = overNoise * noise[channel.index]
    sum += weight * (seen - floor)
    weights += weight ** 2
    variance += (weight * floor) ** 2
    bestGain = Math.max(bestGain, gain)
  }
  const highest = Math.max(...path.mainGains)
  if (bestGain < LEAST_RELATIVE_GAIN * highest) return null
  const unit = (data.scale * Math.min(1, highest / (LEAST_GAIN * peakGain))) ** 2 / weights
  return { power: Math.max(0, sum) * unit, bound: BOUND_SIGMAS * Math.sqrt(variance) * unit }
}

/** A path that has only its powers and their bounds. `peakGain` is the antenna's highest amplitude. */
export function pathPowers(model: Model, component: Component, peakGain: number, read: Reading): Path {
  const path = { ...EMPTY_PATH }
  for (const pair of POWER_KEYS) {
    const estimate = powerOf(model, component, pair, peakGain, read)
    const boundKey = BOUND_KEYS[pair]
    path[pair] = estimate?.power ?? null
    if (boundKey && estimate && estimate.power < estimate.bound) path[boundKey] = estimate.bound
  }
  return path
}
