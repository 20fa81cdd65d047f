import { HZ_PER_UNIT, type Notation } from './trace.ts'

export interface TouchstoneOptions {
  hzPerUnit: number
  parameter: string
  notation: Notation
  referenceOhms: number
}

/** Units of a first column that is not a frequency. Some analysers write them for a sweep over time or power. */
const OTHER_SWEEPS: [RegExp, string][] = [
  [/^(?:[mnpuµ]s|secs?|seconds?)$/, 'time'],
  [/^(?:dbm|m?w)$/, 'power'],
]

export interface OptionLine {
  options: TouchstoneOptions
  /** The words that are no option, as written. */
  strayWords: string[]
  /** What the first column holds, where it is not frequency. */
  sweptOver?: string
}

/** A line such as `# GHz S RI R 50`, whose words may come in any order or be left out. Undefined for a remark. */
export function parseOptionLine(line: string): OptionLine | undefined {
  if (!line.startsWith('#')) return undefined
  const options: TouchstoneOptions = { hzPerUnit: 1e9, parameter: 'S', notation: 'ma', referenceOhms: 50 }
  const parsed: OptionLine = { options, strayWords: [] }
  const words = line.slice(1).match(/[^\s;]+/g) ?? []
  const seen = new Set<string>()
  for (const written of words) {
    const word = written.toLowerCase()
    const hzPerUnit = HZ_PER_UNIT.get(word)
    const ohms = Number(word.replace(',', '.'))
    const sweep = OTHER_SWEEPS.find(([unit]) => unit.test(word))?.[1]
    if (hzPerUnit) options.hzPerUnit = hzPerUnit
    else if (sweep) parsed.sweptOver = sweep
    else if (/^[syzhg]$/.test(word)) {
      // An "s" before the parameter is in the position of the unit, so it means seconds.
      if (seen.has('s') && !words.some((other) => /hz$/i.test(other))) parsed.sweptOver = 'time'
      options.parameter = word.toUpperCase()
    } else if (word === 'ri' || word === 'ma' || word === 'db') options.notation = word
    else if (seen.has('r') && ohms >= 0) options.referenceOhms = ohms
    // Some simulators write a complex reference, as in `R (50+0j)`.
    else if (word !== 'r' && !(seen.has('r') && /^\(.*j\)$/.test(word))) parsed.strayWords.push(written)
    seen.add(word)
  }
  const flawed = parsed.strayWords.length > 0 || parsed.sweptOver
  const statesNotation = ['ri', 'ma', 'db'].some((notation) => seen.has(notation))
  return !flawed || (statesNotation && words.length > 2 && parsed.strayWords.length < words.length / 2)
    ? parsed
    : undefined
}

/** Version 1 files hold impedances and admittances relative to the reference; this is what undoes that. */
export function denormalization({ parameter, referenceOhms }: TouchstoneOptions, row: number, column: number): number {
  const hybrid = row === column ? 1 - 2 * row : 0
  return referenceOhms ** ({ Z: 1, Y: -1, H: hybrid, G: -hybrid }[parameter] ?? 0)
}
