// Real samples may be amplitudes, powers or dB. Only `values` can say which, but their signs give a hint.
import type { FileFinding } from '@polarstream/schemas'
import { invalid } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import type { Part } from './parts.ts'
import { IN_DATA, type Probe } from './rows.ts'

/** A real impulse response swings about 0, so at least this share of its values has each sign. */
const LEAST_SHARE_OF_EACH_SIGN = 0.25

const isReal = ({ info, imaginaryVariable, sizes }: Part) => !info.complex && !imaginaryVariable && sizes.iq === 1

async function negativeShare(probe: Probe, points: number): Promise<number> {
  for await (const rows of probe({ firstPoint: 0, periodPoints: points, values: 'amplitude' })) {
    let [negative, positive] = [0, 0]
    for (const row of rows.flat()) {
      for (const value of row) {
        if (value < 0) negative++
        if (value > 0) positive++
      }
    }
    if (negative + positive > 0) return negative / (negative + positive)
  }
  return NaN
}

export async function checkRealValues({ data }: RecordingSpec, parts: Part[], probe: Probe) {
  const remarks = { notes: [] as string[], findings: [] as FileFinding[] }
  const complex = parts.find((part) => !isReal(part))
  if (complex && (data.values ?? 'amplitude') !== 'amplitude') {
    throw invalid(complex.name, `it is complex, so it holds amplitudes; remove values: ${data.values}`)
  }
  const real = parts.find(isReal)
  if (!real) return remarks
  const advice = 'if the imaginary parts are stored apart, give imaginaryVariable or an iq axis'
  if (data.axes.includes('frequency'))
    throw invalid(real.name, `it is real, and a frequency response needs its phase; ${advice}`)
  if (!data.values)
    remarks.notes.push(`${real.name} is real, and is read as linear amplitudes, not as powers or dB; ${advice}`)
  if (!data.axes.includes('tap') || data.values === 'db' || data.values === 'amplitude') return remarks

  const negative = await negativeShare(probe, real.sizes.point)
  const mostlyNegative = negative > 1 - LEAST_SHARE_OF_EACH_SIGN
  if (data.values === 'power' && mostlyNegative) {
    throw invalid(
      real.name,
      'most of its values are negative, which powers cannot be; if they are in dB, give values: db',
    )
  }
  if (data.values || !(mostlyNegative || negative < LEAST_SHARE_OF_EACH_SIGN)) return remarks
  const message = mostlyNegative
    ? `The samples are real and mostly negative, as a power profile in dB is, but they were read as amplitudes. Set values: db ${IN_DATA}.`
    : 'The samples are real and positive, and were read as amplitudes. If they are powers or dB, the figures are wrong. ' +
      `Say which they are with values: amplitude, values: power or values: db ${IN_DATA}.`
  return { ...remarks, findings: [{ code: 'real-values', message }] }
}
