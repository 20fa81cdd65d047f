// What the heading of a column in a VNA's CSV file says it holds.
import { HZ_PER_UNIT } from './trace.ts'

/** `phase` is an angle of no stated unit. */
export type Part = 'real' | 'imaginary' | 'db' | 'magnitude' | 'degrees' | 'radians' | 'phase'

export type Column =
  | { role: 'frequency'; heading: string; hzPerUnit: number | undefined }
  | { role: 'index'; heading: string }
  | { role: 'value'; heading: string; part: Part | undefined; parameter: string | undefined; label: string }

/** The first that matches wins: `Mag (dB)` is in dB, and `Phase (deg)` in degrees. */
const PARTS: [Part, RegExp][] = [
  ['real', /^(?:re|real|i)$/],
  ['imaginary', /^(?:im|imag|imaginary|q)$/],
  ['db', /^(?:db|dbm|log|logmag|logm|mlog|magdb|dbmag)$/],
  ['radians', /^(?:(?:phase)?rad|radians?)$/],
  ['degrees', /^(?:(?:phase)?deg|degrees?|°|ang)$/],
  ['phase', /^(?:phase|phas|angle|arg|phi)$/],
  ['magnitude', /^(?:mag|magnitude|lin|linear|linmag|linm|mlin|abs|amplitude)$/],
]
/** Keysight writes (U) after a number that has no unit. */
const FILLER = /^(?:u|part|unwrapped)$/
const FREQUENCY = /^(?:f|freq|frequency|frequenz|stimulus|周波数)(?:[kmgt]?hz)?$/
const PARAMETER = /s(?:[dcs]{2})?\d\d+(?:_\d+(?!\d))?|s\d_\d+/i

export function parseColumn(heading: string): Column {
  // S(2,1) and S[2,1] are what simulators call S21.
  const plain = heading.normalize('NFKC').replace(/\bS[([](\d),(\d)[)\]]/i, 'S$1$2')
  const parameter = PARAMETER.exec(plain)?.[0].toUpperCase()
  const words = plain.replace(PARAMETER, ' ').match(/[\p{L}]+|\d+|°/gu) ?? []
  const lower = words.map((word) => word.toLowerCase())
  if (!parameter && FREQUENCY.test(lower[0] ?? '')) {
    const unit = lower.map((word) => /[kmgt]?hz$/.exec(word)?.[0]).find(Boolean)
    return { role: 'frequency', heading, hzPerUnit: HZ_PER_UNIT.get(unit ?? '') }
  }
  if (/^(?:pnt|points?|index|no|n|)$/.test(lower.join('')) && !parameter) return { role: 'index', heading }
  const part = PARTS.find(([, pattern]) => lower.some((word) => pattern.test(word)))?.[0]
  const rest = words.filter((_, at) => !FILLER.test(lower[at]) && !PARTS.some(([, pattern]) => pattern.test(lower[at])))
  return { role: 'value', heading, part, parameter, label: [rest.join(''), parameter].filter(Boolean).join('_') }
}
