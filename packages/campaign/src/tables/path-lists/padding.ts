// Rectangular exports give every location the same number of rows, and fill those that it does not need.
import { holdsPower, type StoredLocation } from './stored-paths.ts'
import { isAmplitude, PATH_UNITS } from './units.ts'

/** Ray tracers write −250 dBm or less for "no power". */
const NO_POWER = 1e-25
/** A row of zeros would be a path of 0 dB. Beside paths weaker than this, it is none. */
const FAR_UNDER_0_DB = 1e-3

/** Returns a function that lists the rows of a location that are paths. */
export function pathRowFinder(keys: string[]): (location: StoredLocation) => number[] {
  const columnsOf = (wanted: (key: string) => boolean) => [...keys.keys()].filter((column) => wanted(keys[column]))
  const holds = (quantity: string) => (key: string) => PATH_UNITS[key].quantity === quantity
  const [[delay], [valid], [gain]] = ['delayNs', 'valid', 'gain'].map((quantity) => columnsOf(holds(quantity)))
  const powers = columnsOf(holdsPower)
  const signed = columnsOf((key) => !isAmplitude(key) && key !== 'valid')
  const angles = columnsOf((key) => /Deg$/.test(PATH_UNITS[key].quantity))

  return ({ values }) => {
    const at = (row: number, column: number) => values[row * keys.length + column]
    const converted = (row: number, column: number) => PATH_UNITS[keys[column]].convert(at(row, column))
    const powerOf = (row: number) =>
      powers.reduce((sum, column) => sum + (Math.abs(converted(row, column)) || 0), 0) *
      (gain === undefined ? 1 : converted(row, gain))
    const isZero = (row: number) => keys.every((_, column) => at(row, column) === 0)

    function isPadding(row: number): boolean {
      if (valid !== undefined && !at(row, valid)) return true
      const delayValue = delay === undefined ? undefined : at(row, delay)
      const isEmpty = keys.every((_, column) => Number.isNaN(at(row, column)))
      if (delayValue === undefined) return isEmpty || (isZero(row) && powerOf(row) === 0)
      // A row with an angle and no number for its power is a path that lacks one.
      const lacksPower =
        powers.every((column) => Number.isNaN(at(row, column))) && angles.some((column) => at(row, column))
      // NaN, 0, −1 or infinity in place of a delay, and no power.
      if (!(delayValue > 0 && delayValue < Infinity) && !(powerOf(row) > NO_POWER) && !lacksPower) return true
      // One fill value, such as −1 or −999, in every column.
      return delayValue <= -1 && signed.length > 1 && signed.every((column) => at(row, column) === delayValue)
    }

    const rows = Array.from({ length: values.length / keys.length }, (_, row) => row).filter((row) => !isPadding(row))
    // Zeros after the last path, as MATLAB's zeros() leaves them in a column of dB.
    const paths = rows.slice(0, rows.findLastIndex((row) => !isZero(row)) + 1)
    const zeros = rows.length - paths.length
    if (zeros !== 1) return paths
    const unlikePath = paths.length > 0 && (angles.length > 0 || paths.every((row) => powerOf(row) < FAR_UNDER_0_DB))
    return unlikePath ? paths : rows
  }
}
