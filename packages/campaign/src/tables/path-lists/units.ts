// The column map of a path list: each key names a quantity and its unit.

import { fromDb, RAD_PER_DEG } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'

export type Quantity = keyof Path | 'gain' | 'valid'
export type Range = [least: number, most: number]

export interface Unit {
  quantity: Quantity
  /** For the JSON Schema. */
  description: string
  /** To the unit of `Path`. An amplitude is squared as it is read, so it arrives here as a power. */
  convert(value: number): number
  range?: Range
  /** What to check when a value lies outside the range. */
  advice?: string
  /** The range of the unit that is most often mistaken for this one. */
  mistakenFor?: Range
}

const LIGHT_M_PER_NS = 0.299792458
const HALF_TURN = Math.PI
const ANY: Range = [-Infinity, Infinity]

const same = (value: number) => value
const toDeg = (rad: number) => rad / RAD_PER_DEG
/** A rounded π/2 must not pass 90°. */
const withinPoles = (deg: number) => Math.max(-90, Math.min(90, deg))

function linear(quantity: Quantity, description: string, keyInDb?: string): Unit {
  const advice = keyInDb && `if it is in dB, map it to ${keyInDb}`
  return { quantity, description, convert: same, range: [0, Infinity], advice, mistakenFor: [-Infinity, 900] }
}

function inDb(quantity: Quantity, description: string): Unit {
  return {
    quantity,
    description,
    convert: fromDb,
    range: [-Infinity, 900],
    advice: 'is it linear?',
    mistakenFor: [0, Infinity],
  }
}

/** No radio path takes a second, and a delay is negative only by a little, after it was shifted. */
function delay(description: string, ns: number): Unit {
  const range: Range = [-1e8 / ns, 1e9 / ns]
  return {
    quantity: 'delayNs',
    description,
    convert: (value) => value * ns,
    range,
    advice: 'is the unit right?',
    mistakenFor: [0, Infinity],
  }
}

function angleUnits(end: 'arrival' | 'departure'): Record<string, Unit> {
  const keyOf = (name: string) => (end === 'arrival' ? name : `departure${name[0].toUpperCase()}${name.slice(1)}`)
  const azimuth = (unit: string, most: number, convert: Unit['convert']): Unit => ({
    quantity: keyOf('azimuthDeg') as Quantity,
    description: `Azimuth of ${end} in ${unit}.`,
    convert,
    range: [-most, most],
    advice: 'is the unit right?',
    mistakenFor: [-720, 720],
  })
  const vertical = (name: string, unit: string, range: Range, convert: Unit['convert']): Unit => ({
    quantity: keyOf('elevationDeg') as Quantity,
    description: `${name} of ${end} in ${unit}.`,
    convert: (value) => withinPoles(convert(value)),
    range,
    advice: 'check the unit, and whether it is an elevation or a zenith angle',
    mistakenFor: [-180, 360],
  })
  // The limits in radians are rounded up, as float32 and text round π.
  return {
    [keyOf('azimuthDeg')]: azimuth('degrees', 720, same),
    [keyOf('azimuthRad')]: azimuth('radians', 2 * HALF_TURN + 0.001, toDeg),
    [keyOf('elevationDeg')]: vertical('Elevation', 'degrees above the horizon', [-90, 90], same),
    [keyOf('elevationRad')]: vertical('Elevation', 'radians above the horizon', [-1.571, 1.571], toDeg),
    [keyOf('zenithDeg')]: vertical('Zenith angle', 'degrees', [0, 180], (deg) => 90 - deg),
    [keyOf('zenithRad')]: vertical('Zenith angle', 'radians', [0, HALF_TURN + 0.001], (rad) => 90 - toDeg(rad)),
  }
}

function pairUnits(pair: 'Vv' | 'Vh' | 'Hv' | 'Hh'): Record<string, Unit> {
  const quantity = `p${pair}` as const
  const link = `Tx ${pair[0]} to Rx ${pair[1].toUpperCase()}`
  return {
    [quantity]: linear(quantity, `Linear power, ${link}.`, `${quantity}Db`),
    [`${quantity}Db`]: inDb(quantity, `Power in dB, ${link}.`),
    [`a${pair}`]: {
      quantity,
      description: `Amplitude, ${link}: a real or complex column, or [real, imaginary].`,
      convert: same,
    },
  }
}

const BOUND = 'Linear bound of a cross-polar power that lies under the noise.'

export const PATH_UNITS: Record<string, Unit> = {
  delayNs: delay('Delay in ns.', 1),
  delayUs: delay('Delay in µs.', 1e3),
  delayS: delay('Delay in seconds.', 1e9),
  ...angleUnits('arrival'),
  ...pairUnits('Vv'),
  ...pairUnits('Vh'),
  ...pairUnits('Hv'),
  ...pairUnits('Hh'),
  pVhBound: linear('pVhBound', BOUND),
  pHvBound: linear('pHvBound', BOUND),
  gain: linear('gain', 'Linear power gain of all pairs.', 'gainDb'),
  gainDb: inDb('gain', 'Power gain of all pairs, in dB.'),
  lossDb: {
    ...inDb('pVv', 'Path loss in dB, in place of pVvDb.'),
    convert: (db) => fromDb(-db),
    range: [-900, Infinity],
  },
  lengthM: delay('Length of the path in metres, in place of its delay.', 1 / LIGHT_M_PER_NS),
  ...angleUnits('departure'),
  valid: { quantity: 'valid', description: '0 marks a row that is padding, and not a path.', convert: same },
}

export const isAmplitude = (key: string): boolean => /^a[VH]/.test(key)
export const rangeOf = (key: string): Range => PATH_UNITS[key].range ?? ANY

/** Keys that are found by their own name. The others are too easily something else. */
export const SELF_NAMED = Object.keys(PATH_UNITS).filter((key) => !/^(gain|loss|length|valid|a[VH])/.test(key))
