import type { Pulse } from '@polarstream/schemas'
import type { RecordingFaults } from './faults.ts'

/** Ways in which the simulated sounder and scene differ from what the take declares. All are off by default. */
export interface ModelErrors {
  /** True beamwidths over the declared ones. */
  beamwidthFactor: number
  /** The true pulse; null for the declared one. */
  pulse: Pulse | null
  /** Standard deviations of a fixed error on each port. */
  portGainDb: number
  portPhaseDeg: number
  /** Share, 0 to under 1, of the received power that comes from scatterers which are not true paths. */
  diffuseShare: number
  /** Standard deviation of the step that all delays take from one sweep to the next. */
  delayDriftChips: number
  /** Standard deviation of each path's own phase from snapshot to snapshot: a scene that moves. */
  pathPhaseJitterRad: number
  /** Gives the vertical line a real antenna, whose first side lobe is this high; null for the declared Gaussian beam. */
  sideLobeDb: number | null
  /** Time constant of a first-order low-pass behind the pulse. */
  lowPassChips: number
  /** Share, 0 to under 1, of all power that is in a diffuse tail; the tail's mean excess delay; and its XPR. */
  tailShare: number
  tailDecayNs: number
  tailXprDb: number
  /** Over 1, each path is a cluster of this many rays. */
  raysPerPath: number
}

export const NO_MODEL_ERRORS: Readonly<ModelErrors> = {
  beamwidthFactor: 1,
  pulse: null,
  portGainDb: 0,
  portPhaseDeg: 0,
  diffuseShare: 0,
  delayDriftChips: 0,
  pathPhaseJitterRad: 0,
  sideLobeDb: null,
  lowPassChips: 0,
  tailShare: 0,
  tailDecayNs: 300,
  tailXprDb: 5,
  raysPerPath: 1,
}

/** `line` is the paper's vertical line on a rotator, and `gimbal` one horn. The others stand still. */
export type SounderKind = 'line' | 'circle' | 'cylinder' | 'plane' | 'random' | 'gimbal'

/** What is left out has the size of the paper's campaign. */
export interface SimulationOptions {
  /** Campaign id. */
  campaign?: string
  locations?: number
  seed?: number
  sounder?: SounderKind
  /** Records powers with no phase. */
  powerOnly?: boolean
  elements?: number
  /** A number of even steps round the circle, or ascending rotator readings in degrees. */
  azimuths?: number | number[]
  snapshots?: number
  /** By default 1023 chips. */
  taps?: number
  /** Taps a chip. */
  oversampling?: number
  pulse?: Pulse
  /** Peak of the total delay profile over its noise; Infinity for no noise. By default each location draws 25 to 35. */
  snrDb?: number
  /** Infinity for antennas that do not leak. */
  xpdDb?: number
  /** Clusters of 1 to 6 paths at each location; 0 for noise alone. By default each location draws 16 to 26. */
  clusters?: number
  /** Mean of the per-path XPR. By default it differs by area. */
  xprMeanDb?: number
  errors?: Partial<ModelErrors>
  faults?: Partial<RecordingFaults>
}
