// Paths from other tools, or from our own paths.csv. One file may give many locations.

import { EMPTY_PATH, POWER_KEYS, PolarstreamError, wrap } from '@polarstream/core'
import { holdsArrays } from '@polarstream/formats'
import type { Path } from '@polarstream/schemas'
import { malformed } from '../../failures.ts'
import { type PathListKeys, type PlaceKeys, place } from '../../file/campaign-keys.ts'
import { check, type Locator } from '../../file/check.ts'
import { pathsFromArrays, VARIABLE_IN_NAME } from './from-arrays.ts'
import { pathsFromTable } from './from-table.ts'
import { packPaths } from './packed-paths.ts'
import { pathRowFinder } from './padding.ts'
import { holdsPower, PLACE_COLUMNS, type StoredLocation, type StoredPaths } from './stored-paths.ts'
import { checkUnits, type LocationRows, rangeComplaint } from './unit-checks.ts'
import { PATH_UNITS } from './units.ts'

export interface PathListEntry {
  keys: PlaceKeys
  locate: Locator
  paths: () => Path[]
  /** Why this location's rows cannot be read. */
  problem: string | null
  notes: string[]
  polarizedAngle: string | null
}

const SCALED = [...POWER_KEYS, 'pVhBound', 'pHvBound'] as const
const AZIMUTHS = ['azimuthDeg', 'departureAzimuthDeg'] as const

function pathsOf(keys: string[], { location: { values, where }, rows }: LocationRows, mirrored: boolean): Path[] {
  return rows.map((row) => {
    const path = { ...EMPTY_PATH }
    let gain = 1
    for (const [column, key] of keys.entries()) {
      const { quantity, convert } = PATH_UNITS[key]
      const value = values[row * keys.length + column]
      const complaint = rangeComplaint(key, value)
      if (complaint) throw malformed(where(row, column), complaint)
      // Empty means not measured, which holds for all paths of a location or for none.
      const [given, givenFirst] = [!Number.isNaN(value), !Number.isNaN(values[rows[0] * keys.length + column])]
      if ((given !== givenFirst && !quantity.endsWith('Bound')) || (quantity === 'gain' && !given)) {
        const advice = 'give it for every path of the location (no power is 0, or -inf in dB)'
        throw malformed(where(given ? rows[0] : row, column), `a number is missing; ${advice}`)
      }
      if (quantity === 'gain') gain = convert(value)
      else if (given && quantity !== 'valid') path[quantity] = convert(value)
    }
    for (const key of SCALED) if (path[key] !== null) path[key] *= gain
    if (POWER_KEYS.every((key) => path[key] === null) || !SCALED.every((key) => Number.isFinite(path[key] ?? 0))) {
      throw malformed(
        where(row, keys.findIndex(holdsPower)),
        'this path has no finite power; give it one, or remove the row',
      )
    }
    for (const key of AZIMUTHS) if (mirrored && path[key] !== null) path[key] = wrap(-path[key], 360)
    return path
  })
}

function placeKeysOf({ place: own, locate }: StoredLocation, keys: PathListKeys, stored: StoredPaths): PlaceKeys {
  const stated: Record<string, unknown> = { simulated: stored.simulated, ...keys }
  const values = Object.fromEntries(PLACE_COLUMNS.map((key) => [key, own[key] ?? stated[key]]))
  return check(place, { id: `${keys.idPrefix ?? ''}${own.id ?? keys.id}`, ...values }, locate)
}

function absenceNotes(file: string, keys: string[]): string[] {
  const quantities = keys.map((key) => PATH_UNITS[key].quantity)
  const absent = ([...POWER_KEYS, 'delayNs', 'azimuthDeg', 'elevationDeg'] as const).filter(
    (key) => !quantities.includes(key),
  )
  return absent.length > 0
    ? [`${file} has no column for ${absent.join(', ')}; if it should, map it under "columns"`]
    : []
}

export async function readPathList(path: string, keys: PathListKeys) {
  const asArrays = path.includes(VARIABLE_IN_NAME) || holdsArrays(path)
  const stored = await (asArrays ? pathsFromArrays : pathsFromTable)(path, keys)
  const pathRowsOf = pathRowFinder(stored.keys)
  const locations = stored.locations.map((location) => ({ location, rows: pathRowsOf(location) }))
  const { fault, notes: doubts } = checkUnits(keys.file, stored.keys, locations)
  const notes = [...absenceNotes(keys.file, stored.keys), ...doubts]
  const mirrored = (keys.azimuthDirection ?? stored.azimuthDirection) === 'counterclockwise'

  function outcomeOf(own: LocationRows): Pick<PathListEntry, 'paths' | 'problem'> {
    try {
      const paths = own.location.problem ? [] : pathsOf(stored.keys, own, mirrored)
      const none = paths.length === 0 ? `${own.location.locate([])}: no path reaches this location` : null
      const problem = own.location.problem ?? none ?? fault ?? null
      return { paths: packPaths(problem ? [] : paths), problem }
    } catch (error) {
      if (!(error instanceof PolarstreamError)) throw error
      return { paths: packPaths([]), problem: error.message }
    }
  }

  const entries = locations.map((own): PathListEntry => {
    const { locate, polarizedAngle = null } = own.location
    const entry = { keys: placeKeysOf(own.location, keys, stored), locate, notes, polarizedAngle, ...outcomeOf(own) }
    // The stored numbers are let go as the paths are made, so that a large list is not held twice.
    own.location.values = []
    return entry
  })
  return { entries, files: stored.files, warnings: stored.warnings }
}
