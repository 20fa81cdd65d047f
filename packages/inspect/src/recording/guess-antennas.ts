// The keys for an array's geometry, a rotator's azimuths and a gimbal's tilts.
import { BLANK } from '@polarstream/campaign/drafting'
import { RAD_PER_DEG } from '@polarstream/core'
import { blank, type Line, offer, type Value } from '../draft.ts'
import { leafOf } from '../families.ts'
import { rounded } from '../numbers.ts'
import type { Found } from '../side-values.ts'
import { dividesCircle } from './readings.ts'

const LIGHT_M_PER_S = 299_792_458

/** The spacing of a vector of coordinates, in the unit that its name gives, or that makes it nearest to half a wavelength. */
function spacingOf({ name, numbers }: Found, carrierHz: number | undefined): { metres: Value; unit?: string } {
  const units: Record<string, number> = { mm: 1e-3, cm: 1e-2, m: 1 }
  const step = Math.abs(numbers[numbers.length - 1] - numbers[0]) / (numbers.length - 1)
  const even = numbers.every(
    (value, at) => at === 0 || Math.abs(Math.abs(value - numbers[at - 1]) - step) < 0.01 * step,
  )
  const wavelengths = (unit: string) => (step * units[unit] * (carrierHz ?? Number.NaN)) / LIGHT_M_PER_S
  const unit =
    /_([cm]?m)$/i.exec(name)?.[1].toLowerCase() ??
    Object.keys(units).find((one) => wavelengths(one) > 0.16 && wavelengths(one) <= 1.6)
  return unit && even ? { metres: rounded(step * units[unit], 7), unit } : { metres: BLANK }
}

/** For one or two axes of elements whose coordinates are stored beside the data. */
export function gridLine(vectors: Found[], carrierHz: number | undefined): Line {
  const spacings = vectors.map((vector) => spacingOf(vector, carrierHz))
  const letters = vectors.map(({ name }) => /[xyz]/.exec(leafOf(name))?.[0])
  // With a vertical axis the array stands upright, and is taken to face azimuth 0.
  const ways = letters.map((letter) => (letters.includes('z') && letter !== 'z' ? 'y' : (letter ?? 'y')))
  const along = ways.map((way, at) => (vectors[at].numbers[1] < vectors[at].numbers[0] ? `-${way}` : way))
  const [counts, metres] = [vectors.map(({ numbers }) => numbers.length), spacings.map(({ metres: own }) => own)]
  const [key, value] =
    vectors.length === 1
      ? ['line', { elements: counts[0], spacingM: metres[0], along: along[0] }]
      : ['plane', { elements: counts, spacingM: metres[0] === metres[1] ? metres[0] : metres, along }]
  const names = vectors.map(({ name }) => name).join(' and ')
  const axes = 'x points to azimuth 0, y to the left and z up'
  if (metres.includes(BLANK)) return { key, value, remark: `the spacing of ${names} in metres; ${axes}` }
  return { key, value, guess: `from ${names}, taken to be in ${spacings[0].unit}; ${axes}` }
}

export function unknownArrayLines(elements: number | undefined): Line[] {
  const count = elements ?? BLANK
  const instead = 'in place of elementSpacingWavelengths, for'
  return [
    blank(
      'elementSpacingWavelengths',
      'for a vertical line, such as 0.5. For another array, delete this line and use one of the next',
    ),
    offer('line', { elements: count, spacingM: BLANK, along: 'y' }, `${instead} a level line; it needs carrierHz`),
    offer(
      'circle',
      { elements: count, radiusM: BLANK, direction: 'counterclockwise' },
      `${instead} a circle; it needs carrierHz`,
    ),
    offer('elementPositionsM', 'positions.csv', `${instead} any array; it needs carrierHz`),
  ]
}

export function anglesLine(key: string, { name, numbers }: Found): Line {
  const span = Math.max(...numbers) - Math.min(...numbers)
  const radians =
    /rad$/i.test(name) || (!/deg$/i.test(name) && span <= 2 * Math.PI + 0.01 && !numbers.every(Number.isInteger))
  const value = numbers.map((angle) => rounded(radians ? angle / RAD_PER_DEG : angle, 6))
  const sense = key === 'azimuthsDeg' ? 'clockwise' : 'above the horizon'
  return { key, value, guess: `the variable ${name}, taken to be in ${radians ? 'radians' : 'degrees'}, ${sense}` }
}

export function azimuthStepLine(count: number): Line {
  if (!dividesCircle(count))
    return blank('azimuthStepDeg', `the rotator's step between its ${count} azimuths, clockwise`)
  // 37 or 73 readings are a turn that ends where it began.
  const steps = 360 % count === 0 ? count : count - 1
  return { key: 'azimuthStepDeg', value: 360 / steps, guess: 'one full turn in even steps, clockwise' }
}
