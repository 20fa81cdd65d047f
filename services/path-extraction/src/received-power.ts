// The channel's power from its power profiles, for an estimator whose paths do not add up to it.
import { assumedAntenna, overlapWeights } from '@polarstream/array'
import { fromDb, type SweepGrid } from '@polarstream/core'
import type { Path, Sounder } from '@polarstream/schemas'
import { type NetProfiles, type Powers, pathPower } from '@polarstream/statistics'

/** Under this many taps a chip, the taps hold more or less of a triangle's energy, by where it lies between them. */
const COARSE_TAPS_PER_CHIP = 1.25
/** Two taps hold one triangle alone if those on either side of them have under this share of their power. */
const ALONE_SHARE = 0.01
const MOST_CORRECTION_DB = 3

/** Σ|pulse|² over the taps for a peak of 1, in the mean over delays. A pulse that is not stated counts as a sinc. */
function pulseEnergy({ pulse, pulseRollOff, sampleRateHz, chipRateHz }: Sounder): number {
  const chips = { triangle: 2 / 3, sinc: 1, hann: 1.5, raised_cosine: 1 - (pulseRollOff ?? 0) / 4 }[pulse ?? 'sinc']
  return chips * Math.max(1, sampleRateHz / chipRateHz)
}

/** The sum of the powers of the paths in one profile. `powers` belong to `taps`. */
function pathPowerIn(powers: Float64Array, taps: number[], sounder: Sounder): number {
  const energy = pulseEnergy(sounder)
  let sum = powers.reduce((all, power) => all + power, 0) / energy
  if (sounder.pulse !== 'triangle' || sounder.sampleRateHz > COARSE_TAPS_PER_CHIP * sounder.chipRateHz) return sum
  // A triangle that stands alone shares its amplitude between two taps, so its power is known exactly.
  for (let at = 0; at < taps.length; at++) {
    const near = (step: number) => (taps[at + step] === taps[at] + step ? Math.max(0, powers[at + step]) : 0)
    const side = near(1) > near(-1) ? 1 : -1
    const pair = near(0) + near(side)
    if (near(0) <= near(1) || near(0) < near(-1) || near(-side) + near(2 * side) > ALONE_SHARE * pair) continue
    sum += (Math.sqrt(near(0)) + Math.sqrt(near(side))) ** 2 - pair / energy
  }
  return sum
}

/** The mean antenna gain at the elevations of the paths. Where a gimbal tilts the beam, the weights allow for it. */
function elevationGain({ sounder: { antenna }, layout }: SweepGrid, paths: Path[]): number {
  if (!antenna || layout.elevationsDeg) return 1
  let [received, arriving] = [0, 0]
  for (const path of paths) {
    const gainDb = Math.max(antenna.floorDb, -12 * ((path.elevationDeg ?? 0) / antenna.elevationBeamwidthDeg) ** 2)
    received += pathPower(path)
    // A peak further outside the beam than this is more often noise or a side lobe than a path.
    arriving += pathPower(path) / fromDb(Math.max(gainDb, -MOST_CORRECTION_DB))
  }
  return arriving > 0 ? received / arriving : 1
}

/** Each pair's power as an omnidirectional antenna of the same peak gain would receive it. */
export function receivedPowers(grid: SweepGrid, { taps, profiles }: NetProfiles, paths: Path[]): Powers {
  const gain = elevationGain(grid, paths)
  const weights = overlapWeights(grid)
  const powers: Powers = { pVv: null, pVh: null, pHv: null, pHh: null }
  for (const profile of profiles) {
    const power = (weights[profile.pointing] * pathPowerIn(profile.powers, taps, grid.sounder)) / gain
    powers[profile.pair] = (powers[profile.pair] ?? 0) + power
  }
  return powers
}

/** What the path loss from those powers had to assume. */
export function receivedPowerNotes(grid: SweepGrid): string[] {
  const { sounder } = grid
  const assumed = !sounder.antenna && !sounder.pattern && sounder.portPatterns.length === 0 && assumedAntenna(grid)
  const beam = assumed && `${Math.round(assumed.azimuthBeamwidthDeg)}° wide`
  return [
    ...(beam
      ? [
          `The campaign gives no sounder.antenna, so the path loss assumes that the beam is ${beam}. A beam twice as wide would add 3 dB.`,
        ]
      : []),
    ...(sounder.pulse
      ? []
      : ['The campaign gives no sounder.pulse, so the path loss assumes that the pulse is one chip long.']),
  ]
}
