import type { SweepSource } from '@polarstream/core'
import { mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { describeArray } from './array-description.ts'
import { planCalibration } from './calibration.ts'
import { FilePool } from './file-pool.ts'
import { withoutGains } from './gains.ts'
import { openOptionsOf } from './open-options.ts'
import { planRecording, type RecordingPlan } from './plan-recording.ts'
import { planPortCorrection } from './port-corrections.ts'
import { readSweep } from './read-sweep.ts'

function requireElements({ data }: RecordingSpec, { part, layout: { elements } }: RecordingPlan): void {
  if (data.elements && data.elements !== elements) {
    const complaint = `it has ${elements} elements, but "elements" is ${data.elements}; check "axes"`
    throw mismatch(part.name, complaint)
  }
}

export async function openRecording(spec: RecordingSpec, growing: boolean) {
  const pool = new FilePool(openOptionsOf(spec))
  try {
    const plan = await planRecording(spec, pool, growing)
    requireElements(spec, plan)
    const { layout, conversion, part } = plan
    const { sounder, order } = describeArray(spec, plan, part.name)
    const correctPorts = planPortCorrection(spec.data, layout, order, part.name)
    const { equalizers, notes } = await planCalibration(plan.spec, plan)
    const sweeps = plan.sweeps.map(
      (sweep): SweepSource => ({
        txPol: sweep.pass.txPol,
        azimuthDeg: sweep.azimuthDeg,
        ...(sweep.elevationDeg !== null && { elevationDeg: sweep.elevationDeg }),
        rxPols: sweep.pass.rxPols,
        snapshots: sweep.records * sweep.periods,
        elements: layout.elements,
        taps: layout.taps,
        async read(into) {
          await readSweep(pool, sweep, conversion, equalizers.get(sweep.pass), into)
          correctPorts?.(into, sweep.pass.rxPols)
        },
      }),
    )
    const levelled = await withoutGains(spec, sweeps)
    return {
      recording: { sounder: { ...sounder, gainRangeDb: levelled.gainRangeDb }, layout },
      notes: [...plan.notes, ...notes, ...levelled.notes],
      fileFindings: plan.findings,
      sweeps: levelled.sweeps,
      close: () => pool.close(),
    }
  } catch (error) {
    await pool.close()
    throw error
  }
}
