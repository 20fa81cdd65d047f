// Which sweep a message belongs to. Record keys, checkpoints and the agent's ledger are all built on these functions.
import type { Layout, Polarization, RxPolarizations } from './generated/types.ts'

/** Where the receive antenna points. An angle other than the azimuth is at its default when absent, null or 0. */
export interface Pointing {
  azimuthDeg: number
  elevationDeg?: number | null
}

/** What tells one sweep of a take from the others. */
export interface SweepId extends Pointing {
  txPol: Polarization
}

/** A sweep's id together with the size of its snapshots. */
export interface ShapedSweepId extends SweepId {
  rxPols: RxPolarizations
  elements: number
  taps: number
}

/** The angles beside the azimuth, each with its mark in a key. Keys are stored, so add new angles at the end. */
const FURTHER_ANGLES: [Exclude<keyof Pointing, 'azimuthDeg'>, string][] = [['elevationDeg', 'el']]

/** The names of all fields that `shapedSweepId` reads. */
export const SWEEP_ID_FIELDS: readonly string[] = [
  ...['txPol', 'azimuthDeg', 'rxPols', 'elements', 'taps'],
  ...FURTHER_ANGLES.map(([name]) => name),
]

const millidegrees = (angleDeg: number) => Math.round(angleDeg * 1000)

/** Angles are compared to 0.001°, so that two programs agree even if they round one reading differently. */
export function azimuthKey(azimuthDeg: number): number {
  return ((millidegrees(azimuthDeg) % 360_000) + 360_000) % 360_000
}

const anglesInUse = (pointing: Pointing) => FURTHER_ANGLES.filter(([name]) => millidegrees(pointing[name] ?? 0) !== 0)

/** `345000` for the azimuth 345°, and `345000el-7500` if the antenna is also tilted down by 7.5°. */
export function directionKey(pointing: Pointing): number | string {
  const azimuth = azimuthKey(pointing.azimuthDeg)
  const further = anglesInUse(pointing).map(([name, mark]) => mark + millidegrees(pointing[name] as number))
  return further.length === 0 ? azimuth : azimuth + further.join('')
}

/** The angles alone, without those that are at their default. */
export function pointingOf(pointing: Pointing): Pointing {
  const angles: Pointing = { azimuthDeg: pointing.azimuthDeg }
  for (const [name] of anglesInUse(pointing)) angles[name] = pointing[name]
  return angles
}

/** The pointings of one pass, in the order of its sweeps. */
export function pointingsOf({ azimuthsDeg, elevationsDeg }: Pick<Layout, 'azimuthsDeg' | 'elevationsDeg'>): Pointing[] {
  return azimuthsDeg.map((azimuthDeg, at) => ({ azimuthDeg, elevationDeg: elevationsDeg?.[at] ?? null }))
}

/** The parts of a key that identify a sweep within its take. */
export function sweepId(sweep: SweepId): [Polarization, number | string] {
  return [sweep.txPol, directionKey(sweep)]
}

/** `sweepId` followed by the shape. The stages use it so that data of a wrong shape cannot displace the right data. */
export function shapedSweepId(sweep: ShapedSweepId): (string | number)[] {
  return [...sweepId(sweep), sweep.rxPols, sweep.elements, sweep.taps]
}
