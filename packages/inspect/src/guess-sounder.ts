// The sounder's figures: as the file states them, else from a variable with a telling name, else the paper's.
import type { VariableInfo } from '@polarstream/formats'
import type { Line } from './draft.ts'
import type { Axis } from './guess-axes.ts'
import { rounded, type Values } from './listing.ts'

const NAMES = {
  sampleRate: /^(?:fs|sampl(?:e|ing)(?:rate|freq|frequency)|samprate)(?:[kmg]?hz)?$/,
  carrier: /^(?:fc|f0|carrier(?:freq|frequency)?|cent(?:er|re)(?:freq|frequency))(?:[kmg]?hz)?$/,
  frequencies: /^(?:f|fre[qc][a-z]*)$/,
  azimuths: /^(?:az|azi[a-z]*|angles?|phi)(?:deg)?$/,
}

/** The first variable of the kind, by the last part of its name, whose length passes. */
export function findValues(values: Values, kind: keyof typeof NAMES, fits: (length: number) => boolean) {
  for (const [name, numbers] of values) {
    const key = name
      .replace(/.*[./]/, '')
      .toLowerCase()
      .replaceAll('_', '')
    if (NAMES[kind].test(key) && fits(numbers.length) && numbers.every(Number.isFinite)) return { name, numbers }
  }
  return undefined
}

/** By the unit in a variable's name, or else by the size of a typical value of it. */
function unitOf(name: string, typical: number, smallUnit: 'MHz' | 'GHz'): [string, number] {
  const units: Record<string, number> = { kHz: 1e3, MHz: 1e6, GHz: 1e9 }
  const stated = Object.keys(units).find((unit) => name.toLowerCase().endsWith(unit.toLowerCase()))
  const unit = stated ?? (typical < 400 ? smallUnit : typical < 1e4 ? 'MHz' : 'Hz')
  return [unit, units[unit] ?? 1]
}

function rateLine(
  key: string,
  stated: number | undefined,
  found: ReturnType<typeof findValues>,
  smallUnit: 'MHz' | 'GHz',
): Line[] {
  if (stated) return [{ key, value: stated, source: 'from the file' }]
  if (!found || found.numbers[0] <= 0) return []
  const [unit, hz] = unitOf(found.name, found.numbers[0], smallUnit)
  return [{ key, value: rounded(found.numbers[0] * hz), guess: `the variable ${found.name}, taken to be in ${unit}` }]
}

const unknown = (key: string, value: number, what: string): Line => ({ key, value, guess: `not in the file; ${what}` })

export function frequencyStepLine(values: Values, points: number): Line {
  const found = findValues(values, 'frequencies', (length) => length === points)
  const [first, last] = [found?.numbers[0] ?? 0, found?.numbers[points - 1] ?? 0]
  if (!found || last <= first) return unknown('frequencyStepHz', 1e6, 'every delay depends on it')
  const [unit, hz] = unitOf(found.name, last, 'GHz')
  const value = rounded(((last - first) * hz) / (points - 1))
  return { key: 'frequencyStepHz', value, guess: `the step of the variable ${found.name}, taken to be in ${unit}` }
}

function azimuthLine(values: Values, count: number): Line {
  const found = findValues(values, 'azimuths', (length) => length === count)
  if (found)
    return {
      key: 'azimuthsDeg',
      value: found.numbers.map(rounded),
      guess: `the variable ${found.name}, taken to be in degrees`,
    }
  // 37 or 73 readings are a turn that ends where it began.
  const steps = 360 % count !== 0 && 360 % (count - 1) === 0 && count > 12 ? count - 1 : count
  return { key: 'azimuthStepDeg', value: rounded(360 / steps), guess: 'one full turn in even steps, clockwise' }
}

export function guessSounder({ shape, sampleRateHz, carrierHz }: VariableInfo, axes: Axis[], values: Values): Line[] {
  const scalar = (kind: keyof typeof NAMES) => findValues(values, kind, (length) => length === 1)
  const lines = rateLine('carrierHz', carrierHz, scalar('carrier'), 'GHz')
  if (!axes.includes('frequency')) {
    const [rate = unknown('sampleRateHz', 30e6, "this is the paper's, and every delay depends on it")] = rateLine(
      'sampleRateHz',
      sampleRateHz,
      scalar('sampleRate'),
      'MHz',
    )
    lines.push(rate, { key: 'chipRateHz', value: rate.value, guess: 'no oversampling' })
  }
  if (axes.includes('element')) lines.push(unknown('elementSpacingWavelengths', 0.5, 'every elevation depends on it'))
  if (axes.includes('azimuth')) lines.push(azimuthLine(values, shape[axes.indexOf('azimuth')]))
  return lines
}
