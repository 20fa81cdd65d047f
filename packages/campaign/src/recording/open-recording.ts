import type { SweepSource } from '@polarstream/core'
import { invalid, mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { planCalibration } from './calibration.ts'
import { FilePool } from './file-pool.ts'
import { planRecording, type RecordingPlan } from './plan-recording.ts'
import { readSweep } from './read-sweep.ts'

function requireArrayKeys({ data }: RecordingSpec, { part, layout: { elements }, sounder }: RecordingPlan): void {
  if (data.elements && data.elements !== elements) {
    const complaint = `it has ${elements} elements, but "elements" is ${data.elements}; check "axes"`
    throw mismatch(part.name, complaint)
  }
  if (elements > 1 && sounder.elementSpacingWavelengths === null) {
    const complaint = `it has ${elements} elements; give their spacing as elementSpacingWavelengths under "sounder"`
    throw invalid(part.name, complaint)
  }
}

export async function openRecording(spec: RecordingSpec, growing: boolean) {
  const pool = new FilePool(spec.data)
  try {
    const plan = await planRecording(spec, pool, growing)
    requireArrayKeys(spec, plan)
    const { equalizers, notes } = await planCalibration(spec, plan)
    const { sounder, layout, conversion } = plan
    const sweeps = plan.sweeps.map(
      (sweep): SweepSource => ({
        txPol: sweep.pass.txPol,
        azimuthDeg: sweep.azimuthDeg,
        rxPols: sweep.pass.rxPols,
        snapshots: sweep.records * sweep.periods,
        elements: layout.elements,
        taps: layout.taps,
        read: (into) => readSweep(pool, sweep, conversion, equalizers.get(sweep.pass), into),
      }),
    )
    return { recording: { sounder, layout }, notes: [...plan.notes, ...notes], sweeps, close: () => pool.close() }
  } catch (error) {
    await pool.close()
    throw error
  }
}
