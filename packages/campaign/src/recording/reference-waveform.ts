import { PolarstreamError } from '@polarstream/core'
import { openDataFile } from '@polarstream/formats'
import { LIMITS } from '@polarstream/schemas'
import { malformed, mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { mSequence, pnWaveform } from '../signal/m-sequence.ts'
import { fillPattern, resolveName } from './name-pattern.ts'

function requireTaps(taps: number, what: string): void {
  if (taps <= LIMITS.taps) return
  throw new PolarstreamError('FILE_OVERSIZED', `${what} has ${taps} samples; the limit is ${LIMITS.taps}`)
}

/** One period of what the transmitter sent, at the sample rate. */
export async function referenceWaveform(spec: RecordingSpec, sampleRateHz: number): Promise<Float64Array> {
  const { polynomial = [], start, reference } = spec.data.correlator ?? {}
  if (!reference) {
    const bits = mSequence(polynomial, start)
    const samplesPerChip = sampleRateHz / (spec.sounder.chipRateHz ?? sampleRateHz)
    requireTaps(bits.length * samplesPerChip, 'at this sampleRateHz and chipRateHz, one period of the code')
    return pnWaveform(bits, samplesPerChip)
  }

  const path = resolveName(spec.folder, fillPattern(reference.file, spec.names))
  const file = await openDataFile(path, { raw: reference.raw })
  try {
    const variable = await file.variable(reference.variable)
    const { shape } = variable
    const lengths = shape.filter((size) => size !== 1)
    if (lengths.length !== 1) {
      const complaint = `the correlator's reference must be one row of samples, not ${shape.join(' × ')}`
      throw mismatch(path, complaint)
    }
    requireTaps(lengths[0], `${path}: the reference`)
    const waveform = new Float64Array(2 * lengths[0])
    await variable.read({ start: shape.map(() => 0), count: shape }, waveform)
    // Bits of 0 and 1 would correlate, but with a floor only 6 dB under the peak.
    if (!waveform.every(Number.isFinite) || waveform.every((part) => part === 0 || part === 1)) {
      const complaint = 'the reference must be the sent waveform, such as chips of +1 and -1, not bits, zeros or NaN'
      throw malformed(path, complaint)
    }
    return waveform
  } finally {
    await file.close()
  }
}
