// No sounder is quite its model, so subtracting a strong path leaves a little of it behind. That must not pass as new paths.
import { wrap } from '@polarstream/core'
import type { Component, Model, Place } from './model.ts'
import { quantile } from './noise.ts'
import { type Channel, energyOf } from './observations.ts'

/** Limits on the share of a path's energy that its remains may show. */
export const ERROR_SHARE = { lowest: 0.001, highest: 0.1, onTrial: 0.005 } as const
/** The strongest paths show how well the model fits. */
const WITNESSES = { most: 15, least: 5 }
/** From the lower quartile of their misfits to what the worst of them may show. */
const MISFIT_MARGIN = 3
/** Errors of the ports scatter a path's remains over all elevations: at least at this level, and fully in a poor fit. */
const OFF_BEAM = { leastLevel: 0.25, fullAtShare: 0.02 }

/** The residual within a resolution cell of a path in delay and azimuth, at all elevations. */
export interface Witness {
  path: Component
  /** The mean |residual|² of one sample, at least the noise; and its ratio to the noise. */
  residualPower: number
  overNoise: number
  /** The residual's energy, less the noise, over the path's. */
  misfit: number
}

export function witnessOf(
  { data, pulse, driftsTaps }: Model,
  noise: Float64Array,
  path: Component,
  counts: (channel: Channel) => boolean = () => true,
): Witness {
  const { samples, taps, elements, looks } = data
  const highest = path.mainGains.reduce((most, gain) => Math.max(most, gain))
  let energy = 0
  let noiseEnergy = 0
  let count = 0
  for (const look of looks) {
    const weight = path.mainGains[look.index] / highest
    if (weight === 0) continue
    const centre = path.delayTaps + driftsTaps[look.index]
    for (const { index } of look.channels.filter(counts)) {
      for (let tap = Math.ceil(centre - pulse.widthTaps); tap < centre + pulse.widthTaps; tap++) {
        const start = wrap(tap, taps) * (samples.length / taps) + 2 * index * elements
        energy += weight * energyOf(samples, start, 2 * elements)
        noiseEnergy += weight * elements * noise[index]
        count += weight * elements
      }
    }
  }
  energy = Math.max(energy, noiseEnergy)
  return {
    path,
    residualPower: energy / count,
    overNoise: energy / noiseEnergy,
    misfit: (energy - noiseEnergy) / path.energy,
  }
}

/**
 * How badly the strongest paths are fitted. Model error clings to all of them alike, and a neighbour that is still to
 * be found does not, so the lower quartile tells the two apart.
 */
export function misfitOf(witnesses: Witness[]): number {
  const misfits = witnesses
    .filter(({ path }) => path.energy > 0)
    .sort((a, b) => b.path.energy - a.path.energy)
    .slice(0, WITNESSES.most)
    .map((witness) => witness.misfit)
  return misfits.length < WITNESSES.least ? Math.min(...misfits) : quantile(misfits, 0.25)
}

/** The share of a path's energy that its remains may show. */
export const errorShare = (witnesses: Witness[]): number =>
  Math.min(ERROR_SHARE.highest, Math.max(ERROR_SHARE.lowest, MISFIT_MARGIN * misfitOf(witnesses)))

/** Some, but too few to tell model error from a neighbour. */
export const hasFewPaths = ({ components }: Model): boolean =>
  components.length > 0 && components.length < WITNESSES.least

/** The energy that the remains of all stronger paths may show at a place. */
export function remainsAt(model: Model, share: number, place: Place & { energy: number }): number {
  const { pulse, pattern } = model
  const offBeam = Math.min(1, Math.max(OFF_BEAM.leastLevel, share / OFF_BEAM.fullAtShare))
  let remains = 0
  for (const path of model.components) {
    if (path.energy <= place.energy) continue
    const gapTaps = model.gapTaps(place, path)
    const byDelay = share / (1 + (gapTaps / pulse.widthTaps) ** 2) + 2 * pulse.leftoverAt(gapTaps)
    const byElevation = offBeam + (1 - offBeam) / (1 + model.gapBeams(place, path) ** 4)
    // The amplitude pattern taken as a power: wider than the beam, as the errors of a beam lie on its flanks.
    const byAzimuth = pattern.amplitude(pattern.peakOffsetDeg + place.azimuthDeg - path.azimuthDeg, 0)
    remains += (path.energy * byDelay * byElevation * byAzimuth) / pattern.peakAmplitude
  }
  return remains
}
