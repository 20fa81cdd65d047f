// The stored points of a sweep as complex amplitudes, and what a conversion makes of them.
import type { FileFinding, Pulse } from '@polarstream/schemas'
import type { Equalizer } from '../signal/equalizer.ts'

/** [record][port]: the points of one channel of one record, as [re, im] pairs. */
export type Rows = Float64Array[][]

/** Which points of a channel are read, and what their values mean. */
export interface Storage {
  firstPoint: number
  /** Points that give one impulse response. */
  periodPoints: number
  scale: number
  values: 'amplitude' | 'power' | 'db'
  conjugate: boolean
}

/** The first records of a location's first sweeps, for what only the samples show. `periods` is the most to read. */
export type Probe = (
  points: Pick<Storage, 'firstPoint' | 'periodPoints'> & Partial<Storage>,
  periods?: number,
) => AsyncIterable<Rows>

/** How one kind of data (taps, frequencies or raw I/Q) becomes impulse responses. */
export interface Derived extends Pick<Storage, 'firstPoint' | 'periodPoints'> {
  taps: number
  /** Writes each row's impulse responses over its start; null where the points are the taps. */
  transform: ((rows: Rows, equalizers?: Equalizer[]) => void) | null
  sampleRateHz: number
  carrierHz?: number
  /** The pulse that the conversion itself gives. */
  pulse?: Pulse
  /** Of a frequency response: the bins that are used, counted from the lowest frequency. */
  band?: number[]
  notes: string[]
  findings: FileFinding[]
}

export const storesAmplitudes = ({ scale, values, conjugate }: Storage): boolean =>
  scale === 1 && values === 'amplitude' && !conjugate

/** Turns stored values into complex amplitudes, in place. */
export function decode(row: Float64Array, { scale, values, conjugate }: Storage): void {
  if (scale !== 1) for (let at = 0; at < row.length; at++) row[at] *= scale
  // A power from which the noise was subtracted can fall under 0.
  if (values === 'power') for (let at = 0; at < row.length; at += 2) row[at] = Math.sqrt(Math.max(0, row[at]))
  if (values === 'db') for (let at = 0; at < row.length; at += 2) row[at] = 10 ** (row[at] / 20)
  if (conjugate) for (let at = 1; at < row.length; at += 2) row[at] = -row[at]
}

/** Where a key goes, for the verdicts that name one. */
export const IN_DATA = 'under "data" in the campaign file'
