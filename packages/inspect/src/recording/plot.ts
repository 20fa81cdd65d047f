// A delay profile, drawn with text.
import { toDb } from '@polarstream/core'
import { indexOfLargest, median, rounded } from '../numbers.ts'

const COLUMNS = 72
const BLOCKS = ' ▁▂▃▄▅▆▇█'
const DEEPEST_DB = 80

/** `tapNs` is the time from tap to tap, if it is known. Each column shows the highest of its taps. */
export function plotProfile(powers: Float64Array, rows: number, tapNs?: number): string[] {
  const peak = indexOfLargest(powers)
  if (!(powers[peak] > 0)) return ['  All its values are 0, or are not numbers.']
  const heightDb = toDb(powers[peak] / median(powers))
  const stepDb = Math.ceil(Math.min(DEEPEST_DB, heightDb + 4) / rows)
  const width = powers.length < COLUMNS ? Math.floor(COLUMNS / powers.length) * powers.length : COLUMNS
  const levelsDb = Array.from({ length: width }, (_, column) => {
    const from = Math.floor((column * powers.length) / width)
    const own = powers.subarray(from, Math.max(from + 1, Math.floor(((column + 1) * powers.length) / width)))
    return toDb(own[indexOfLargest(own)] / powers[peak])
  })
  const bars = Array.from({ length: rows }, (_, row) => {
    const eighths = levelsDb.map((db) => Math.max(0, Math.min(8, Math.round(8 * (db / stepDb + row + 1)))))
    return `${`${-row * stepDb} dB`.padStart(8)} ┤${eighths.map((count) => BLOCKS[count]).join('')}`
  })
  const delay = (tap: number) => (tapNs ? `${rounded(tap * tapNs, 4)} ns` : `tap ${tap}`)
  const [first, last] = [delay(0), delay(powers.length - 1)]
  const where = tapNs ? `${delay(peak)} (tap ${peak})` : delay(peak)
  const height = heightDb < 200 ? `${heightDb.toFixed(1)} dB above the median` : 'and most taps are empty'
  return [
    ...bars,
    `${' '.repeat(10)}${first}${last.padStart(width - first.length)}`,
    `  The peak is at ${where}, ${height}.`,
  ]
}
