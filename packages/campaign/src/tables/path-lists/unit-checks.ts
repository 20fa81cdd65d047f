// A column has one unit in all its rows, so what any row shows about that unit holds for every location in the file.
import type { StoredLocation } from './stored-paths.ts'
import { PATH_UNITS, rangeOf } from './units.ts'

export interface LocationRows {
  location: StoredLocation
  /** Those that are paths. */
  rows: number[]
}

interface Survey {
  key: string
  count: number
  least: number
  most: number
  /** The widest range within one location. */
  span: number
  /** To begin a message about the column. */
  where: string
  /** The complaint about the first value that is out of range. */
  outOfRange?: string
}

export function rangeComplaint(key: string, value: number): string | undefined {
  const [least, most] = rangeOf(key)
  if (!(value < least || value > most)) return undefined
  const { advice } = PATH_UNITS[key]
  return `${value} is out of range for ${key}${advice ? `; ${advice}` : ''}`
}

function surveyOf(keys: string[], column: number, locations: LocationRows[]): Survey {
  const survey: Survey = { key: keys[column], count: 0, least: Infinity, most: -Infinity, span: 0, where: '' }
  for (const { location, rows } of locations) {
    let [least, most] = [Infinity, -Infinity]
    for (const row of rows) {
      const value = location.values[row * keys.length + column]
      if (!Number.isFinite(value)) continue
      survey.count++
      survey.where ||= location.where(row, column)
      least = Math.min(least, value)
      most = Math.max(most, value)
      const complaint = !survey.outOfRange && rangeComplaint(survey.key, value)
      if (complaint) survey.outOfRange = `${location.where(row, column)}: ${complaint}`
    }
    survey.least = Math.min(survey.least, least)
    survey.most = Math.max(survey.most, most)
    survey.span = Math.max(survey.span, most - least)
  }
  return survey
}

/** A value this little out of range is a rounding error, or a power from which the noise was subtracted. */
const SLIGHT_EXCESS = 0.01
/** Paths of one location that differ by this much differ by 3,000 km. */
const IMPOSSIBLE_SPAN_NS = 1e7
const DOUBTFUL_SPAN_NS = 2e5

const shown = (value: number) => Number(value.toPrecision(3))

/** Why no location can be trusted. */
function faultOf({ key, least, most, span, where, outOfRange }: Survey): string | undefined {
  const { quantity, convert, mistakenFor } = PATH_UNITS[key]
  if (outOfRange) {
    const [low, high] = rangeOf(key)
    const fitsOtherUnit = mistakenFor && least >= mistakenFor[0] && most <= mistakenFor[1]
    const clearlyOut = Math.max(low - least, most - high) > SLIGHT_EXCESS
    return fitsOtherUnit && clearlyOut ? `${outOfRange} (so this column may be wrong for every location)` : undefined
  }
  if (quantity !== 'delayNs') return undefined
  const largest = Math.max(most, -least)
  if (key !== 'delayS' && largest > 0 && largest < 1e-3)
    return `${where}: no value of this column is above ${shown(largest)}, which is too small for ${key}; if they are seconds, map it to delayS`
  if (convert(span) > IMPOSSIBLE_SPAN_NS)
    return `${where}: as ${key}, the paths of one location would lie ${shown(convert(span) / 1e6)} ms apart; is the unit right?`
  return undefined
}

/** What is possible, but more often a slip. */
function doubtOf({ key, count, least, most, span, outOfRange }: Survey): string | undefined {
  const { quantity, convert } = PATH_UNITS[key]
  if (outOfRange) return `another location's ${key} is out of range, so check this one's too (${outOfRange})`
  if (count < 2 || least === most) return undefined
  const all = `every ${key} lies between ${shown(least)} and ${shown(most)}`
  const within = (low: number, high: number) => least >= low && most <= high
  const inRadians = `${all}; if they are radians, map the column to ${key.replace('Deg', 'Rad')}`
  if (/azimuthDeg$/i.test(key) && within(-6.3, 6.3) && most - least > 0.5) return inRadians
  if (/zenithDeg$/i.test(key) && within(0, 3.15)) return inRadians
  if (/elevationDeg$/i.test(key) && within(-1.58, 1.58) && count > 5 && span > 0.5) return inRadians
  if (/elevation(Deg|Rad)$/i.test(key) && convert(least) > 45 && convert(most) > 75)
    return `${all}; if they count from the zenith, map the column to ${key.replace('elevation', 'zenith').replace('Elevation', 'Zenith')}`
  if (/^p.*Db$/.test(key) && within(0, 1)) return `${all}; if they are linear, map the column to ${key.slice(0, -2)}`
  if (quantity === 'delayNs' && (convert(span) > DOUBTFUL_SPAN_NS || (key === 'delayNs' && within(0, 2))))
    return `${all}; is the unit right?`
  return undefined
}

/** A fault that fails every location, and notes for all of them. */
export function checkUnits(file: string, keys: string[], locations: LocationRows[]) {
  const surveys = keys.map((_, column) => surveyOf(keys, column, locations)).filter(({ count }) => count > 0)
  const fault = surveys.map(faultOf).find(Boolean)
  return {
    fault,
    notes: fault ? [] : surveys.flatMap((survey) => doubtOf(survey) ?? []).map((doubt) => `${file}: ${doubt}`),
  }
}
