import type { Variable } from '@polarstream/formats'
import { alignSnapshots } from '../signal/align-snapshots.ts'
import type { Equalizer } from '../signal/equalizer.ts'
import type { Samples } from '../signal/fft.ts'
import type { Role } from './axes.ts'
import type { FilePool } from './file-pool.ts'
import { type Derived, decode, type Rows, type Storage, storesAmplitudes } from './rows.ts'
import type { Piece, SweepPlan } from './sweep-plan.ts'

/** How the stored points of a sweep become impulse responses. */
export interface Conversion extends Storage, Pick<Derived, 'taps' | 'transform' | 'band'> {
  alignSnapshots: boolean
}

export interface ReadableSweep extends SweepPlan {
  /** Impulse responses per record: 1, but for raw I/Q. */
  periods: number
}

/** Fills `into` with the sweep's stored points, [record][stored channel][point]. */
async function readStored(pool: FilePool, sweep: ReadableSweep, { firstPoint, periodPoints }: Storage, into: Samples) {
  const points = sweep.periods * periodPoints
  const { storedChannels, txIndex } = sweep.pass
  const readBox = (variable: Variable, piece: Piece, iq: number, target: Samples) => {
    const { sizes, roles } = piece.part
    const boxes: Record<Role, [start: number, count: number, stride: number]> = {
      txPol: [txIndex, 1, 0],
      azimuth: [piece.azimuthIndex, 1, 0],
      elevation: [piece.elevationIndex, 1, 0],
      iq: [iq, 1, 0],
      snapshot: [0, piece.records, storedChannels * points],
      rxPol: [0, sizes.rxPol, (storedChannels / sizes.rxPol) * points],
      channelRow: [0, sizes.channelRow, (sizes.channel / sizes.channelRow) * points],
      channel: [0, sizes.channel / sizes.channelRow, points],
      point: [firstPoint, points, 1],
    }
    const [start, count, strides] = [0, 1, 2].map((field) =>
      roles.map((role) => (typeof role === 'number' ? [role, 1, 0] : boxes[role])[field]),
    )
    const offset = 2 * points * (piece.firstRecord * storedChannels + piece.firstChannel)
    return variable.read({ start, count }, target.subarray(offset), strides)
  }

  const { imaginaryVariable, sizes } = sweep.pieces[0].part
  const imaginary = imaginaryVariable || sizes.iq === 2 ? new Float64Array(into.length) : null
  for (const piece of sweep.pieces) {
    const { part } = piece
    await pool.use(part.path, async (file) => {
      await readBox(await file.variable(part.variable), piece, 0, into)
      if (imaginary) await readBox(await file.variable(part.imaginaryVariable ?? part.variable), piece, 1, imaginary)
    })
  }
  if (imaginary) for (let at = 0; at < into.length; at += 2) into[at + 1] = imaginary[at]
}

/** In doubles, so that `scale` can bring any stored magnitude within float32. */
export async function readRows(pool: FilePool, sweep: ReadableSweep, storage: Storage): Promise<Rows> {
  const { channels, storedChannels } = sweep.pass
  const floats = 2 * sweep.periods * storage.periodPoints
  const stored = new Float64Array(sweep.records * storedChannels * floats)
  await readStored(pool, sweep, storage, stored)
  return Array.from({ length: sweep.records }, (_, record) =>
    channels.map((channel) => {
      const from = floats * (record * storedChannels + channel)
      const row = stored.subarray(from, from + floats)
      decode(row, storage)
      return row
    }),
  )
}

/**
 * Fills `into` with impulse responses, [snapshot][rxPol][element][tap].
 * `equalizers` has one filter per port where the data is calibrated.
 */
export async function readSweep(
  pool: FilePool,
  sweep: ReadableSweep,
  conversion: Conversion,
  equalizers: Equalizer[] | undefined,
  into: Samples,
): Promise<void> {
  const { channels, storedChannels } = sweep.pass
  const { taps, transform } = conversion
  const { periods } = sweep
  const samples = into.subarray(0, 2 * sweep.records * periods * channels.length * taps)
  const inOrder = channels.length === storedChannels && channels.every((channel, port) => channel === port)
  if (inOrder && !transform && !equalizers && storesAmplitudes(conversion)) {
    await readStored(pool, sweep, conversion, samples)
  } else {
    const rows = await readRows(pool, sweep, conversion)
    transform?.(rows, equalizers)
    // A frequency response has been divided by its calibration already.
    const remaining = conversion.band ? undefined : equalizers
    for (const [record, ports] of rows.entries()) {
      for (const [port, row] of ports.entries()) {
        for (let period = 0; period < periods; period++) {
          const response = row.subarray(2 * taps * period, 2 * taps * (period + 1))
          remaining?.[port].filter(response, response)
          samples.set(response, 2 * taps * ((record * periods + period) * channels.length + port))
        }
      }
    }
  }
  if (conversion.alignSnapshots) alignSnapshots(samples, channels.length, taps)
}
