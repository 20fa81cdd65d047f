// From a sweep's stored bins to its measured band, with the gaps in it filled.
import { BinInterpolator, powerAt } from '../signal/bin-interpolator.ts'
import { spuriousBins } from '../signal/spurious-bins.ts'
import type { Rows } from './rows.ts'

/** With more of the band missing than this, the rest does not fix what lies between. */
const MOST_MISSING_SHARE = 0.6
/** Spurs stay in their bins, so a few records of a port show them. */
const RECORDS_FOR_SPURS = 4
/** A shorter band leaves too few bins to predict one from. */
const LEAST_BINS_TO_FILL = 8

export interface Repairs {
  /** Bins of the band that no record has, and those that were spurious in some port. */
  missing: number[]
  spurious: number[]
}

/** The stored bins that `band` lists, from the lowest frequency. Those in `ignored` are 0. */
export function bandOf(row: Float64Array, band: number[], ignored: Set<number>): Float64Array {
  const response = new Float64Array(2 * band.length)
  for (let k = 0; k < band.length; k++) {
    if (ignored.has(band[k])) continue
    response[2 * k] = row[2 * band[k]]
    response[2 * k + 1] = row[2 * band[k] + 1]
  }
  return response
}

/** Fills the gaps of responses of `count` bins, [record][port][bin], in place. */
export function bandRepairer(count: number): (responses: Rows, findSpurs: boolean) => Repairs {
  const interpolator = new BinInterpolator(count)
  const bins = Array.from({ length: count }, (_, k) => k)
  const canFill = (missing: number[]) => count >= LEAST_BINS_TO_FILL && missing.length <= MOST_MISSING_SHARE * count

  return (responses, findSpurs) => {
    const all = responses.flat()
    const empty = bins.filter((k) => all.every((response) => !powerAt(response, k)))
    // So many zeros are the values themselves, as in a sweep that holds nothing.
    const missing = canFill(empty) ? empty : []
    const isMissing = new Set(missing)
    const gapsOf = (response: Float64Array) =>
      bins.filter((k) => isMissing.has(k) || Number.isNaN(powerAt(response, k)))
    const spurious = new Set<number>()
    for (const port of responses[0].keys()) {
      const ofPort = responses.map((ports) => ports[port])
      const gaps = ofPort.map(gapsOf)
      const fill = (record: number, spurs: number[]) => {
        const unknown = spurs.length > 0 ? [...new Set([...gaps[record], ...spurs])] : gaps[record]
        // A response that cannot be filled keeps its NaN, and the location fails with that reason.
        if (canFill(unknown)) interpolator.fill(ofPort[record], unknown)
      }
      const first = ofPort.slice(0, RECORDS_FOR_SPURS)
      for (const record of first.keys()) fill(record, [])
      const usable = findSpurs && canFill(missing) && first.every((response) => response.every(Number.isFinite))
      const spurs = usable ? spuriousBins(interpolator, first, missing) : []
      for (let record = spurs.length > 0 ? 0 : first.length; record < ofPort.length; record++) fill(record, spurs)
      for (const k of spurs) spurious.add(k)
    }
    return { missing, spurious: [...spurious].sort((a, b) => a - b) }
  }
}
