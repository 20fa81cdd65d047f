import { measuredAngles } from '@polarstream/array'
import { POWER_KEYS, type PowerKey, type Settings } from '@polarstream/core'
import type { DiffusePart, LocationFigures, Path, Take } from '@polarstream/schemas'
import { fadingMoments, fadingPowers } from './diffuse.ts'
import { linkFigures, pathLossDb } from './link-figures.ts'
import { circularMoments, linearMoments, type Part, unwrapped } from './spreads.ts'
import {
  type AngleKind,
  byView,
  type Powers,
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
export function angleMoments(paths: readonly Powers[], view: View, kind: AngleKind, diffuse: Powers | null = null) {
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
  if (diffuse) {
    const power = viewPower(diffuse, view)
    if (power === null) return null
    const moments = fadingMoments(fadingPowers(diffuse, view, kind))
    total += power
    first += view.centreDeg === 0 ? moments.first : view.centreDeg * power - moments.first
    second += moments.second
  }
  return total > 0 ? { spreadDeg: Math.sqrt(second / total), meanDeg: first / total } : null
}

function summed(parts: readonly Powers[], key: PowerKey): number | null {
  let total = 0
  for (const part of parts) {
    const power = powerOf(part, key)
    if (power === null) return null
    total += power
  }
  return total
}

const SPREAD_KEYS = {
  delayNs: 'delaySpreadNs',
  azimuthDeg: 'azimuthSpreadDeg',
  elevationDeg: 'elevationSpreadDeg',
} as const

/** The paths and the diffuse part along one axis; null if any lacks a value there, or none has power. */
function partsAlong(key: keyof typeof SPREAD_KEYS, paths: readonly Path[], diffuse: DiffusePart | null): Part[] | null {
  const parts = paths.map((path) => ({ power: pathPower(path), mean: path[key], spread: 0 }))
  if (diffuse) parts.push({ power: pathPower(diffuse), mean: diffuse[key], spread: diffuse[SPREAD_KEYS[key]] ?? 0 })
  return parts.some(({ power }) => power > 0) && parts.every((part): part is Part => part.mean !== null) ? parts : null
}

/**
 * The figures of one location, from its paths and its diffuse part. One that needs a value which any of them lacks is
 * null. `delayPeriodNs` is the length of a circular delay axis; null for one that does not wrap.
 */
export function locationFigures(
  paths: readonly Path[],
  { polarizedAngle }: AngleSetting,
  delayPeriodNs: number | null,
  diffuse: DiffusePart | null = null,
): LocationFigures {
  const moments = byView((view) => angleMoments(paths, view, polarizedAngle, diffuse))
  const all: readonly Powers[] = diffuse ? [...paths, diffuse] : paths
  const delays = partsAlong('delayNs', paths, diffuse)
  const azimuths = partsAlong('azimuthDeg', paths, diffuse)
  const elevations = partsAlong('elevationDeg', paths, diffuse)
  return {
    spreadDeg: byView(({ key }) => moments[key]?.spreadDeg ?? null),
    meanAngleDeg: byView(({ key }) => moments[key]?.meanDeg ?? null),
    xprTxVDb: ratioDb(summed(all, 'pVv'), summed(all, 'pVh')),
    xprTxHDb: ratioDb(summed(all, 'pHh'), summed(all, 'pHv')),
    totalPower: all.length > 0 ? all.reduce((sum, part) => sum + pathPower(part), 0) : null,
    delaySpreadNs: delays && linearMoments(delayPeriodNs ? unwrapped(delays, delayPeriodNs) : delays).spread,
    azimuthSpreadDeg: azimuths && circularMoments(azimuths).spread,
    elevationSpreadDeg: elevations && circularMoments(elevations).spread,
    diffuseShare: null,
    profileDelaySpreadNs: null,
    profileXprTxVDb: null,
    profileXprTxHDb: null,
    ...linkFigures(paths, diffuse),
    pathLossDb: null,
  }
}

const hasOneAzimuth = ({ recording }: Take) => recording !== null && !measuredAngles(recording).hasAzimuth

/** `locationFigures` with what the sounder implies: its delay period, and no azimuth spread from one azimuth. */
export function takeFigures(
  take: Take,
  paths: readonly Path[],
  settings: AngleSetting,
  diffuse: DiffusePart | null = null,
): LocationFigures {
  const periodNs = take.recording && (take.recording.layout.taps / take.recording.sounder.sampleRateHz) * 1e9
  const figures = locationFigures(paths, settings, periodNs, diffuse)
  figures.pathLossDb = pathLossDb(take, diffuse ? [...paths, diffuse] : paths)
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
  if (take.recording?.layout.elements === 1 && !measuredAngles(take.recording).hasElevation) {
    notes.push('The sounder has one element, so elevations and the elevation spread are empty.')
  } else if (paths.some(({ elevationDeg }) => elevationDeg === null))
    notes.push('Paths lack elevations, so the elevation spread is empty.')
  return notes
}
