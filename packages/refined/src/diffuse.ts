// The diffuse part: all power above the noise that is in no path. That is the residual of the fit, and what averaging
// the snapshots has lost because it moved. Its delay profile is taken as it is, with no assumed decay.
import { floatsOf, POWER_KEYS, type PowerKey, sumOf, wrap } from '@polarstream/core'
import type { DiffusePart } from '@polarstream/schemas'
import { circularMoments, delayMoments, signalTaps } from '@polarstream/statistics'
import { angularSpectrum, Covariance } from './angular-spectrum.ts'
import { withoutLeakage } from './array/diffuse-grid.ts'
import type { GridDirection, Model } from './model.ts'
import { quantile } from './noise.ts'
import { channelProfiles, type Observations } from './observations.ts'

/** As for a path: a pair whose sweeps see the diffuse part 12 dB weaker than the best pair's has not measured it. */
const LEAST_RELATIVE_GAIN = 1 / 16

/** Power above the noise, at the taps where the sum over channels shows any. */
interface Excess {
  taps: number[]
  /** [channel] */
  noise: Float64Array
  /** [tap][channel], with the noise. */
  powers: Float64Array
}

function sumOverChannels(powers: Float64Array, { taps, channelCount }: Observations): Float64Array {
  const total = new Float64Array(taps)
  for (let tap = 0, at = 0; tap < taps; tap++)
    for (let end = at + channelCount; at < end; at++) total[tap] += powers[at]
  return total
}

function excessOf(model: Model, powers: Float64Array, averaged: number, quietTaps: [number, number] | null): Excess {
  const { channelCount } = model.data
  const total = sumOverChannels(powers, model.data).map((power, tap) => (model.data.isPadding(tap) ? 0 : power))
  const filled = total.filter((power) => power > 0)
  const noise = new Float64Array(channelCount)
  if (averaged === 0 || filled.length === 0) return { taps: [], noise, powers }
  const level = quantile(filled, 0.5)
  const found = signalTaps(total, { level, averaged, tapsPerChip: model.pulse.widthTaps, quietTaps })
  if (found.quiet.length === 0) noise.fill(found.noise / channelCount)
  for (const tap of found.quiet) {
    for (let channel = 0; channel < channelCount; channel++)
      noise[channel] += powers[tap * channelCount + channel] / found.quiet.length
  }
  return { taps: found.signal, noise, powers }
}

/** [tap][channel]: the mean of |h|² over the snapshots, less |h|² of their mean. */
function incoherentPowers({ looks, taps, channelCount, elements, scale }: Observations, mean: Float64Array) {
  const powers = new Float64Array(mean.length)
  for (const { sweep, channels } of looks.filter((look) => look.snapshots > 1)) {
    const lags = floatsOf(sweep.lagSums)
    const weight = (sweep.scale / scale) ** 2 / elements
    channels.forEach(({ index }, rx) => {
      for (let tap = 0, from = (rx * lags.length) / channels.length; tap < taps; tap++, from++)
        powers[tap * channelCount + index] = lags[from] * weight - mean[tap * channelCount + index]
    })
  }
  return powers
}

/** [tap]: a bound on the power of the pulses' far tails, which are not subtracted with the paths. */
function pulseTails(model: Model, taps: number[]): number[] {
  const { pulse, components, data } = model
  const { energyTaps } = pulse
  return taps.map((delayTaps) => {
    const energy = components.reduce(
      (sum, path) => sum + path.energy * pulse.leftoverAt(model.gapTaps({ delayTaps }, path)),
      0,
    )
    return energy / data.elements / energyTaps
  })
}

/** Adds both kinds of diffuse power to the delay profile, [tap], and to each channel's covariance over the elements. */
function accumulate(model: Model, residual: Excess, incoherent: Excess) {
  const { looks, samples, taps, channelCount, elements } = model.data
  const profile = new Float64Array(taps)
  const covariances = Array.from({ length: channelCount }, () => new Covariance(elements))
  const noise = sumOf(residual.noise)
  const totals = sumOverChannels(residual.powers, model.data)
  const tails = pulseTails(model, residual.taps)
  residual.taps.forEach((tap, at) => {
    const excess = totals[tap] - noise
    const weight = tails[at] > 0 ? Math.max(0, 1 - tails[at] / Math.abs(excess)) : 1
    if (weight === 0) return
    profile[tap] += weight * excess
    covariances.forEach((covariance, channel) => {
      covariance.add(samples, 2 * (tap * channelCount + channel) * elements, 2, weight)
      covariance.addIdentity(-weight * residual.noise[channel])
    })
  })
  const coherentPower = sumOf(profile)
  // What the mean has lost is taken to come from the same directions as what it has kept.
  for (const { sweep, channels } of incoherent.taps.length > 0 ? looks : []) {
    const mean = floatsOf(sweep.meanSnapshot)
    channels.forEach(({ index }, rx) => {
      for (const tap of incoherent.taps) {
        const excess = incoherent.powers[tap * channelCount + index] - incoherent.noise[index]
        profile[tap] += excess
        covariances[index].addWithPower(mean, 2 * (rx * elements * taps + tap), 2 * taps, excess)
      }
    })
  }
  return { profile, covariances, coherentPower }
}

/** The four powers, with the pulse and the antenna's gain in the directions of `spectrum` taken out. */
function pairPowers(model: Model, covariances: Covariance[], grid: GridDirection[], spectrum: Float64Array) {
  const { looks, scale } = model.data
  const total = sumOf(spectrum)
  const sums = new Map(POWER_KEYS.map((key) => [key, { energy: 0, gain: 0 }]))
  for (const look of looks) {
    const gain = grid.reduce((sum, { energies }, at) => sum + energies[look.index] * spectrum[at], 0) / total
    for (const { index, pair } of look.channels) {
      const sum = sums.get(pair) as { energy: number; gain: number }
      sum.energy += covariances[index].trace
      sum.gain += gain
    }
  }
  const best = Math.max(...[...sums.values()].map(({ gain }) => gain))
  const powers = [...sums].map(([key, { energy, gain }]) => [
    key,
    gain < LEAST_RELATIVE_GAIN * best ? null : (Math.max(0, energy) * scale ** 2) / (gain * model.pulse.energyTaps),
  ])
  return Object.fromEntries(powers) as Record<PowerKey, number | null>
}

function angleMoments(grid: GridDirection[], spectrum: Float64Array, key: 'azimuthDeg' | 'elevationDeg') {
  if (grid[0][key] === null) return null
  return circularMoments(grid.map((direction, at) => ({ power: spectrum[at], mean: direction[key] ?? 0, spread: 0 })))
}

interface DiffuseEstimate {
  /** Null if the paths and the noise explain everything. */
  diffuse: DiffusePart | null
  /** Shares of the received power above the noise: all that is in no path, and what averaging the snapshots has lost. */
  unexplainedShare: number
  incoherentShare: number
}
const NONE: DiffuseEstimate = { diffuse: null, unexplainedShare: 0, incoherentShare: 0 }

/** `mean` is `channelProfiles` before any path was subtracted. */
export function diffusePart(model: Model, mean: Float64Array, quietTaps: [number, number] | null): DiffuseEstimate {
  const { data, pulse, sounder } = model
  const repeats = data.looks.reduce((sum, look) => sum + (look.snapshots - 1) * look.channels.length, 0)
  const residual = excessOf(model, channelProfiles(data), data.channelCount * data.elements, quietTaps)
  const incoherent = excessOf(model, incoherentPowers(data, mean), repeats * data.elements, quietTaps)
  const { profile, covariances, coherentPower } = accumulate(model, residual, incoherent)
  const delay = delayMoments(profile)
  if (!delay) return NONE
  const grid = model.directionGrid()
  const spectrum = angularSpectrum(data.looks, covariances, grid)
  if (!spectrum.some((power) => power > 0)) return NONE

  const nsPerTap = 1e9 / sounder.sampleRateHz
  const [azimuth, elevation] = [
    angleMoments(grid, spectrum, 'azimuthDeg'),
    angleMoments(grid, spectrum, 'elevationDeg'),
  ]
  const diffuse = {
    ...withoutLeakage(pairPowers(model, covariances, grid, spectrum), grid, spectrum),
    delayNs: wrap(delay.mean, data.taps) * nsPerTap,
    delaySpreadNs: Math.sqrt(Math.max(0, delay.spread ** 2 - pulse.spreadTaps ** 2)) * nsPerTap,
    azimuthDeg: azimuth?.mean ?? null,
    azimuthSpreadDeg: azimuth?.spread ?? null,
    elevationDeg: elevation?.mean ?? null,
    elevationSpreadDeg: elevation?.spread ?? null,
  }
  const power = sumOf(profile)
  const received = power + Math.max(0, sumOf(mean) - sumOf(residual.powers))
  return { diffuse, unexplainedShare: power / received, incoherentShare: (power - coherentPower) / received }
}
