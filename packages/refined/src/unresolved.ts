// Paths within one resolution cell are not orthogonal. Where the model does not quite hold, the fit can give them large
// weights that cancel, and so more power than the samples hold. What they add up to is still well determined.
import { POWER_KEYS, type PowerKey } from '@polarstream/core'
import type { Component, Model } from './model.ts'
import { ERROR_SHARE, residualAround } from './model-error.ts'
import { energyOf } from './observations.ts'

/**
 * Paths belong to one group within a pulse width in delay and half a beamwidth. One wave whose pulse
 * is not the model's gives paths from one direction, whereas real neighbours mostly differ in direction too.
 */
const GROUP_BEAMS = 0.5
/** Empirical: a residual within 6 dB of the noise shows that the model holds. */
const FITS_OVER_NOISE = 4
/** Empirical, in beamwidths: paths that are closer than this come from one direction. */
const SAME_DIRECTION_BEAMS = 0.05
/**
 * Empirical: how many times more energy the paths may have apart than together. Real paths often cancel in one
 * polarization pair, but seldom in all. So where the model holds, a single pair is believed much further.
 */
const MOST_CANCELLATION = { usual: 2, onePairWhereModelHolds: 10 }

function groupsOf(model: Model): Component[][] {
  const isNear = (a: Component, b: Component) =>
    Math.abs(model.gapTaps(a, b)) < model.pulse.widthTaps && model.gapBeams(a, b) < GROUP_BEAMS
  const left = new Set(model.components)
  const groups: Component[][] = []
  for (const first of left) {
    const group = [first]
    left.delete(first)
    for (const member of group) {
      for (const other of left) if (isNear(member, other) && left.delete(other)) group.push(other)
    }
    groups.push(group)
  }
  return groups
}

/** [channel]: the energy of the paths' sum. The residual is set aside for this, and then put back. */
function jointEnergies(model: Model, group: Component[]): Float64Array {
  const { samples, taps, channelCount, elements } = model.data
  const stride = samples.length / taps
  const near = [...new Set(group.flatMap((path) => model.tapsNear(path.delayTaps)))]
  const rows = near.map((tap) => samples.subarray(tap * stride, (tap + 1) * stride))
  const saved = rows.map((row) => row.slice())
  for (const row of rows) row.fill(0)
  for (const path of group) model.apply(path, 1)
  const energies = new Float64Array(channelCount)
  rows.forEach((row, at) => {
    for (let channel = 0; channel < channelCount; channel++)
      energies[channel] += energyOf(row, 2 * channel * elements, 2 * elements)
    row.set(saved[at])
  })
  return energies
}

/** A close fit that is still above the noise proves nothing for paths from one direction: they can imitate any pulse. */
function modelHolds(model: Model, group: Component[]): boolean {
  const strongest = group.reduce((best, path) => (path.energy > best.energy ? path : best))
  const { overNoise, misfit } = residualAround(model, strongest)
  const differ = group.some((path) => model.gapBeams(strongest, path) > SAME_DIRECTION_BEAMS)
  return overNoise < FITS_OVER_NOISE || (differ && misfit < ERROR_SHARE.onTrial)
}

export type PairFactors = Record<PowerKey, number>

/** Null if the group's powers can stay as they were fitted. */
function groupFactors(model: Model, group: Component[]): PairFactors | null {
  const joint = jointEnergies(model, group)
  const channels = model.data.looks.flatMap((look) => look.channels)
  const total = { together: 0, apart: 0 }
  const factors = POWER_KEYS.map((key) => {
    let [together, apart] = [0, 0]
    for (const { index } of channels.filter(({ pair }) => pair === key)) {
      together += joint[index]
      for (const { amplitudes } of group) apart += energyOf(amplitudes, 2 * index, 2)
    }
    total.together += together
    total.apart += apart
    return apart > 0 ? together / apart : 1
  })
  const mostInPair = modelHolds(model, group) ? MOST_CANCELLATION.onePairWhereModelHolds : MOST_CANCELLATION.usual
  const cancels =
    total.apart > MOST_CANCELLATION.usual * total.together || factors.some((factor) => factor * mostInPair <= 1)
  if (!cancels) return null
  return Object.fromEntries(POWER_KEYS.map((key, at) => [key, factors[at]])) as PairFactors
}

/** For the paths of each group that cancels: the factors on their powers that make them add up to its energy. */
export function unresolvedFactors(model: Model): Map<Component, PairFactors> {
  const byPath = new Map<Component, PairFactors>()
  for (const group of groupsOf(model)) {
    const factors = group.length > 1 && groupFactors(model, group)
    if (factors) for (const path of group) byPath.set(path, factors)
  }
  return byPath
}
