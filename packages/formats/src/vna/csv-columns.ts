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
  ['real', /^(?:re|real|realteil|i)$/],
  ['imaginary', /^(?:im|imag|imaginary|imaginärteil|q)$/],
  ['db', /^(?:db|dbm|log|logmag|logm|mlog|magdb|dbmag)$/],
  ['radians', /^(?:(?:phase)?rad|radians?)$/],
  ['degrees', /^(?:(?:phase)?deg|degrees?|°)$/],
  ['phase', /^(?:phase|phas|ang|angle|arg|phi)$/],
  ['magnitude', /^(?:mag|magnitude|lin|linear|linmag|linm|mlin|abs|amplitude)$/],
]
/** Keysight writes (U) after a number that has no unit. */
const FILLER = /^(?:u|part|unwrapped)$/
const FREQUENCY = /^(?:f|freq|frequency|frequencies|frequenz|fr[eé]quence|frecuencia|stimulus|周波数)(?:[kmgt]?hz)?$/
const PARAMETER = /s(?:[dcs]{2})?\d\d+(?:_\d+(?!\d))?|s\d_\d+/i

/** Rohde & Schwarz puts the part before the trace's name: `re:Trc1_S21` on newer analysers, `reTrc1_S21` on the ZVA. */
const ROHDE_SCHWARZ = /^(re|im|mag|db|ang):?((?:Trc|Mem)\d\S*|[A-Z]\w*_S\w+)$/

export const isRohdeSchwarz = ({ heading }: Column): boolean => ROHDE_SCHWARZ.test(heading)

/** Spells out what some programs write in their own way. */
function spelledOut(heading: string): string {
  const [, part, trace] = ROHDE_SCHWARZ.exec(heading) ?? []
  // Only in this form is `ang` known to be in degrees.
  if (part) return `${part === 'ang' ? 'deg' : part} ${trace}`
  return heading
    .normalize('NFKC')
    .replace(/\bS[([](\d),(\d)[)\]]/i, 'S$1$2')
    .replace(/\|([^|]+)\|/, 'mag $1')
    .replace('∠', 'angle ')
}

export function parseColumn(heading: string): Column {
  const plain = spelledOut(heading)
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
