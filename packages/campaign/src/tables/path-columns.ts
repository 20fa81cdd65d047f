// The column map of a path list: each key names a quantity and its unit.

import { fromDb, PolarstreamError, RAD_PER_DEG } from '@polarstream/core'
import { columnKey, type Table, type TableRow } from '@polarstream/formats'
import type { Path } from '@polarstream/schemas'
import { invalid, malformed } from '../failures.ts'
import { headerOf, namedColumn } from './find-column.ts'

export type Quantity = keyof Path | 'gain'
export type ColumnMap = Partial<Record<string, string | string[]>>

interface Unit {
  quantity: Quantity
  /** For the JSON Schema. */
  description: string
  /** To the unit of `Path`. The squares of two columns are added. */
  convert(value: number): number
  range?: [least: number, most: number]
  /** The likely cause of a value outside the range. */
  mend?: string
}

const same = (value: number) => value
const toDeg = (rad: number) => rad / RAD_PER_DEG
const HALF_TURN = Math.PI
const LINEAR: Pick<Unit, 'convert' | 'range'> = { convert: same, range: [0, Infinity] }
const IN_DB: Pick<Unit, 'convert' | 'range' | 'mend'> = {
  convert: fromDb,
  range: [-Infinity, 900],
  mend: 'is it linear?',
}

const delay = (unit: string, ns: number): Unit => ({
  quantity: 'delayNs',
  description: `Delay in ${unit}.`,
  convert: (value) => value * ns,
  range: [-1e9 / ns, 1e9 / ns],
  mend: 'is the unit right?',
})

function angle(quantity: Quantity, description: string, range: [number, number], convert: Unit['convert']): Unit {
  const mend = quantity === 'azimuthDeg' ? 'is the unit right?' : 'check the unit, and whether it is a zenith angle'
  return { quantity, description, convert, range, mend }
}

function pairUnits(pair: 'Vv' | 'Vh' | 'Hv' | 'Hh'): Record<string, Unit> {
  const quantity = `p${pair}` as const
  const link = `Tx ${pair[0]} to Rx ${pair[1].toUpperCase()}`
  return {
    [quantity]: {
      ...LINEAR,
      quantity,
      description: `Linear power, ${link}.`,
      mend: `if it is in dB, map it to ${quantity}Db`,
    },
    [`${quantity}Db`]: { ...IN_DB, quantity, description: `Power in dB, ${link}.` },
    [`a${pair}`]: {
      quantity,
      description: `Amplitude, ${link}: a column, or [real, imaginary].`,
      convert: (a) => a * a,
    },
  }
}

const BOUND = 'Linear bound of a cross-polar power that lies under the noise.'
/** A rounded π/2 must not pass 90°. */
const withinPoles = (deg: number) => Math.max(-90, Math.min(90, deg))

export const PATH_UNITS: Record<string, Unit> = {
  delayNs: delay('ns', 1),
  delayUs: delay('µs', 1e3),
  delayS: delay('seconds', 1e9),
  azimuthDeg: angle('azimuthDeg', 'Azimuth of arrival in degrees.', [-720, 720], same),
  azimuthRad: angle('azimuthDeg', 'Azimuth of arrival in radians.', [-2 * HALF_TURN, 2 * HALF_TURN], toDeg),
  elevationDeg: angle('elevationDeg', 'Elevation above the horizon in degrees.', [-90, 90], same),
  elevationRad: angle('elevationDeg', 'Elevation above the horizon in radians.', [-1.571, 1.571], (rad) =>
    withinPoles(toDeg(rad)),
  ),
  zenithDeg: angle('elevationDeg', 'Zenith angle of arrival in degrees.', [0, 180], (deg) => 90 - deg),
  zenithRad: angle('elevationDeg', 'Zenith angle of arrival in radians.', [0, Math.PI], (rad) =>
    withinPoles(90 - toDeg(rad)),
  ),
  ...pairUnits('Vv'),
  ...pairUnits('Vh'),
  ...pairUnits('Hv'),
  ...pairUnits('Hh'),
  pVhBound: { ...LINEAR, quantity: 'pVhBound', description: BOUND },
  pHvBound: { ...LINEAR, quantity: 'pHvBound', description: BOUND },
  gain: {
    ...LINEAR,
    quantity: 'gain',
    description: 'Linear power gain of all pairs.',
    mend: 'if it is in dB, map it to gainDb',
  },
  gainDb: { ...IN_DB, quantity: 'gain', description: 'Power gain of all pairs, in dB.' },
}

/** Keys that are found by their own name. A gain or an amplitude is too easily something else. */
export const SELF_NAMED = Object.keys(PATH_UNITS).filter((key) => !/^(gain|a[VH])/.test(key))

export interface PathColumn {
  columns: number[]
  read(row: TableRow): number | null
}

function pathColumn(table: Table, key: string, columns: number[]): PathColumn {
  const { convert, range: [least, most] = [-Infinity, Infinity], mend } = PATH_UNITS[key]
  const readCell = (row: TableRow, column: number) => {
    const noPower = key.endsWith('Db') && /^[-−](inf(inity)?|∞)$/i.test(row.cells[column])
    const value = noPower ? -Infinity : table.number(row, column, key.endsWith('Db') ? 900 : most)
    if (value === null) return null
    if (value >= least && value <= most) return convert(value)
    const complaint = `${value} is out of range for ${key}${mend ? `; ${mend}` : ''}`
    throw malformed(table.where(row, column), complaint)
  }
  const read = (row: TableRow) => {
    const parts = columns.map((column) => readCell(row, column))
    if (parts.every((part) => part === null)) return null
    if (!parts.includes(null)) return parts.reduce((sum: number, part) => sum + (part ?? 0), 0)
    throw malformed(table.where(row, columns[parts.indexOf(null)]), 'a number is missing; give both parts or neither')
  }
  return { columns, read }
}

/** The mapped columns, and for other quantities those whose heading is a key, such as delay_ns. */
export function findPathColumns(table: Table, named: ColumnMap): Map<Quantity, PathColumn> {
  const found = new Map<Quantity, PathColumn>()
  const keys = new Map<Quantity, string>()
  for (const [key, { quantity }] of Object.entries(PATH_UNITS)) {
    if (!named[key]) continue
    if (keys.has(quantity))
      throw invalid(table.path, `its "columns" has both ${keys.get(quantity)} and ${key}; keep one`)
    keys.set(quantity, key)
    const columns = [named[key]].flat().map((heading) => namedColumn(table, heading, key))
    found.set(quantity, pathColumn(table, key, columns))
  }
  const taken = new Set([...found.values()].flatMap(({ columns }) => columns))
  for (const key of SELF_NAMED.filter((one) => !found.has(PATH_UNITS[one].quantity))) {
    const column = table.column(key)
    const { quantity } = PATH_UNITS[key]
    if (column !== undefined && !taken.has(column) && !found.has(quantity))
      found.set(quantity, pathColumn(table, key, [column]))
  }

  for (const quantity of ['delayNs', 'azimuthDeg', 'elevationDeg'] as const) {
    const bare = quantity.replace(/[A-Z].*/, '')
    const heading = table.columns.find((one) => columnKey(one) === bare)
    if (found.has(quantity) || !heading) continue
    const choices = SELF_NAMED.filter((key) => PATH_UNITS[key].quantity === quantity).join(', ')
    const complaint = `the column "${heading}" has no unit; in "columns", map it to one of ${choices}`
    throw new PolarstreamError('FILE_AMBIGUOUS', `${headerOf(table)}: ${complaint}`)
  }
  return found
}
