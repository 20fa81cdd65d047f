// From what is stored (taps, frequencies or raw I/Q) to impulse responses, and the sounder that results.

import type { Pulse, Sounder } from '@polarstream/schemas'
import { invalid } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { createCorrelator } from '../signal/correlator.ts'
import { inverseTransformer } from '../signal/frequency-response.ts'
import { frequencyGrid } from './frequency-grid.ts'
import type { Part } from './parts.ts'
import type { Conversion } from './read-sweep.ts'
import { referenceWaveform } from './reference-waveform.ts'

interface Derived {
  conversion: Omit<Conversion, 'scale'>
  sampleRateHz: number
  carrierHz?: number
  /** The pulse that the conversion itself gives. */
  pulse?: Pulse
}

function fromFrequencies({ data, sounder }: RecordingSpec, parts: Part[]): Derived {
  const [part] = parts
  const taps = part.sizes.point
  const { stepHz, centreHz } = frequencyGrid(parts, data.frequencyStepHz)
  const sampleRateHz = taps * stepHz
  // (N - 1) × step, the span, is often given for it.
  if (sounder.sampleRateHz && Math.abs(sounder.sampleRateHz - sampleRateHz) > 1.5 * stepHz) {
    const given = `${taps} frequencies ${stepHz} Hz apart give ${sampleRateHz} taps a second`
    throw invalid(
      part.name,
      `${given}, but sampleRateHz is ${sounder.sampleRateHz}; remove it, or mend frequencyStepHz`,
    )
  }
  const { window = 'hann' } = data
  if (window === 'hann' && taps < 3) throw invalid(part.name, 'a Hann window leaves nothing of 2 frequencies')
  const filter = inverseTransformer(taps, window)
  const ownPulse = (sounder.chipRateHz ?? sampleRateHz) > sampleRateHz - 1.5 * stepHz
  return {
    conversion: { firstPoint: 0, taps, filter },
    sampleRateHz,
    carrierHz: centreHz,
    pulse: ownPulse ? (window === 'hann' ? 'hann' : 'sinc') : undefined,
  }
}

function sampleRateOf({ sounder }: RecordingSpec, parts: Part[]): number {
  const [part] = parts
  if (part.info.frequenciesHz)
    throw invalid(part.name, 'it holds a frequency response; name its axis "frequency" in axes')
  const sampleRateHz = sounder.sampleRateHz ?? part.info.sampleRateHz
  if (!sampleRateHz) throw invalid(part.name, 'it does not state its sample rate; give sampleRateHz under "sounder"')
  const odd = parts.find(({ info }) => Math.abs((info.sampleRateHz ?? sampleRateHz) / sampleRateHz - 1) > 1e-4)
  if (odd) {
    const other = sounder.sampleRateHz ? 'sampleRateHz' : `that of ${part.name}`
    throw invalid(odd.name, `it states a sample rate of ${odd.info.sampleRateHz} Hz, but ${other} is ${sampleRateHz}`)
  }
  return sampleRateHz
}

async function derive(spec: RecordingSpec, parts: Part[]): Promise<Derived> {
  const { axes, calibration, correlator = {}, frequencyOffsetHz = 0 } = spec.data
  if (axes.includes('frequency')) return fromFrequencies(spec, parts)
  const sampleRateHz = sampleRateOf(spec, parts)
  if (!axes.includes('sample')) {
    const conversion = { firstPoint: 0, taps: parts[0].sizes.point, filter: null }
    return { conversion, sampleRateHz, pulse: calibration && 'triangle' }
  }
  const { polynomial, skipSamples = 0, removeMean } = correlator
  const reference = await referenceWaveform(spec, sampleRateHz)
  const filter = createCorrelator(reference, { offsetCyclesPerSample: frequencyOffsetHz / sampleRateHz, removeMean })
  const conversion = { firstPoint: skipSamples, taps: reference.length / 2, filter }
  return { conversion, sampleRateHz, pulse: (polynomial ?? calibration) && 'triangle' }
}

export async function planConversion(spec: RecordingSpec, parts: Part[]) {
  const { data, sounder: keys } = spec
  const [part] = parts
  const notes: string[] = []
  const real = parts.find(({ info, imaginaryVariable, sizes }) => !info.complex && !imaginaryVariable && sizes.iq === 1)
  if (real) {
    const mend = 'if the imaginary parts are stored apart, give imaginaryVariable or an iq axis'
    if (data.axes.includes('frequency'))
      throw invalid(real.name, `it is real, and a frequency response needs its phase; ${mend}`)
    notes.push(`${real.name} is real, and is read as linear amplitudes, not as powers or dB; ${mend}`)
  }

  const { conversion, sampleRateHz, carrierHz, pulse } = await derive(spec, parts)
  const { scale = 1 } = data
  const storedAsRecorded = !conversion.filter && !data.calibration
  const sounder: Sounder = {
    carrierHz: keys.carrierHz ?? carrierHz ?? (part.info.carrierHz || null),
    sampleRateHz,
    chipRateHz: keys.chipRateHz ?? sampleRateHz,
    pulse: keys.pulse ?? pulse ?? null,
    pulseRollOff: keys.pulseRollOff ?? null,
    elementSpacingWavelengths: keys.elementSpacingWavelengths ?? null,
    fullScale: keys.fullScale && storedAsRecorded ? Math.fround(keys.fullScale * scale) : null,
    xpdDb: keys.xpdDb ?? null,
    antenna: keys.antenna ? { ...keys.antenna, floorDb: keys.antenna.floorDb ?? -30 } : null,
    pattern: keys.pattern ?? null,
    powerOnly: false,
    gainRangeDb: 0,
    // describeArray fills these in, once the number of elements is known.
    elementPositionsM: null,
    elementAzimuthsDeg: null,
    halfSpace: null,
    portPatterns: [],
  }
  return { conversion: { ...conversion, scale }, sounder, notes }
}
