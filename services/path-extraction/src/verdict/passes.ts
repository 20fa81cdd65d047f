import { fromDb, type Settings } from '@polarstream/core'
import type { DelayProfiles } from '@polarstream/paper'

/**
 * How alike the V and H passes are: the Bhattacharyya coefficient Σ √(p·q) of their azimuth-delay pictures, each less
 * its noise and scaled to a sum of 1. It is 1 for equal shapes and 0 for disjoint ones, whatever the two Tx powers.
 * Null unless both passes have the same azimuths.
 */
export function passSimilarity({ bySweep, total, noise }: DelayProfiles, settings: Settings): number | null {
  const [first, second] = bySweep
  if (!second || first.some((profile, azimuth) => !profile !== !second[azimuth])) return null
  const threshold = noise * fromDb(settings.noiseMarginDb)
  const signalTaps = [...total.keys()].filter((tap) => total[tap] > threshold)
  const sweepNoise = noise / bySweep.flat().filter(Boolean).length
  let overlap = 0
  let firstSum = 0
  let secondSum = 0
  for (const [azimuth, profile] of first.entries()) {
    const other = second[azimuth]
    if (!profile || !other) continue
    for (const tap of signalTaps) {
      const p = Math.max(profile[tap] - sweepNoise, 0)
      const q = Math.max(other[tap] - sweepNoise, 0)
      overlap += Math.sqrt(p * q)
      firstSum += p
      secondSum += q
    }
  }
  if (firstSum === 0 && secondSum === 0) return null
  return overlap === 0 ? 0 : overlap / Math.sqrt(firstSum * secondSum)
}
