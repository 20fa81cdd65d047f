import type { Variable } from '@polarstream/formats'
import type { Filter, Samples } from '../signal/fft.ts'
import type { Role } from './axes.ts'
import type { FilePool } from './file-pool.ts'
import type { Piece, SweepPlan } from './sweep-plan.ts'

/** How the stored points of one channel of one record become impulse responses. */
export interface Conversion {
  firstPoint: number
  taps: number
  /** Turns whole periods of `taps` points into as many impulse responses; null where the points are the taps. */
  filter: Filter | null
  scale: number
}

export interface ReadableSweep extends SweepPlan {
  /** Impulse responses per record: 1, but for raw I/Q. */
  periods: number
}

/** Fills `into` with the sweep's stored points, [record][stored channel][point]. */
async function readStored(pool: FilePool, sweep: ReadableSweep, { firstPoint, taps }: Conversion, into: Samples) {
  const points = sweep.periods * taps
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

/**
 * Fills `into` with impulse responses, [snapshot][rxPol][element][tap].
 * `equalizers` has one filter per port where the data is calibrated.
 */
export async function readSweep(
  pool: FilePool,
  sweep: ReadableSweep,
  conversion: Conversion,
  equalizers: Filter[] | undefined,
  into: Samples,
): Promise<void> {
  const { channels, storedChannels } = sweep.pass
  const { taps, filter, scale } = conversion
  const { periods } = sweep
  const points = periods * taps
  const storedFloats = 2 * sweep.records * storedChannels * points
  const inOrder = channels.length === storedChannels && channels.every((channel, port) => channel === port)
  if (inOrder && !filter && !equalizers && scale === 1) {
    return readStored(pool, sweep, conversion, into.subarray(0, storedFloats))
  }

  // Doubles, so that `scale` can bring any stored magnitude within float32.
  const stored = new Float64Array(storedFloats)
  await readStored(pool, sweep, conversion, stored)
  for (let record = 0; record < sweep.records; record++) {
    channels.forEach((channel, port) => {
      const from = 2 * points * (record * storedChannels + channel)
      const row = stored.subarray(from, from + 2 * points)
      if (scale !== 1) for (let at = 0; at < row.length; at++) row[at] *= scale
      filter?.(row, row)
      for (let period = 0; period < periods; period++) {
        const response = row.subarray(2 * taps * period, 2 * taps * (period + 1))
        equalizers?.[port](response, response)
        into.set(response, 2 * taps * ((record * periods + period) * channels.length + port))
      }
    })
  }
}
