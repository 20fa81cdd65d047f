// The sample rate, the frequency step and the carrier: as the file states them, or from a variable with a telling name.
import type { FrequencyVector } from '@polarstream/campaign/drafting'
import type { VariableInfo } from '@polarstream/formats'
import { blank, type Line } from '../draft.ts'
import { rounded } from '../numbers.ts'
import { type Found, findValues, type Values } from '../side-values.ts'

const HZ = '(?:[kmg]?hz)?$'
const SAMPLE_RATE = new RegExp(`^(?:fs|sampl(?:e|ing)(?:rate|freq|frequency)|samprate)${HZ}`)
const CARRIER = new RegExp(`^(?:fc|f0|carrier(?:freq|frequency)?|cent(?:er|re)(?:freq|frequency))${HZ}`)
const STEP = new RegExp(`^(?:df|deltaf|f(?:req|requency)?step|subcarrierspacing|scs)${HZ}`)
const [FIRST, LAST] = ['start|min|begin|ini[ct]ial', 'stop|max|end|final'].map(
  (end) => new RegExp(`^(?:f(?:req|requency)?(?:${end})|(?:${end})f(?:req|requency)?)${HZ}`),
)
const DELAYS = /^(?:t|time|tau|delays?)(?:axis|vec)?(?:[nu]?s)?$/
const TAP_TIME = /^(?:dt|ts|deltat|tapspacing)(?:[nu]?s)?$/

/** By the unit in a variable's name, or else by the size of a typical value of it. */
function unitOf(
  name: string,
  typical: number,
  smallUnit: 'MHz' | 'GHz',
): { unit: string; hz: number; stated: boolean } {
  const units: Record<string, number> = { kHz: 1e3, MHz: 1e6, GHz: 1e9, Hz: 1 }
  const stated = Object.keys(units).find((unit) => name.toLowerCase().endsWith(unit.toLowerCase()))
  const unit = stated ?? (typical < 400 ? smallUnit : typical < (smallUnit === 'GHz' ? 4e5 : 1e4) ? 'MHz' : 'Hz')
  return { unit, hz: units[unit], stated: stated !== undefined }
}

function lineFrom(key: string, value: number, what: string, { unit, stated }: { unit: string; stated: boolean }): Line {
  return stated
    ? { key, value: rounded(value), remark: `from ${what}` }
    : { key, value: rounded(value), guess: `${what}, taken to be in ${unit}` }
}

function scalarLine(key: string, found: Found | undefined, smallUnit: 'MHz' | 'GHz'): Line | undefined {
  if (!found || !(found.numbers[0] > 0)) return undefined
  const unit = unitOf(found.name, found.numbers[0], smallUnit)
  return lineFrom(key, found.numbers[0] * unit.hz, `the variable ${found.name}`, unit)
}

function rateFromDelays(values: Values, taps: number): Line | undefined {
  const found = findValues(values, DELAYS, taps) ?? findValues(values, TAP_TIME, 1)
  if (!found) return undefined
  const { name, numbers } = found
  const step = numbers.length > 1 ? (numbers[taps - 1] - numbers[0]) / (taps - 1) : numbers[0]
  const stated = /[nu]s$/i.exec(name)?.[0].toLowerCase()
  // Without a unit, a step of 1 may as well be a count of taps.
  if (!(step > 0) || (!stated && step >= 1e-3)) return undefined
  const seconds = { ns: 1e-9, us: 1e-6 }[stated ?? ''] ?? 1
  return lineFrom('sampleRateHz', rounded(1 / (step * seconds), 7), `the step of the variable ${name}`, {
    unit: 'seconds',
    stated: stated !== undefined,
  })
}

export function sampleRateLine({ sampleRateHz }: VariableInfo, values: Values, taps: number | undefined): Line {
  if (sampleRateHz) return { key: 'sampleRateHz', value: sampleRateHz, remark: 'from the file' }
  return (
    scalarLine('sampleRateHz', findValues(values, SAMPLE_RATE, 1), 'MHz') ??
    (taps ? rateFromDelays(values, taps) : undefined) ??
    blank('sampleRateHz', `${taps ? 'taps' : 'samples'} per second, such as 100e6; every delay depends on it`)
  )
}

export function carrierLine({ carrierHz }: VariableInfo, values: Values): Line | undefined {
  if (carrierHz) return { key: 'carrierHz', value: carrierHz, remark: 'from the file' }
  return scalarLine('carrierHz', findValues(values, CARRIER, 1), 'GHz')
}

/** The step, and the middle of the band where that is known. */
export function frequencyLines(
  vector: FrequencyVector | undefined,
  values: Values,
  points: number,
): { step: Line; carrier?: Line } {
  const ofBand = (name: string, what: string, step: number, centre: number, hzPerUnit?: number) => {
    const guessed = unitOf(name, centre + (step * points) / 2, 'GHz')
    const unit = hzPerUnit ? { ...guessed, hz: hzPerUnit, stated: true } : guessed
    // A band that reaches down to 0 is in baseband.
    const carrier =
      centre > (step * points) / 2 ? lineFrom('carrierHz', centre * unit.hz, `the middle of ${what}`, unit) : undefined
    return { step: lineFrom('frequencyStepHz', step * unit.hz, `the step of ${what}`, unit), carrier }
  }
  // Steps of 1 with no unit are the numbers of the subcarriers.
  const counts = vector?.step === 1 && !vector.hzPerUnit && Math.min(...vector.values) <= 1
  if (vector && !counts)
    return ofBand(vector.name, `the variable ${vector.name}`, vector.step, vector.centre, vector.hzPerUnit)
  const [first, last] = [FIRST, LAST].map((pattern) => findValues(values, pattern, 1))
  if (first && last && last.numbers[0] > first.numbers[0]) {
    const [from, to] = [first.numbers[0], last.numbers[0]]
    return ofBand(last.name, `the band from ${first.name} to ${last.name}`, (to - from) / (points - 1), (from + to) / 2)
  }
  const what = 'the step between two frequencies in Hz, such as 312.5e3; every delay depends on it'
  return { step: scalarLine('frequencyStepHz', findValues(values, STEP, 1), 'MHz') ?? blank('frequencyStepHz', what) }
}
