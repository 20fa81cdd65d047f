import type { OpenOptions } from '@polarstream/formats'
import type { RecordingSpec } from '../location.ts'
import { referenceWaveform } from './reference-waveform.ts'

/** What the readers of files need to know from the campaign file. */
export function openOptionsOf(spec: RecordingSpec): OpenOptions {
  const { raw, encoding, columns, axes, correlator } = spec.data
  if (!correlator || !axes.includes('sample')) return { raw, encoding, columns }
  const periodSamples = async (statedRateHz = Number.NaN) =>
    (await referenceWaveform(spec, spec.sounder.sampleRateHz ?? statedRateHz)).length / 2
  return { raw, encoding, columns, code: { firstSample: correlator.skipSamples ?? 0, periodSamples } }
}
