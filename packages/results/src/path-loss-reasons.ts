// Why a location has no path loss or no distance.
import type { LocationResult } from '@polarstream/schemas'

const NEITHER =
  'Path loss and distance are empty: the campaign file gives no systemGainDb, and neither distanceM nor a base station.'

export function whyNoPathLoss({ take, figures }: LocationResult): string | null {
  if (figures.totalPower === null) return null
  if (take.systemGainDb !== null) return 'The path loss is empty: it needs power in a co-polar pair, VV or HH.'
  if (take.distanceM === null) return NEITHER
  return "The path loss is empty: it needs systemGainDb or a calibration's attenuationDb, and it cannot be computed with gains: noise."
}

export function whyNoDistance({ take, figures }: LocationResult): string | null {
  if (figures.totalPower === null) return null
  if (take.systemGainDb === null) return NEITHER
  return "The distance is empty: it needs distanceM, or the location's lat and lon with its area's entry in baseStations."
}
