// No sounder is quite its model, so subtracting a strong path leaves a little of it behind. This model error must not
// pass as new paths, so the threshold at a place is raised by
//   Σ over stronger paths of energy · (ε / (1 + (Δτ / width)²) + the pulse's far tail) · coupling in angle,
// where the error share ε is measured on the residual around the strongest paths.

import { wrap } from '@polarstream/core'
import type { Candidate, Component, Model, PathResidual } from './model.ts'
import { quantile } from './noise.ts'
import { type Channel, energyOf } from './observations.ts'

/** Empirical limits on ε: −30 and −10 dB. `onTrial` holds while the misfit may be a path that is still to be found. */
export const ERROR_SHARE = { lowest: 0.001, highest: 0.1, onTrial: 0.005 } as const
/** ε is measured on this many of the strongest paths. Fewer than `least` have no useful quartile. */
const MEASURED_PATHS = { most: 15, least: 5 }
/** Empirical: from the lower quartile of their misfits to what the worst of them may show. */
const MISFIT_MARGIN = 3
/** To save time, terms under this share of the energy that is tested are left out. */
const NEGLIGIBLE_SHARE = 1e-3

export function residualAround<C extends Component>(
  { data, pulse, driftsTaps, noise }: Model,
  path: C,
  counts: (channel: Channel) => boolean = () => true,
): PathResidual<C> {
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
    power: energy / count,
    overNoise: energy / noiseEnergy,
    misfit: (energy - noiseEnergy) / path.energy,
  }
}

/**
 * How badly the strongest paths are fitted. Model error is the same share of each, and a neighbour that is still to
 * be found is not, so the lower quartile tells the two apart.
 */
export function misfitOf(residuals: PathResidual[]): number {
  const misfits = residuals
    .filter(({ path }) => path.energy > 0)
    .sort((a, b) => b.path.energy - a.path.energy)
    .slice(0, MEASURED_PATHS.most)
    .map((residual) => residual.misfit)
  return misfits.length < MEASURED_PATHS.least ? Math.min(...misfits) : quantile(misfits, 0.25)
}

/** ε: the share of a path's energy that its model error may show. */
export const errorShare = (residuals: PathResidual[]): number =>
  Math.min(ERROR_SHARE.highest, Math.max(ERROR_SHARE.lowest, MISFIT_MARGIN * misfitOf(residuals)))

/** Some, but too few to tell model error from a neighbour. */
export const hasFewPaths = ({ components }: Model): boolean =>
  components.length > 0 && components.length < MEASURED_PATHS.least

/** The energy that the model errors of all stronger paths may show at a place. The sum stops once it passes `enough`. */
export function modelErrorAt(model: Model, share: number, place: Candidate, enough = Infinity): number {
  const { pulse } = model
  let error = 0
  for (const path of model.components) {
    if (path.energy <= place.energy) continue
    const gapTaps = model.gapTaps(place, path)
    const byDelay = share / (1 + (gapTaps / pulse.widthTaps) ** 2) + 2 * pulse.leftoverAt(gapTaps)
    if (path.energy * byDelay < NEGLIGIBLE_SHARE * place.energy) continue
    error += path.energy * byDelay * model.errorCoupling(path, place, share)
    if (error > enough) break
  }
  return error
}
