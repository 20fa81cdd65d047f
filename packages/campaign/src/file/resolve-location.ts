import { newTake, wrap } from '@polarstream/core'
import type { Take } from '@polarstream/schemas'
import { invalid } from '../failures.ts'
import type { DataSpec } from '../location.ts'
import { GEOMETRY_KEYS } from './array-keys.ts'
import type { CampaignKeys, LocationKeys, PlaceKeys } from './campaign-keys.ts'
import type { Locator } from './check.ts'
import { distanceOf } from './distances.ts'
import { type DataKeys, dataKeys, type SounderKeys, sounderKeys } from './recording-keys.ts'
import { recordingComplaints } from './recording-rules.ts'

/** A location as the user wrote it, in the list or in a logbook. */
export interface LocationEntry {
  keys: LocationKeys
  locate: Locator
}

export function takeOf(campaign: CampaignKeys, place: PlaceKeys): Take {
  const { id, area, vehicle, take, lat, lon, heading, exclude, simulated } = place
  return newTake({
    campaign: campaign.campaign,
    location: id,
    area: area ?? campaign.campaign,
    vehicle: vehicle ?? 'van-1',
    take: take ?? 1,
    simulated: simulated ?? campaign.simulated ?? false,
    latDeg: lat ?? null,
    lonDeg: lon ?? null,
    headingDeg: heading === undefined ? null : wrap(heading, 360),
    excludedReason: exclude === true ? 'excluded in the campaign file' : exclude || null,
    distanceM: distanceOf(campaign, area ?? campaign.campaign, place),
    lineOfSight: place.lineOfSight ?? null,
  })
}

function overrides({ keys, locate }: LocationEntry, section: 'data' | 'sounder'): DataKeys & SounderKeys {
  const { shape } = section === 'data' ? dataKeys : sounderKeys
  const nested = keys[section] ?? {}
  const flat = Object.entries(keys).filter(([key]) => Object.hasOwn(shape, key))
  const twice = flat.find(([key]) => key in nested)?.[0]
  if (twice) throw invalid(locate([twice]), `${twice} is given both on the location and in its "${section}"; keep one`)
  return { ...nested, ...Object.fromEntries(flat) }
}

/** A location's way of giving the azimuths, the array or the antenna replaces the campaign's other way. */
function sounderOf(shared: SounderKeys, own: SounderKeys): SounderKeys {
  const { azimuthsDeg, azimuthStepDeg, azimuthStartDeg, azimuthCount, pattern, portPatterns, ...rest } = shared
  if (GEOMETRY_KEYS.some((key) => own[key] !== undefined)) for (const key of GEOMETRY_KEYS) rest[key] &&= undefined
  return {
    ...rest,
    ...(!own.azimuthsDeg && { azimuthStepDeg, azimuthStartDeg, azimuthCount }),
    ...(!own.azimuthStepDeg && { azimuthsDeg }),
    ...(!own.antenna && !own.pattern && !own.portPatterns && { pattern, portPatterns }),
    ...own,
  }
}

/** The campaign's keys with the location's own over them, checked as a whole. */
export function recordingKeysOf(
  campaign: CampaignKeys,
  locateInCampaign: Locator,
  entry: LocationEntry,
): { data: DataSpec; sounder: SounderKeys } {
  const own = { data: overrides(entry, 'data'), sounder: overrides(entry, 'sounder') }
  const { file, axes, ...rest } = { ...campaign.data, ...own.data }
  const sounder = sounderOf(campaign.sounder ?? {}, own.sounder)
  const { id } = entry.keys
  if (!file) throw invalid(entry.locate([]), `location "${id}" has no "file"; name its recording`)
  if (!axes) {
    const advice = 'give them under "data", such as axes: [snapshot, tap] ("polarstream inspect" drafts them)'
    throw invalid(entry.locate([]), `location "${id}" has no "axes"; ${advice}`)
  }

  const data = { ...rest, file, axes }
  for (const [key, complaint] of recordingComplaints(data, sounder)) {
    const section = Object.hasOwn(dataKeys.shape, key) ? 'data' : 'sounder'
    const where = key in own[section] ? entry.locate([key]) : locateInCampaign([section, key])
    throw invalid(where, `${complaint} (location "${id}")`)
  }
  return { data, sounder }
}
