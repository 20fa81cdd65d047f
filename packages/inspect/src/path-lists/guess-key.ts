// Which key of a path list a column or a variable holds: its quantity by its name, and its unit by its name or its values.
import { rounded } from '../numbers.ts'

/** Of the finite values. */
export interface Range {
  least: number
  most: number
  complex?: boolean
}

export function rangeOf(values: Iterable<number>): Range {
  const range = { least: Infinity, most: -Infinity }
  for (const value of values) widen(range, value)
  return range
}

export function widen(range: Range, value: number): void {
  // Fill values would hide the unit.
  if (!Number.isFinite(value) || /^-9{3,}$/.test(String(value))) return
  range.least = Math.min(range.least, value)
  range.most = Math.max(range.most, value)
}

export const rangeText = ({ least, most }: Range): string => `${rounded(least, 3)} to ${rounded(most, 3)}`

/** The words of a name: `AoA_az (deg)` and `aoaAzDeg` both give aoa, az and deg. */
export function wordsOf(name: string): string[] {
  const spaced = name
    .normalize('NFKC')
    .replace(/([AEZD])o([AD])/g, (word) => ` ${word.toLowerCase()} `)
    .replace(/\b[AEZ]O[AD](?=[A-Z])/g, '$& ')
    .replace(/dBm|dBW|dB|ToA/g, (word) => ` ${word.toLowerCase()} `)
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
  return spaced.toLowerCase().match(/[a-zμ]+|\d+|°/g) ?? []
}

const PAIRS: Readonly<Record<string, string>> = {
  vv: 'Vv',
  vh: 'Vh',
  hv: 'Hv',
  hh: 'Hh',
  11: 'Vv',
  21: 'Vh',
  12: 'Hv',
  22: 'Hh',
}

export interface KeyGuess {
  key: string
  /** For one half of an amplitude. */
  part?: 'real' | 'imaginary'
  /** For a power or an amplitude whose name gives no polarizations. */
  unpolarized?: boolean
}

function angleKey(has: (pattern: RegExp) => boolean, { least, most }: Range): string | undefined {
  const vertical = has(/^(?:el|elev|elevation|eo[ad]|zo[ad]|zen|zenith|theta)$/)
  if (!vertical && !has(/^(?:az|azi|azim|azimuth|phi|[ad]o[ad])$/)) return undefined
  const largest = Math.max(most, -least)
  const radians = has(/^rad/) || (!has(/^(?:deg|°)/) && largest > 0 && largest <= (vertical ? 3.15 : 6.3))
  const quarterTurn = radians ? 1.571 : 90
  // Some programs call the angle from the zenith an elevation, and some call the elevation theta.
  const fromZenith =
    least >= 0 && (has(/^(?:zo[ad]|zen|zenith|theta)$/) || most > quarterTurn || least > quarterTurn / 2)
  const name = `${vertical ? (fromZenith ? 'zenith' : 'elevation') : 'azimuth'}${radians ? 'Rad' : 'Deg'}`
  return has(/^(?:[aezd]od|dep|departure|tx|t)$/) ? `departure${name[0].toUpperCase()}${name.slice(1)}` : name
}

export function guessKey(name: string, range: Range): KeyGuess | undefined {
  const words = wordsOf(name)
  const has = (pattern: RegExp) => words.some((word) => pattern.test(word))
  if (has(/^(?:spread|rms|mean|std|total|num|n|count|bound|bounded|xpr|relative|doppler|phase|noise|index|idx|id)$/))
    return undefined
  if (has(/^(?:valid|mask)$/)) return { key: 'valid' }
  const angle = range.complex ? undefined : angleKey(has, range)
  if (angle) return { key: angle }
  if (has(/^(?:delays?|taus?|toa|tof)$/) || words.join(' ').startsWith('time of')) {
    const inSeconds = has(/^(?:s|sec|seconds)$/) || (!has(/^[nuμ]s$/) && range.most < 1e-3)
    return { key: has(/^[uμ]s$/) ? 'delayUs' : inSeconds ? 'delayS' : 'delayNs' }
  }
  if (has(/^(?:length|range)$/)) return { key: 'lengthM' }

  const pair = words.map((word) => PAIRS[/^[pamh]?([vh]{2}|\d\d)$/.exec(word)?.[1] ?? '']).find(Boolean)
  const [suffix, unpolarized] = [pair ?? 'Vv', pair === undefined]
  const inDb = has(/^db[mw]?$/) || range.least < -1
  const part = has(/^(?:re|real)$/) ? 'real' : has(/^(?:im|imag)$/) ? 'imaginary' : undefined
  const amplitude =
    /^[ah]$/.test(words[0]) || has(/^(?:amp|ampl|amplitudes?|alpha|coeffs?|coefficients?|mag|magnitude|abs)$/)
  const power = has(/^(?:p|pw|pow|powers?|pwr|gains?|rss|rssi|prx)$/)
  if (has(/^(?:loss|pathloss|pl)$/)) return { key: range.most > 0 ? 'lossDb' : 'pVvDb', unpolarized }
  if (!amplitude && !power && !pair && !(part && words.length === 1)) return undefined
  if (part || range.complex || (amplitude && !inDb)) return { key: `a${suffix}`, part, unpolarized }
  return { key: `p${suffix}${inDb ? 'Db' : ''}`, unpolarized }
}

const quantityOf = (key: string) =>
  key
    .replace(/^(?:lengthM|delay.*)$/, 'delay')
    .replace('lossDb', 'pVv')
    .replace(/^a(?=[VH])/, 'p')
    .replace(/zenith/i, (word) => (word === 'zenith' ? 'elevation' : 'Elevation'))
    .replace(/(?:Deg|Rad|Db)$/, '')

export const isPowerKey = (key: string): boolean => /^p[VH][vh]$/.test(quantityOf(key))

/** One key for each quantity, with its column, or its real and imaginary ones. */
export function assignKeys<Column extends { name: string; range: Range }>(columns: Column[]): Map<string, Column[]> {
  const guesses = columns.flatMap((column) => {
    const guess = guessKey(column.name, column.range)
    return guess ? { column, ...guess } : []
  })
  const matrix = guesses.some(({ key, unpolarized }) => key.startsWith('a') && unpolarized === false)
  const assigned = new Map<string, Column[]>()
  // A polarization in a name is the surer sign, and a delay is more direct than a length.
  const doubt = ({ key, unpolarized }: KeyGuess) => Number(unpolarized === true || key === 'lengthM')
  for (const { column, key: own, part, unpolarized } of guesses.toSorted((a, b) => doubt(a) - doubt(b))) {
    // Beside a polarization matrix, a plain power is the gain that the matrix is relative to.
    const key = matrix && unpolarized && own === 'pVvDb' ? 'gainDb' : own
    if (part === 'imaginary' || [...assigned.keys()].some((other) => quantityOf(other) === quantityOf(key))) continue
    const partner = part && guesses.find((other) => other.key === key && other.part === 'imaginary')
    assigned.set(key, partner ? [column, partner.column] : [column])
  }
  return assigned
}
