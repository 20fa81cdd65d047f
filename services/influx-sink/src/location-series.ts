// The three series of a location. Fields that locations.csv and paths.csv also have carry the names they have there.
import { floatsOf, settingsOf, toDb, wrap } from '@polarstream/core'
import { FIGURES, figureValue, notesOf, type StandingLocation, verdictOf } from '@polarstream/results'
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

/** The verdict in a word, for colouring and counting. */
function gradeOf({ status, result }: StandingLocation): string {
  if (status === 'failed' || status === 'excluded') return status
  return status === 'partial' || result.findings.length > 0 ? 'in doubt' : 'good'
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

/** A copy of the strongest tap of each bin, so that the message and its pictures need not be kept. */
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
function profileRows(pictures: Pictures, sampleRateHz: number): () => Row[] {
  const { taps, powersDb } = thinnedProfile(pictures)
  const levels = {
    noise_db: pictures.noiseDb,
    noise_threshold_db: pictures.noiseThresholdDb,
    range_threshold_db: pictures.rangeThresholdDb,
  }
  const at = (tap: number) => ({ delay_ns: (tap / sampleRateHz) * 1e9 })
  return () => [
    ...Array.from(taps, (tap, bin) => ({ ...at(tap), power_db: powersDb[bin] })),
    ...[0, taps[taps.length - 1]].map((tap) => ({ ...at(tap), ...levels })),
  ]
}

const noRows = (): Row[] => []

export function locationSeries(location: StandingLocation): SeriesContent {
  return { measurement: 'location', tags: tagsOf(location.result), rows: () => [locationRow(location)] }
}

export function pathSeries(result: LocationResult): SeriesContent {
  return { measurement: 'path', tags: tagsOf(result), rows: () => pathRows(result) }
}

export function profileSeries(result: LocationResult): SeriesContent {
  const { pictures, take } = result
  const rows = pictures && take.recording ? profileRows(pictures, take.recording.sounder.sampleRateHz) : noRows
  return { measurement: 'delay_profile', tags: tagsOf(result), rows }
}
