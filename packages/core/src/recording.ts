import type {
  DiffusePart,
  Finding,
  Path,
  Pointing,
  Polarization,
  Recording,
  RxPolarizations,
  Snapshot,
  Sweep,
  SweepId,
  Take,
} from '@polarstream/schemas'

/** Which sweep of a take this is, and its size. */
export interface SweepShape {
  txPol: Polarization
  azimuthDeg: number
  /** The tilt of a gimbal. */
  elevationDeg?: number | null
  /** False to reduce the sweep for an array of any shape; see the Snapshot message. */
  verticalLine?: boolean
  rxPols: RxPolarizations
  snapshots: number
  elements: number
  taps: number
}

/** Real and imaginary parts in a sweep's raw samples. */
export function sweepFloats({ snapshots, rxPols, elements, taps }: SweepShape): number {
  return snapshots * rxPols.length * elements * taps * 2
}

/** One sweep that can be read. */
export interface SweepSource extends SweepShape {
  /**
   * Fills `into`, of `sweepFloats` entries, with impulse responses: [snapshot][rxPol][element][tap][re, im].
   * `into` may be WebAssembly memory, so a reader that can should read straight into it.
   */
  read(into: Float32Array): Promise<void>
  /** Only for a sweep of an archive, which is there as messages and cannot be `read`. It may have no snapshots. */
  stored?: { sweep: Sweep; snapshots(): Promise<Snapshot[]> }
}

/** One take, from files or from the simulator. Sweeps are best read in the order listed. */
export interface TakeSource {
  /** With revision 1 and no `sweepsSent`: those are the agent's to set. */
  take: Take
  /** The sweeps that exist, which may be fewer than the layout plans. None for a path list. */
  sweeps: SweepSource[]
  close(): Promise<void>
}

/** The sweeps of one take, as the estimators get them. */
export interface SweepGrid extends Recording {
  /** [pass][pointing], in the layout's order; null where a sweep is missing. */
  sweeps: (Sweep | null)[][]
}

/** What an estimator gives. */
export interface Estimate {
  paths: Path[]
  /** The power beside the paths, from an estimator that finds it. */
  diffuse?: DiffusePart | null
  findings: Finding[]
  notes: string[]
  unexplainedPowerShare: number | null
}

export type PowerKey = 'pVv' | 'pVh' | 'pHv' | 'pHh'
export const POWER_KEYS: readonly PowerKey[] = ['pVv', 'pVh', 'pHv', 'pHh']

export function powerKey(txPol: Polarization, rxPol: Polarization): PowerKey {
  return POWER_KEYS[(txPol === 'H' ? 2 : 0) + (rxPol === 'H' ? 1 : 0)]
}

export function rxPolsOf(rxPols: RxPolarizations): Polarization[] {
  return [...rxPols] as Polarization[]
}

/** A path of which nothing is known yet; spread the known fields over it. */
export const EMPTY_PATH: Readonly<Path> = {
  delayNs: null,
  azimuthDeg: null,
  elevationDeg: null,
  pVv: null,
  pVh: null,
  pHv: null,
  pHh: null,
  pVhBound: null,
  pHvBound: null,
  departureAzimuthDeg: null,
  departureElevationDeg: null,
}

/** A take with every optional field at its default. */
export function newTake(fields: Pick<Take, 'campaign' | 'location' | 'area' | 'vehicle'> & Partial<Take>): Take {
  return {
    take: 1,
    revision: 1,
    simulated: false,
    latDeg: null,
    lonDeg: null,
    headingDeg: null,
    excludedReason: null,
    problem: null,
    notes: [],
    recording: null,
    sweepsSent: null,
    pathList: null,
    fileFindings: [],
    distanceM: null,
    lineOfSight: null,
    systemGainDb: null,
    ...fields,
  }
}

/** `30°`, or `30° and elevation -10°` for a gimbal. */
export function describePointing({ azimuthDeg, elevationDeg = null }: Pointing): string {
  const tilt = elevationDeg === null ? '' : ` and elevation ${Number(elevationDeg.toFixed(3))}°`
  return `${Number(azimuthDeg.toFixed(3))}°${tilt}`
}

export function describeSweep(sweep: SweepId): string {
  return `Tx ${sweep.txPol} at azimuth ${describePointing(sweep)}`
}
