// A path list as its file has it, whatever the format: plain numbers in the file's own units, for each location.
import { invalid } from '../../failures.ts'
import type { Locator } from '../../file/check.ts'
import { PATH_UNITS, type Quantity } from './units.ts'

export type ColumnMap = Partial<Record<string, string | string[]>>

/** These are read only from a column that the campaign file maps: a column of such a name often describes single paths. */
export const MAPPED_ONLY = ['distanceM', 'heightM', 'lineOfSight']

/** The keys of a location that a column may hold. */
export const PLACE_COLUMNS = [
  'area',
  'vehicle',
  'take',
  'lat',
  'lon',
  'heading',
  'exclude',
  'simulated',
  ...MAPPED_ONLY,
]

export interface StoredLocation {
  /** Its `id`, and what the file gives of `PLACE_COLUMNS`. */
  place: Record<string, unknown>
  locate: Locator
  /** Row by row, one number for each of the list's keys. NaN stands for no number. */
  values: ArrayLike<number>
  /** To begin a message about one number. */
  where(row: number, column: number): string
  /** Why its rows cannot be read. */
  problem?: string
  /** The setting with which polarstream wrote these paths, if it did. */
  polarizedAngle?: string
}

export interface StoredPaths {
  /** The key of `PATH_UNITS` for each column. */
  keys: string[]
  locations: StoredLocation[]
  /** Of the program that wrote the file, where it is known. */
  azimuthDirection?: 'counterclockwise'
  simulated?: boolean
  files: string[]
  warnings: string[]
}

/** The keys of `PATH_UNITS` that a column map names. No quantity may have two. */
export function mappedKeys(path: string, named: ColumnMap): string[] {
  const keys = new Map<Quantity, string>()
  for (const [key, { quantity }] of Object.entries(PATH_UNITS)) {
    if (!named[key]) continue
    if (keys.has(quantity)) throw invalid(path, `its "columns" has both ${keys.get(quantity)} and ${key}; keep one`)
    keys.set(quantity, key)
  }
  return [...keys.values()]
}

export const holdsPower = (key: string): boolean => /^p[VH][vh]$/.test(PATH_UNITS[key].quantity)
export const POWER_ADVICE = 'map them under "columns", as pVv (linear), pVvDb or aVv (an amplitude)'
