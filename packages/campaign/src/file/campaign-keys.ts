// The keys of the campaign file, but for those of `sounder` and `data`.
import * as z from 'zod'
import { PLACE_COLUMNS } from '../tables/path-lists/stored-paths.ts'
import { isAmplitude, PATH_UNITS } from '../tables/path-lists/units.ts'
import { dataKeys, sounderKeys } from './recording-keys.ts'
import {
  between,
  fileOrMap,
  flag,
  flagOrReason,
  identifier,
  mapOf,
  optional,
  positive,
  sight,
  text,
  whole,
} from './values.ts'

const placeKeys = {
  area: optional(identifier, 'The locations of an area share a base station.'),
  vehicle: optional(identifier, 'The vehicle that measured it; van-1 by default.'),
  take: optional(whole(1), 'Attempt at this location, from 1. A higher take replaces a lower one.'),
  lat: optional(between(-90, 90), 'Latitude in degrees north (WGS 84).'),
  lon: optional(between(-180, 180), 'Longitude in degrees east (WGS 84).'),
  heading: optional(between(-360, 360), 'Compass bearing of rotator reading 0, in degrees clockwise from north.'),
  exclude: optional(flagOrReason, 'true, or a reason, keeps the location out of area figures.'),
  distanceM: optional(
    positive,
    'Straight distance from the base station in metres. The default is computed from lat and lon.',
  ),
  heightM: optional(
    between(-1e3, 1e5),
    'Height of the Rx antenna in metres, measured from the same level as that of the base station. The default is 1.5.',
  ),
  lineOfSight: optional(sight, 'true or LOS where the base station is in sight, and false or NLOS where it is not.'),
}

export const place = mapOf({
  id: identifier.describe('Name of the location, unique in the campaign.'),
  ...placeKeys,
  simulated: optional(flag, 'Whether this location is simulated. The default is the value of the campaign.'),
})

export const locationKeys = mapOf({
  ...place.shape,
  ...dataKeys.shape,
  ...sounderKeys.shape,
  data: optional(dataKeys, 'Keys of `data` for this location; they may also be written directly next to `id`.'),
  sounder: optional(
    sounderKeys,
    'Keys of `sounder` for this location; they may also be written directly next to `id`.',
  ),
})

const encoding = optional(text, 'The text encoding, if it cannot be detected, such as windows-1252.')
const sheet = optional(text, 'The sheet of a workbook; by default the one whose headings fit.')
const column = text.meta({ type: ['string', 'number'] })

/** The keys whose values fit one cell of a logbook. */
export const LOGBOOK_KEYS = [
  ...(['id', 'area', 'vehicle', 'take', 'lat', 'lon', 'heading', 'exclude', 'simulated'] as const),
  ...(['distanceM', 'heightM', 'lineOfSight', 'systemGainDb'] as const),
  ...(['file', 'variable', 'imaginaryVariable', 'calibration', 'scale', 'snapshots'] as const),
  ...(['frequencyStepHz', 'frequencyOffsetHz'] as const),
  ...(['carrierHz', 'sampleRateHz', 'chipRateHz', 'elementSpacingWavelengths', 'fullScale', 'elementOrder'] as const),
  ...(['azimuthStepDeg', 'azimuthStartDeg', 'azimuthCount', 'azimuthDirection', 'fullCircle'] as const),
]

export const logbookKeys = fileOrMap(
  mapOf({
    file: text.describe('CSV or .xlsx logbook with one row per location, relative to the campaign file.'),
    columns: optional(
      mapOf(Object.fromEntries(LOGBOOK_KEYS.map((key) => [key, column.optional()]))),
      'The heading for each key, where it is not the key itself.',
    ),
    encoding,
    sheet,
  }),
)

const parts = z.union([column, z.tuple([column, column])], 'must be a column, or two: [real, imaginary]')

const pathColumns = mapOf({
  location: optional(
    z.union([column, z.array(column).min(1)], 'must be a column or a list of columns'),
    'The location of a path; the values of several columns are joined with "-".',
  ),
  ...Object.fromEntries(PLACE_COLUMNS.map((key) => [key, optional(column, `The location's ${key}.`)])),
  ...Object.fromEntries(
    Object.entries(PATH_UNITS).map(([key, { description }]) => [
      key,
      optional(isAmplitude(key) ? parts : column, description),
    ]),
  ),
})

const pathListKeys = fileOrMap(
  mapOf({
    file: text.describe(
      "A table with one row per path, a ray tracer's file, or arrays; relative to the campaign file.",
    ),
    columns: optional(
      pathColumns,
      'The heading for each key, where it is not the key itself; or its array, as in tau[rx, path].',
    ),
    id: optional(identifier, 'The location, if the file holds only one.'),
    idPrefix: optional(
      identifier,
      'Text to put before each id, so that these locations differ from others of the same name.',
    ),
    ...placeKeys,
    simulated: optional(flag, 'Whether these paths are simulated. The default is the value of the campaign.'),
    carrierHz: optional(positive, "Carrier frequency in Hz; the sounder's by default."),
    azimuthDirection: sounderKeys.shape.azimuthDirection,
    encoding,
    sheet,
    systemGainDb: optional(
      between(-400, 400),
      'Power in dB of a path without loss: 0 for gains, or the Tx power for received powers.',
    ),
  }),
)

const baseStation = mapOf({
  area: optional(
    identifier,
    'The area that it serves. Without this key, it serves every area that has no base station of its own.',
  ),
  lat: between(-90, 90).describe('Latitude in degrees north (WGS 84).'),
  lon: between(-180, 180).describe('Longitude in degrees east (WGS 84).'),
  heightM: optional(between(-1e3, 1e5), 'Height of its antenna in metres. Without it, distances are along the ground.'),
})

const archivedKeys = mapOf({
  folder: text.describe('The folder of one take, relative to the campaign file.'),
  area: optional(identifier, 'Replaces the stored area.'),
  exclude: optional(flagOrReason, 'true, a reason or false; replaces the stored exclusion.'),
})

export const campaignKeys = mapOf({
  campaign: identifier.describe('Name of the campaign.'),
  simulated: optional(flag, 'Marks every result as simulated.'),
  sounder: optional(sounderKeys, 'The instrument.'),
  data: optional(dataKeys, 'How the recordings are stored.'),
  locations: optional(
    z.union([z.array(locationKeys), logbookKeys], 'must be a list of locations, or the name of a logbook'),
    'The stops: a list, or a CSV or .xlsx logbook.',
  ),
  pathLists: optional(
    z.array(pathListKeys, 'must be a list'),
    'Paths from other programs. Only the statistics are computed for them.',
  ),
  archived: optional(z.array(archivedKeys, 'must be a list'), 'Takes that "polarstream archive" has written.'),
  baseStations: optional(
    z.array(baseStation, 'must be a list'),
    'The positions of the transmitters, from which the distances are computed.',
  ),
})

export type CampaignKeys = z.output<typeof campaignKeys>
export type PlaceKeys = z.output<typeof place>
export type LocationKeys = z.output<typeof locationKeys>
export type LogbookKeys = z.output<typeof logbookKeys>
export type PathListKeys = z.output<typeof pathListKeys>
