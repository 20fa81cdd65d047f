// The columns of a VNA's CSV file as the campaign file states them, where the headings do not say what they hold.
import { PolarstreamError } from '@polarstream/core'
import type { Column, Part } from './csv-columns.ts'

const FREQUENCIES: Readonly<Record<string, number>> = {
  frequencyHz: 1,
  frequencyKHz: 1e3,
  frequencyMHz: 1e6,
  frequencyGHz: 1e9,
}
const PARTS: Readonly<Record<string, Part>> = {
  real: 'real',
  imaginary: 'imaginary',
  db: 'db',
  magnitude: 'magnitude',
  phaseDeg: 'degrees',
  phaseRad: 'radians',
}

/** What a column may be said to hold. A part may follow the name of its trace, as in `S21.db`. */
export const COLUMN_KINDS = [...Object.keys(FREQUENCIES), ...Object.keys(PARTS), 'skip']

export function statedColumns(path: string, stated: readonly string[]): Column[] {
  const columns = stated.map((heading): Column => {
    const dot = heading.lastIndexOf('.')
    const kind = heading.slice(dot + 1)
    if (Object.hasOwn(FREQUENCIES, kind)) return { role: 'frequency', heading, hzPerUnit: FREQUENCIES[kind] }
    if (!Object.hasOwn(PARTS, kind)) return { role: 'index', heading }
    return {
      role: 'value',
      heading,
      part: PARTS[kind],
      parameter: undefined,
      label: heading.slice(0, Math.max(0, dot)),
    }
  })
  if (['frequency', 'value'].every((wanted) => columns.some(({ role }) => role === wanted))) return columns
  const message = `${path}: "columns" must name the frequency and both parts of a response, as in [frequencyHz, real, imaginary]`
  throw new PolarstreamError('CAMPAIGN_INVALID', message)
}
