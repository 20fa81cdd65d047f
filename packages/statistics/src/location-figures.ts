import { POWER_KEYS, type PowerKey, RAD_PER_DEG, type Settings, wrap } from '@polarstream/core'
import type { LocationFigures, Path, Take } from '@polarstream/schemas'
import {
  type AngleKind,
  byView,
  pathPower,
  polarizedAngleDeg,
  powerOf,
  ratioDb,
  VIEWS,
  type View,
  viewPower,
} from './views.ts'

type AngleSetting = Pick<Settings, 'polarizedAngle'>

/** Eq. 2 about the view's fixed centre, and Eq. 3, in degrees. */
function angleMoments(paths: readonly Path[], view: View, kind: AngleKind) {
  let total = 0
  let first = 0
  let second = 0
  for (const path of paths) {
    const power = viewPower(path, view)
    if (power === null) return null
    const angleDeg = polarizedAngleDeg(path, view, kind) ?? view.centreDeg
    total += power
    first += power * angleDeg
    second += power * (angleDeg - view.centreDeg) ** 2
  }
  return total > 0 ? { spreadDeg: Math.sqrt(second / total), meanDeg: first / total } : null
}

function summed(paths: readonly Path[], key: PowerKey): number | null {
  let total = 0
  for (const path of paths) {
    const power = powerOf(path, key)
    if (power === null) return null
    total += power
  }
  return total
}

/** Delays from the end of the longest stretch without a path, so that a cluster across the wrap stays whole. */
function unwrappedNs(delaysNs: number[], periodNs: number): number[] {
  const wrapped = delaysNs.map((delayNs) => wrap(delayNs, periodNs))
  const sorted = Float64Array.from(wrapped).sort()
  let startNs = sorted[0]
  let longestNs = sorted[0] + periodNs - sorted[sorted.length - 1]
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] - sorted[i - 1] <= longestNs) continue
    longestNs = sorted[i] - sorted[i - 1]
    startNs = sorted[i]
  }
  return wrapped.map((delayNs) => (delayNs < startNs ? delayNs + periodNs : delayNs))
}

function weightedMean(values: number[], weights: number[], term: (offset: number) => number): number {
  // Offsets from a value that has power, so that equal values have a spread of exactly 0.
  const origin = values[weights.findIndex((weight) => weight > 0)]
  let sum = 0
  let total = 0
  for (let i = 0; i < values.length; i++) {
    sum += weights[i] * term(values[i] - origin)
    total += weights[i]
  }
  return sum / total
}

function rmsSpread(values: number[], weights: number[]): number {
  const mean = weightedMean(values, weights, (offset) => offset)
  return Math.sqrt(weightedMean(values, weights, (offset) => (offset - mean) ** 2))
}

/** 3GPP TR 38.901, Annex A: √(-2 ln |Σ P e^jφ / Σ P|), in degrees. This is not the RMS of the wrapped angles. */
function circularSpreadDeg(anglesDeg: number[], weights: number[]): number {
  const length = Math.hypot(
    weightedMean(anglesDeg, weights, (offsetDeg) => Math.cos(offsetDeg * RAD_PER_DEG)),
    weightedMean(anglesDeg, weights, (offsetDeg) => Math.sin(offsetDeg * RAD_PER_DEG)),
  )
  return length >= 1 ? 0 : Math.sqrt(-2 * Math.log(length)) / RAD_PER_DEG
}

/**
 * The figures of one location. One that needs a value which any path lacks is null.
 * `delayPeriodNs` is the length of a circular delay axis; null for one that does not wrap.
 */
export function locationFigures(
  paths: readonly Path[],
  { polarizedAngle }: AngleSetting,
  delayPeriodNs: number | null,
): LocationFigures {
  const moments = byView((view) => angleMoments(paths, view, polarizedAngle))
  const weights = paths.map(pathPower)
  const totalPower = weights.reduce((sum, weight) => sum + weight, 0)
  const column = (key: 'delayNs' | 'azimuthDeg' | 'elevationDeg') =>
    totalPower > 0 && paths.every((path) => path[key] !== null) ? paths.map((path) => path[key] as number) : null
  const [delaysNs, azimuthsDeg, elevationsDeg] = [column('delayNs'), column('azimuthDeg'), column('elevationDeg')]
  return {
    spreadDeg: byView(({ key }) => moments[key]?.spreadDeg ?? null),
    meanAngleDeg: byView(({ key }) => moments[key]?.meanDeg ?? null),
    xprTxVDb: ratioDb(summed(paths, 'pVv'), summed(paths, 'pVh')),
    xprTxHDb: ratioDb(summed(paths, 'pHh'), summed(paths, 'pHv')),
    totalPower: paths.length > 0 ? totalPower : null,
    delaySpreadNs: delaysNs && rmsSpread(delayPeriodNs ? unwrappedNs(delaysNs, delayPeriodNs) : delaysNs, weights),
    azimuthSpreadDeg: azimuthsDeg && circularSpreadDeg(azimuthsDeg, weights),
    elevationSpreadDeg: elevationsDeg && circularSpreadDeg(elevationsDeg, weights),
  }
}

const hasOneAzimuth = (take: Take) => take.recording?.layout.azimuthsDeg.length === 1

/** `locationFigures` with what the sounder implies: its delay period, and no azimuth spread from one azimuth. */
export function takeFigures(take: Take, paths: readonly Path[], settings: AngleSetting): LocationFigures {
  const periodNs = take.recording && (take.recording.layout.taps / take.recording.sounder.sampleRateHz) * 1e9
  const figures = locationFigures(paths, settings, periodNs)
  return hasOneAzimuth(take) ? { ...figures, azimuthSpreadDeg: null } : figures
}

function unmeasuredNote(paths: readonly Path[], missing: PowerKey[]): string {
  const pairs = missing.map((key) => `p_${key.slice(1).toLowerCase()}`).join(', ')
  const somewhere = paths.some((path) => missing.some((key) => path[key] !== null)) ? ' for every path' : ''
  const views = VIEWS.filter(({ vPart, hPart }) => missing.includes(vPart) || missing.includes(hPart))
  const lost =
    views.length === VIEWS.length
      ? 'all polarization figures'
      : `the figures of ${views.map(({ name }) => name).join(', ')}`
  return `${pairs} ${missing.length > 1 ? 'were' : 'was'} not measured${somewhere}, so ${lost} are empty. Total power is that of the measured pairs.`
}

/** Why figures of `takeFigures` are empty or infinite. Locations with the same cause get the same words. */
export function figureNotes(take: Take, paths: readonly Path[]): string[] {
  if (paths.length === 0) return []
  if (paths.every((path) => pathPower(path) === 0)) return ['No path has any power, so every figure is empty.']
  const notes: string[] = []
  const sums = new Map(POWER_KEYS.map((key) => [key, summed(paths, key)]))
  const missing = POWER_KEYS.filter((key) => sums.get(key) === null)
  if (missing.length > 0) notes.push(unmeasuredNote(paths, missing))
  for (const { name, vPart, hPart } of VIEWS) {
    const [v, h] = [sums.get(vPart), sums.get(hPart)]
    if (v === 0 && h === 0) notes.push(`The ${name} view has no power, so its figures are empty.`)
    else if (name.startsWith('tx') && v !== null && h !== null && (v === 0 || h === 0)) {
      notes.push(`One power of the ${name} view is zero in every path, so its narrowband XPR is infinite.`)
    }
  }
  if (paths.some(({ delayNs }) => delayNs === null)) notes.push('Paths lack delays, so the delay spread is empty.')
  if (hasOneAzimuth(take)) notes.push('The sounder has one azimuth, so the azimuth spread is empty.')
  else if (paths.some(({ azimuthDeg }) => azimuthDeg === null))
    notes.push('Paths lack azimuths, so the azimuth spread is empty.')
  if (take.recording?.layout.elements === 1) {
    notes.push('The sounder has one element, so elevations and the elevation spread are empty.')
  } else if (paths.some(({ elevationDeg }) => elevationDeg === null))
    notes.push('Paths lack elevations, so the elevation spread is empty.')
  return notes
}
