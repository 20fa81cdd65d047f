import { HZ_PER_UNIT, type Notation } from './trace.ts'

export interface TouchstoneOptions {
  hzPerUnit: number
  parameter: string
  notation: Notation
  referenceOhms: number
}

/** A line such as `# GHz S RI R 50`, whose words may come in any order or be left out. Undefined for any other line. */
export function parseOptionLine(line: string): TouchstoneOptions | undefined {
  if (!line.startsWith('#')) return undefined
  const options: TouchstoneOptions = { hzPerUnit: 1e9, parameter: 'S', notation: 'ma', referenceOhms: 50 }
  let afterR = false
  for (const word of line
    .slice(1)
    .toLowerCase()
    .match(/[^\s;]+/g) ?? []) {
    const hzPerUnit = HZ_PER_UNIT.get(word)
    const ohms = Number(word.replace(',', '.'))
    if (hzPerUnit) options.hzPerUnit = hzPerUnit
    else if (/^[syzhg]$/.test(word)) options.parameter = word.toUpperCase()
    else if (word === 'ri' || word === 'ma' || word === 'db') options.notation = word
    else if (word === 'r') afterR = true
    else if (afterR && ohms >= 0) options.referenceOhms = ohms
    // Some simulators write a complex reference, as in `R (50+0j)`.
    else if (!afterR || !/^\(.*j\)$/.test(word)) return undefined
  }
  return options
}

/** Version 1 files hold impedances and admittances relative to the reference; this is what undoes that. */
export function denormalization({ parameter, referenceOhms }: TouchstoneOptions, row: number, column: number): number {
  const hybrid = row === column ? 1 - 2 * row : 0
  return referenceOhms ** ({ Z: 1, Y: -1, H: hybrid, G: -hybrid }[parameter] ?? 0)
}
