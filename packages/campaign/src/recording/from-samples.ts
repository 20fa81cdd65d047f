// Raw I/Q to impulse responses.
import type { FileFinding } from '@polarstream/schemas'
import type { RecordingSpec } from '../location.ts'
import { type OffsetEstimator, offsetEstimator } from '../signal/carrier-offset.ts'
import { createCorrelator } from '../signal/correlator.ts'
import type { Filter } from '../signal/fft.ts'
import { referenceWaveform } from './reference-waveform.ts'
import { type Derived, IN_DATA, type Probe, type Rows } from './rows.ts'

const PROBED_PERIODS = 32
/** An offset matters once it takes this share of a path's power (0.4 dB), or gives each chip this share of it. */
const HARMFUL_LOSS = { ofPath: 0.09, perChip: 1.5e-4 }

/** The ports share one oscillator, so the offset of the strongest applies to all. */
function offsetOfRecord(estimate: OffsetEstimator, ports: Float64Array[]): number | null {
  const energies = ports.map((row) => row.reduce((sum, part) => sum + part * part, 0))
  const strongest = Math.max(...energies)
  return strongest > 0 && strongest < Infinity ? estimate(ports[energies.indexOf(strongest)]) : null
}

function offsetFindings(foundHz: number, statedHz: number, periodS: number, chips: number): FileFinding[] {
  const rad = Math.PI * (foundHz - statedHz) * periodS
  const loss = rad === 0 ? 0 : 1 - (Math.sin(rad) / rad) ** 2
  if (loss < HARMFUL_LOSS.ofPath && loss < HARMFUL_LOSS.perChip * chips) return []
  const hz = Number(foundHz.toPrecision(4))
  const message =
    `The carrier frequency offset is about ${hz} Hz${statedHz === 0 ? '' : `, not the stated ${statedHz} Hz`}. It turns the ` +
    'phase within each period of the code, which weakens the paths and spreads their power over all delays. ' +
    `Set frequencyOffsetHz: auto, or frequencyOffsetHz: ${hz}, ${IN_DATA}.`
  return [{ code: 'carrier-offset', message }]
}

export async function fromSamples(spec: RecordingSpec, sampleRateHz: number, probe: Probe): Promise<Derived> {
  const { calibration, correlator = {}, frequencyOffsetHz = 0 } = spec.data
  const { polynomial, skipSamples = 0, removeMean, maxPeriods = Infinity } = correlator
  const reference = await referenceWaveform(spec, sampleRateHz)
  const taps = reference.length / 2
  const points = { firstPoint: skipSamples, periodPoints: taps }
  const estimate = offsetEstimator(reference)
  let firstCycles: number | null = null
  for await (const [ports] of probe(points, Math.min(maxPeriods, PROBED_PERIODS))) {
    firstCycles = offsetOfRecord(estimate, ports)
    if (firstCycles !== null) break
  }
  const periodS = taps / sampleRateHz
  const foundHz = firstCycles === null ? null : firstCycles / periodS

  const correlatorFor = (offsetCyclesPerSample: number) =>
    createCorrelator(reference, { offsetCyclesPerSample, removeMean })
  const usual = correlatorFor((frequencyOffsetHz === 'auto' ? (foundHz ?? 0) : frequencyOffsetHz) / sampleRateHz)
  const filterFor = (ports: Float64Array[]): Filter => {
    const cycles = frequencyOffsetHz === 'auto' ? offsetOfRecord(estimate, ports) : null
    return cycles === null ? usual : correlatorFor(cycles / taps)
  }
  const transform = (rows: Rows) => {
    for (const ports of rows) {
      const filter = filterFor(ports)
      for (const row of ports) filter(row, row)
    }
  }
  const derived = {
    ...points,
    taps,
    transform,
    sampleRateHz,
    pulse: (polynomial ?? calibration) && ('triangle' as const),
  }
  if (frequencyOffsetHz === 'auto') {
    const first =
      foundHz === null ? 'the first records show none' : `the first has ${Number(foundHz.toPrecision(4))} Hz`
    return { ...derived, notes: [`the carrier frequency offset is estimated for each record; ${first}`], findings: [] }
  }
  const chips = periodS * (spec.sounder.chipRateHz ?? sampleRateHz)
  return {
    ...derived,
    notes: [],
    findings: foundHz === null ? [] : offsetFindings(foundHz, frequencyOffsetHz, periodS, chips),
  }
}
