// Division by a back-to-back recording, which takes the response of the sounder itself out of the data.

import { rxPolsOf } from '@polarstream/core'
import { mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { equalizer, pulseSpectrum } from '../signal/equalizer.ts'
import type { Filter } from '../signal/fft.ts'
import { FilePool } from './file-pool.ts'
import type { PassPlan } from './passes.ts'
import { planRecording, type RecordingPlan } from './plan-recording.ts'
import { readSweep } from './read-sweep.ts'
import type { SweepPlan } from './sweep-plan.ts'

const DEFAULT_FLOOR_DB = -40

/** The calibration as a recording of its own: stored as the data is, but for what its keys say. */
export function calibrationSpec(spec: RecordingSpec): RecordingSpec | null {
  const { calibration, ...data } = spec.data
  if (!calibration) return null
  const { floorDb: _floorDb, ...own } = calibration
  const axes = own.axes ?? data.axes
  const has = (...names: string[]) => names.some((name) => `${axes} ${own.file}`.includes(name))
  const perPort = has('element', 'port') || (has('rxPol') && !data.ports)
  return {
    ...spec,
    data: {
      ...data,
      imaginaryVariable: own.variable ? undefined : data.imaginaryVariable,
      ...own,
      axes,
      window: 'none',
      pairs: undefined,
      elements: undefined,
      txPols: has('txPol') ? data.txPols : undefined,
      rxPols: has('rxPol') ? data.rxPols : undefined,
      ports: perPort ? data.ports : undefined,
    },
    // Where it keeps the axes of the data, any azimuths are only repeats.
    sounder: {
      ...spec.sounder,
      azimuthsDeg: undefined,
      azimuthCount: undefined,
      azimuthStepDeg: axes.includes('azimuth') ? 0.1 : undefined,
    },
  }
}

/** The mean of the snapshots, each turned to the phase of the first: a sounder's phase drifts between them. */
function alignedMean(snapshots: Float64Array, floats: number): Float64Array {
  const mean = new Float64Array(floats)
  for (let from = 0; from < snapshots.length; from += floats) {
    const one = snapshots.subarray(from, from + floats)
    let [re, im] = [0, 0]
    for (let at = 0; at < floats; at += 2) {
      re += snapshots[at] * one[at] + snapshots[at + 1] * one[at + 1]
      im += snapshots[at + 1] * one[at] - snapshots[at] * one[at + 1]
    }
    const weight = floats / snapshots.length / Math.hypot(re, im)
    for (let at = 0; at < floats; at += 2) {
      mean[at] += weight * (one[at] * re - one[at + 1] * im)
      mean[at + 1] += weight * (one[at] * im + one[at + 1] * re)
    }
  }
  return mean
}

/** The port of the calibration for each port of a pass. One that has a single port or polarization serves for all. */
function portsFor(pass: PassPlan, own: PassPlan, plan: RecordingPlan, fail: (complaint: string) => Error): number[] {
  const [elements, ownElements] = [pass, own].map(({ channels, rxPols }) => channels.length / rxPols.length)
  if (ownElements !== 1 && ownElements !== elements) throw fail(`has ${ownElements} elements, and the data ${elements}`)
  return rxPolsOf(pass.rxPols).flatMap((rxPol) => {
    const shared = !plan.part.labels.rxPol && own.rxPols.length === 1
    const row = shared ? 0 : own.rxPols.indexOf(rxPol)
    if (row < 0) throw fail(`has no Tx ${pass.txPol} to Rx ${rxPol}`)
    return Array.from({ length: elements }, (_, element) => row * ownElements + (element % ownElements))
  })
}

/** One filter per port for each pass of the data. */
export async function planCalibration(spec: RecordingSpec, data: RecordingPlan) {
  const equalizers = new Map<PassPlan, Filter[]>()
  const ownSpec = calibrationSpec(spec)
  if (!ownSpec) return { equalizers, notes: [] }
  const pool = new FilePool(ownSpec.data)
  try {
    const plan = await planRecording(ownSpec, pool, false)
    const fail = (complaint: string) => mismatch(plan.part.name, `this calibration ${complaint}`)
    const { taps, periods } = plan.conversion
    if (taps !== data.conversion.taps)
      throw fail(`has ${taps} taps or frequencies, and the data ${data.conversion.taps}`)
    const bandOf = ({ part, sounder }: RecordingPlan) => [sounder.sampleRateHz, part.info.frequenciesHz?.[0] ?? NaN]
    if (bandOf(plan).some((hz, at) => Math.abs(hz - bandOf(data)[at]) > (0.05 * data.sounder.sampleRateHz) / taps)) {
      throw fail(`has another sample rate or band than ${data.part.name}`)
    }

    // A frequency response has its pulse from its window already.
    const target = spec.data.axes.includes('frequency')
      ? new Float64Array(taps).fill(1)
      : pulseSpectrum(data.sounder, taps)
    const floorDb = spec.data.calibration?.floorDb ?? DEFAULT_FLOOR_DB
    const designs = new Map<SweepPlan, ReturnType<typeof equalizer>[]>()
    for (const pass of data.passes) {
      const serves = (sweep: SweepPlan) =>
        sweep.pass.txPol === pass.txPol || (plan.passes.length === 1 && !plan.part.labels.txPol)
      const sweep = plan.sweeps.find(serves)
      if (!sweep) throw fail(`has no whole sweep for Tx ${pass.txPol}`)
      const floats = 2 * taps * sweep.pass.channels.length
      if (!designs.has(sweep)) {
        const snapshots = new Float64Array(sweep.records * periods * floats)
        await readSweep(pool, sweep, plan.conversion, undefined, snapshots)
        const mean = alignedMean(snapshots, floats)
        const responses = sweep.pass.channels.map((_, port) => mean.subarray(2 * taps * port, 2 * taps * (port + 1)))
        if (!responses.every((one) => one.every(Number.isFinite) && one.some((part) => part !== 0))) {
          throw fail('has a port or a snapshot that is all zero or holds NaN; record it again')
        }
        designs.set(
          sweep,
          responses.map((response) => equalizer(response, target, floorDb)),
        )
      }
      const own = designs.get(sweep) ?? []
      equalizers.set(
        pass,
        portsFor(pass, sweep.pass, plan, fail).map((port) => own[port].filter),
      )
    }
    const percent = Math.round(100 * Math.max(...[...designs.values()].flat().map(({ fadedShare }) => fadedShare)))
    const note = `the calibration is under its floorDb of ${floorDb} for ${percent}% of the pulse's energy, which is faded out`
    return { equalizers, notes: percent > 1 ? [note] : [] }
  } finally {
    await pool.close()
  }
}
