// The distance of a location from its base station.
import { RAD_PER_DEG, suggest, wrapSigned } from '@polarstream/core'
import { invalid } from '../failures.ts'
import type { CampaignKeys, PlaceKeys } from './campaign-keys.ts'
import type { Locator } from './check.ts'

/** WGS 84 */
const EQUATOR_RADIUS_M = 6_378_137
const ECCENTRICITY_SQUARED = 6.694_379_99e-3
/** The height of a user's antenna in 3GPP TR 38.901. */
const USUAL_HEIGHT_M = 1.5

type Position = { lat: number; lon: number }

/** On the plane that touches the ellipsoid half way. Up to 50 km, and away from the poles, that is right within a metre. */
function groundDistanceM(from: Position, to: Position): number {
  const latRad = ((from.lat + to.lat) / 2) * RAD_PER_DEG
  const flatness = 1 - ECCENTRICITY_SQUARED * Math.sin(latRad) ** 2
  const northM = ((to.lat - from.lat) * RAD_PER_DEG * EQUATOR_RADIUS_M * (1 - ECCENTRICITY_SQUARED)) / flatness ** 1.5
  const eastM =
    (wrapSigned(to.lon - from.lon, 360) * RAD_PER_DEG * EQUATOR_RADIUS_M * Math.cos(latRad)) / Math.sqrt(flatness)
  return Math.hypot(northM, eastM)
}

/** The stated distance, or else the straight line from the area's base station. Null if neither is known. */
export function distanceOf({ baseStations = [] }: CampaignKeys, area: string, place: PlaceKeys): number | null {
  const { distanceM, lat, lon, heightM = USUAL_HEIGHT_M } = place
  if (distanceM !== undefined) return distanceM
  const station = baseStations.find((one) => one.area === area) ?? baseStations.find((one) => one.area === undefined)
  if (!station || lat === undefined || lon === undefined) return null
  return Math.hypot(groundDistanceM(station, { lat, lon }), (station.heightM ?? heightM) - heightM) || null
}

/** Refuses two base stations for one area. Returns a warning for each that fits no area. */
export function checkBaseStations({ baseStations = [] }: CampaignKeys, areas: string[], locate: Locator): string[] {
  return baseStations.flatMap(({ area }, index) => {
    const where = locate(['baseStations', index])
    if (baseStations.findIndex((other) => other.area === area) < index) {
      throw invalid(where, `${area ? `area "${area}" has` : 'without "area", there are'} two base stations; keep one`)
    }
    const unused = area !== undefined && areas.length > 0 && !areas.includes(area)
    return unused ? [`${where}: no location has the area "${area}"; ${suggest(area, areas)}`] : []
  })
}
