// From what is stored (taps, frequencies or raw I/Q) to impulse responses, and the sounder that results.

import type { Sounder } from '@polarstream/schemas'
import { invalid } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import type { FilePool } from './file-pool.ts'
import { fromFrequencies } from './from-frequencies.ts'
import { fromSamples } from './from-samples.ts'
import type { Part } from './parts.ts'
import { probeOf } from './probe.ts'
import type { Conversion } from './read-sweep.ts'
import { checkRealValues } from './real-values.ts'
import type { Derived, Probe } from './rows.ts'
import type { SweepPlan } from './sweep-plan.ts'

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

async function derive(spec: RecordingSpec, parts: Part[], probe: Probe, band?: number[]): Promise<Derived> {
  const { axes, calibration } = spec.data
  if (axes.includes('frequency')) return fromFrequencies(spec, parts, probe, band)
  const sampleRateHz = sampleRateOf(spec, parts)
  if (axes.includes('sample')) return fromSamples(spec, sampleRateHz, probe)
  const taps = parts[0].sizes.point
  const pulse = calibration && 'triangle'
  return { firstPoint: 0, periodPoints: taps, taps, transform: null, sampleRateHz, pulse, notes: [], findings: [] }
}

/** A calibration is given the `band` of its data. */
export async function planConversion(
  spec: RecordingSpec,
  parts: Part[],
  pool: FilePool,
  sweeps: SweepPlan[],
  band?: number[],
) {
  const { data, sounder: keys } = spec
  const [part] = parts
  const { scale = 1, values = 'amplitude', conjugate = false, alignSnapshots = false } = data
  const probe = probeOf(pool, sweeps, { scale, values, conjugate })
  const real = await checkRealValues(spec, parts, probe)
  const { sampleRateHz, carrierHz, pulse, notes, findings, ...derived } = await derive(spec, parts, probe, band)
  const conversion: Conversion = { ...derived, scale, values, conjugate, alignSnapshots }
  const storedAsRecorded = !derived.transform && !data.calibration && !data.gains && values === 'amplitude'
  const sounder: Sounder = {
    carrierHz: keys.carrierHz ?? carrierHz ?? (part.info.carrierHz || null),
    sampleRateHz,
    chipRateHz: Math.min(
      keys.chipRateHz ?? sampleRateHz,
      derived.taps < derived.periodPoints ? sampleRateHz : Infinity,
    ),
    pulse: keys.pulse ?? pulse ?? null,
    pulseRollOff: keys.pulseRollOff ?? null,
    elementSpacingWavelengths: keys.elementSpacingWavelengths ?? null,
    fullScale: keys.fullScale && storedAsRecorded ? Math.fround(keys.fullScale * scale) : null,
    xpdDb: keys.xpdDb ?? null,
    antenna: keys.antenna ? { ...keys.antenna, floorDb: keys.antenna.floorDb ?? -30 } : null,
    pattern: keys.pattern ?? null,
    powerOnly: values !== 'amplitude',
    gainRangeDb: 0,
    // describeArray fills these in, once the number of elements is known.
    elementPositionsM: null,
    elementAzimuthsDeg: null,
    halfSpace: null,
    portPatterns: [],
  }
  return { conversion, sounder, probe, notes: [...real.notes, ...notes], findings: [...real.findings, ...findings] }
}
