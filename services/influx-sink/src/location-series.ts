// The three series of a location. Fields that locations.csv and paths.csv also have carry the names they have there.
import { floatsOf, settingsOf, toDb, wrap } from '@polarstream/core'
import { FIGURES, figureValue, gradeOf, notesOf, type StandingLocation, verdictOf } from '@polarstream/results'
import type { LocationResult, Pictures } from '@polarstream/schemas'
import { pathPower, pathXprBoundDb, pathXprDb, polarizedAngleDeg, VIEWS } from '@polarstream/statistics'
import type { Row, SeriesContent } from './series.ts'
import { tagValue } from './tag-value.ts'

const MOST_PROFILE_ROWS = 1024

const tagsOf = ({ analysis, take }: LocationResult) => ({
  campaign: take.campaign,
  analysis: analysis.name,
  location: take.location,
})

/** Area and vehicle are fields: as tags, a retake elsewhere would start a second series. */
export function placeFields({ location, area, vehicle }: { location: string; area: string; vehicle: string }): Row {
  return {
    area: tagValue(area),
    vehicle: tagValue(vehicle),
    location_name: location,
    area_name: area,
    vehicle_name: vehicle,
  }
}

function locationRow(location: StandingLocation): Row {
  const { result, status, counted } = location
  const { take } = result
  const { estimator, polarizedAngle } = settingsOf(result.analysis)
  return {
    ...placeFields(take),
    status,
    counted,
    grade: gradeOf(location),
    verdict: verdictOf(location),
    notes: notesOf(location).join(' '),
    simulated: take.simulated,
    estimator,
    polarized_angle: polarizedAngle,
    take: take.take,
    sweeps: result.sweeps,
    lat_deg: take.latDeg,
    lon_deg: take.lonDeg,
    ...Object.fromEntries(FIGURES.map((figure) => [figure.column, figureValue(figure, result)])),
  }
}

function pathRows({ paths, take, analysis, figures }: LocationResult): Row[] {
  const kind = settingsOf(analysis).polarizedAngle
  return paths.map((path) => ({
    delay_ns: path.delayNs,
    azimuth_deg: path.azimuthDeg,
    elevation_deg: path.elevationDeg,
    bearing_deg:
      take.headingDeg === null || path.azimuthDeg === null ? null : wrap(take.headingDeg + path.azimuthDeg, 360),
    relative_power_db: figures.totalPower ? toDb(pathPower(path) / figures.totalPower) : null,
    p_vv: path.pVv,
    p_vh: path.pVh,
    p_hv: path.pHv,
    p_hh: path.pHh,
    ...Object.fromEntries(VIEWS.map((view) => [`theta_${view.name}_deg`, polarizedAngleDeg(path, view, kind)])),
    path_xpr_tx_v_db: pathXprDb(path, 'V'),
    path_xpr_tx_h_db: pathXprDb(path, 'H'),
    path_xpr_tx_v_min_db: pathXprBoundDb(path, 'V'),
    path_xpr_tx_h_min_db: pathXprBoundDb(path, 'H'),
  }))
}

/** The strongest tap of each bin. */
function thinnedProfile({ totalProfileDb }: Pictures) {
  const powersDb = floatsOf(totalProfileDb)
  const tapsPerBin = Math.ceil(powersDb.length / MOST_PROFILE_ROWS)
  const taps = new Uint32Array(Math.ceil(powersDb.length / tapsPerBin)).map((_, bin) => bin * tapsPerBin)
  powersDb.forEach((powerDb, tap) => {
    const bin = Math.floor(tap / tapsPerBin)
    if (powerDb > powersDb[taps[bin]]) taps[bin] = tap
  })
  return { taps, powersDb: Float32Array.from(taps, (tap) => powersDb[tap]) }
}

/** The profile, then the two ends of the level lines. */
function profileRows({ pictures, take: { recording } }: LocationResult): Row[] {
  if (!pictures || !recording) return []
  const { taps, powersDb } = thinnedProfile(pictures)
  const levels = {
    noise_db: pictures.noiseDb,
    noise_threshold_db: pictures.noiseThresholdDb,
    range_threshold_db: pictures.rangeThresholdDb,
  }
  const delayNs = (tap: number) => (tap / recording.sounder.sampleRateHz) * 1e9
  return [
    ...Array.from(taps, (tap, bin) => ({ delay_ns: delayNs(tap), power_db: powersDb[bin] })),
    ...[0, taps[taps.length - 1]].map((tap) => ({ delay_ns: delayNs(tap), ...levels })),
  ]
}

export const LOCATION_MEASUREMENTS = ['location', 'path', 'delay_profile']

export function locationSeries(location: StandingLocation): SeriesContent {
  return { measurement: 'location', tags: tagsOf(location.result), rows: () => [locationRow(location)] }
}

export function pathSeries(result: LocationResult): SeriesContent {
  return { measurement: 'path', tags: tagsOf(result), rows: () => pathRows(result) }
}

export function profileSeries(result: LocationResult): SeriesContent {
  return { measurement: 'delay_profile', tags: tagsOf(result), rows: () => profileRows(result) }
}
