// Division by a back-to-back recording, which takes the response of the sounder itself out of the data.

import { PolarstreamError, rxPolsOf } from '@polarstream/core'
import { mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { alignedMean, type Equalizer, equalizer, pulseSpectrum } from '../signal/equalizer.ts'
import { DELAY_AXES } from './axes.ts'
import { FilePool } from './file-pool.ts'
import { placeholdersOf } from './name-pattern.ts'
import { openOptionsOf } from './open-options.ts'
import type { PassPlan } from './passes.ts'
import { planRecording, type RecordingPlan } from './plan-recording.ts'
import { type ReadableSweep, readSweep } from './read-sweep.ts'

const DEFAULT_FLOOR_DB = -40

type Calibration = NonNullable<RecordingSpec['data']['calibration']>

/** The calibration as a recording of its own: stored as the data is, but for what its keys say. */
function ownSpec(
  spec: RecordingSpec,
  { floorDb: _floorDb, attenuationDb: _attenuationDb, ...own }: Calibration,
): RecordingSpec {
  const { data } = spec
  const { axes = data.axes, variable = data.variable } = own
  const inVariable = typeof variable === 'object' ? ['txPol', 'rxPol'] : placeholdersOf(variable ?? '')
  const held = new Set([...axes, ...placeholdersOf(own.file), ...inVariable])
  return {
    ...spec,
    data: {
      ...data,
      imaginaryVariable: own.variable ? undefined : data.imaginaryVariable,
      ...own,
      axes,
      window: 'none',
      keepSpuriousBins: true,
      calibration: undefined,
      frequencyVariable: data.frequencyVariable === 'none' ? 'none' : undefined,
      pairs: undefined,
      elements: undefined,
      txPols: held.has('txPol') ? data.txPols : undefined,
      rxPols: held.has('rxPol') ? data.rxPols : undefined,
      ports: held.has('element') || held.has('port') ? data.ports : undefined,
    },
    // Only its first azimuth is used, so any step will do.
    sounder: {
      ...spec.sounder,
      azimuthsDeg: undefined,
      azimuthCount: undefined,
      azimuthStepDeg: 0.1,
      elevationsDeg: held.has('elevation') || held.has('elevationIndex') ? spec.sounder.elevationsDeg : undefined,
    },
  }
}

/** Without axes of its own, a calibration has those of the data or is a single row. */
async function planOwn(
  spec: RecordingSpec,
  calibration: Calibration,
  pool: FilePool,
  band?: number[],
): Promise<RecordingPlan> {
  try {
    return await planRecording(ownSpec(spec, calibration), pool, false, band)
  } catch (cause) {
    if (calibration.axes || !(cause instanceof PolarstreamError) || cause.code !== 'SHAPE_MISMATCH') throw cause
    const axes = DELAY_AXES.filter((axis) => spec.data.axes.includes(axis))
    return planRecording(ownSpec(spec, { ...calibration, axes }), pool, false, band).catch(() => {
      throw new PolarstreamError(cause.code, `${cause.message} ("calibration" may have "axes" of its own)`, { cause })
    })
  }
}

const unfit = ({ part }: RecordingPlan, complaint: string) => mismatch(part.name, `this calibration ${complaint}`)

function requireSameBand(own: RecordingPlan, data: RecordingPlan): void {
  const { taps } = data.layout
  const [ownPoints, points] = [own, data].map(({ conversion }) => conversion.periodPoints)
  if (ownPoints !== points) throw unfit(own, `has ${ownPoints} taps or frequencies, and the data ${points}`)
  if (own.layout.taps !== taps) throw unfit(own, 'must be a frequency response too, since the data has guard bins')
  const [ownHz, dataHz] = [own, data].map(({ part, sounder }) => [
    sounder.sampleRateHz,
    Math.min(part.info.frequenciesHz?.[0] ?? NaN, part.info.frequenciesHz?.at(-1) ?? NaN),
  ])
  if (ownHz.some((hz, at) => Math.abs(hz - dataHz[at]) > (0.05 * data.sounder.sampleRateHz) / taps)) {
    throw unfit(own, `has another sample rate or band than ${data.part.name}`)
  }
}

/** The calibration's sweep for a pass, and its port for each port. One with a single port or pass serves for all. */
function matchPass(pass: PassPlan, own: RecordingPlan): { sweep: ReadableSweep; ports: number[] } {
  const { labels } = own.part
  const sweep = own.sweeps.find((one) => one.pass.txPol === pass.txPol || (own.passes.length === 1 && !labels.txPol))
  if (!sweep) throw unfit(own, `has no whole sweep for Tx ${pass.txPol}`)
  const [elements, ownElements] = [pass, sweep.pass].map(({ channels, rxPols }) => channels.length / rxPols.length)
  if (ownElements > 1 && ownElements !== elements)
    throw unfit(own, `has ${ownElements} elements, and the data ${elements}`)
  const ports = rxPolsOf(pass.rxPols).flatMap((rxPol) => {
    const row = sweep.pass.rxPols.length === 1 && !labels.rxPol ? 0 : sweep.pass.rxPols.indexOf(rxPol)
    if (row < 0) throw unfit(own, `has no Tx ${pass.txPol} to Rx ${rxPol}`)
    return Array.from({ length: elements }, (_, element) => row * ownElements + (element % ownElements))
  })
  return { sweep, ports }
}

/** The mean impulse response of each port. */
async function readResponses(pool: FilePool, sweep: ReadableSweep, own: RecordingPlan): Promise<Float64Array[]> {
  const { channels } = sweep.pass
  const floats = 2 * own.layout.taps
  const snapshots = new Float64Array(sweep.records * sweep.periods * channels.length * floats)
  await readSweep(pool, sweep, own.conversion, undefined, snapshots)
  const mean = alignedMean(snapshots, channels.length * floats)
  return channels.map((_, port) => mean.subarray(floats * port, floats * (port + 1)))
}

/** One filter per port for each pass of the data. */
export async function planCalibration(spec: RecordingSpec, data: RecordingPlan) {
  const equalizers = new Map<PassPlan, Equalizer[]>()
  const { calibration, axes } = spec.data
  if (!calibration) return { equalizers, notes: [] }
  const { floorDb = DEFAULT_FLOOR_DB } = calibration
  const { taps } = data.layout
  // A frequency response has its pulse from its window already.
  const target = axes.includes('frequency') ? new Float64Array(taps).fill(1) : pulseSpectrum(data.sounder, taps)
  const pool = new FilePool(openOptionsOf(ownSpec(spec, calibration)))
  let fadedShare = 0
  try {
    const own = await planOwn(spec, calibration, pool, data.conversion.band)
    requireSameBand(own, data)
    for (const pass of data.passes) {
      const { sweep, ports } = matchPass(pass, own)
      const responses = await readResponses(pool, sweep, own)
      const filters = new Map<number, Equalizer>()
      for (const port of new Set(ports)) {
        if (!responses[port].every(Number.isFinite) || responses[port].every((part) => part === 0)) {
          throw unfit(own, 'has a port or a snapshot that is all zero or holds NaN; record it again')
        }
        const design = equalizer(responses[port], target, floorDb)
        filters.set(port, design)
        fadedShare = Math.max(fadedShare, design.fadedShare)
      }
      equalizers.set(
        pass,
        ports.flatMap((port) => filters.get(port) ?? []),
      )
    }
  } finally {
    await pool.close()
  }
  const note = `the calibration is under its floorDb of ${floorDb} for ${Math.round(100 * fadedShare)}% of the pulse's energy, which is faded out`
  return { equalizers, notes: fadedShare > 0.015 ? [note] : [] }
}
