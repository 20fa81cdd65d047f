// How the snapshots of a sweep differ from one another. A healthy sweep is judged from a few strong and a few quiet
// taps. Only where those change is every snapshot read again.
import type { SweepShape } from '@polarstream/core'
import type { Steadiness } from '@polarstream/schemas'
import type { Correlation, FewTaps } from './few-taps.ts'
import { shapeOf } from './snapshot-starts.ts'
import { startSpread } from './start-spread.ts'
import type { LoadedSweep } from './workspace.ts'

/** Samples of one snapshot that are looked at among the strong taps, and among the quiet ones. */
const STRONG_SAMPLES = 48
const QUIET_SAMPLES = 128
/** The quiet taps are compared over this many pairs of snapshots. */
const QUIET_PAIRS = 3
/** The quiet taps are the quietest of this many stretches of the delay axis. */
const STRETCHES = 8
/** Shares of the strong taps' power by which a snapshot may differ from the mean: any snapshot, and the first or last. */
const CHANGE = { any: 0.04, end: 0.003 }
/** Each snapshot's shape takes memory, so of a longer sweep only this many taps in all are compared. */
const MOST_COMPARED_TAPS = 2 ** 23

const shareOf = ({ re, im, power }: Correlation): number => (power > 0 ? Math.hypot(re, im) / power : 0)

/** The stretch of at most `mostTaps` with the least power. Zeros at the ends of the axis are padding, and are passed over. */
function quietestStretch(powers: Float32Array, mostTaps: number): { start: number; length: number } {
  const first = Math.max(
    0,
    powers.findIndex((power) => power > 0),
  )
  const recorded = powers.findLastIndex((power) => power > 0) + 1 - first || powers.length
  const length = Math.min(Math.ceil(recorded / 4), mostTaps)
  let best = { start: first, power: Infinity }
  for (let stretch = 0; stretch < STRETCHES; stretch++) {
    const start = first + Math.floor((stretch * (recorded - length)) / (STRETCHES - 1))
    let power = 0
    for (let tap = start; tap < start + length; tap++) power += powers[tap]
    if (power < best.power) best = { start, power }
  }
  return { start: best.start, length }
}

function quietCorrelation(few: FewTaps, shape: SweepShape, lagSums: Float32Array): Correlation {
  const { taps, snapshots } = shape
  const ports = shape.rxPols.length * shape.elements
  const { start, length } = quietestStretch(lagSums.subarray(0, taps), Math.max(16, Math.ceil(QUIET_SAMPLES / ports)))
  const starts: number[] = []
  for (let pair = 0; pair < Math.min(QUIET_PAIRS, snapshots - 1); pair++) {
    for (let port = 0; port < ports; port += Math.ceil((ports * length) / QUIET_SAMPLES))
      starts.push((pair * ports + port) * taps + start)
  }
  return few.correlation(starts, length, 1)
}

/** The step of phase from each snapshot to the next at the strongest tap, if it is steady. */
function phaseStepRad(few: FewTaps, { snapshots, rxPols, elements, taps }: SweepShape, tap: number): number | null {
  const sum = few.correlation([tap], snapshots - 1, rxPols.length * elements * taps)
  return snapshots > 2 && shareOf(sum) > 0.8 ? Math.atan2(sum.im, sum.re) : null
}

/** Whether the amplitudes at the strong taps are the same in every snapshot; null if they hold little but noise. */
function keepsShape(few: FewTaps, shape: SweepShape, strong: number[], noise: number): boolean | null {
  const { snapshots } = shape
  const ports = shape.rxPols.length * shape.elements
  const count = Math.min(strong.length, Math.max(3, Math.ceil(STRONG_SAMPLES / ports)))
  const amplitudes = new Float64Array(snapshots * count)
  const means = new Float64Array(count)
  for (let snapshot = 0; snapshot < snapshots; snapshot++) {
    for (let index = 0; index < count; index++) {
      const amplitude = Math.sqrt(few.power(snapshot * ports, ports, 1, index, 1))
      amplitudes[snapshot * count + index] = amplitude
      means[index] += amplitude / snapshots
    }
  }
  let power = 0
  for (let index = 0; index < count; index++) power += means[index] * means[index]
  const largest = { end: 0, middle: 0 }
  for (let snapshot = 0; snapshot < snapshots; snapshot++) {
    let change = 0
    for (let index = 0; index < count; index++) change += (amplitudes[snapshot * count + index] - means[index]) ** 2
    if (snapshot === 0 || snapshot === snapshots - 1) largest.end = Math.max(largest.end, change)
    else largest.middle = Math.max(largest.middle, change)
  }
  // Noise changes each amplitude by half its own power; six times that is seldom passed.
  const byNoise = 3 * count * noise
  if (Math.max(largest.end, largest.middle) > CHANGE.any * power + byNoise) return false
  if (largest.end > CHANGE.end * power + byNoise && largest.end > 5 * largest.middle) return false
  return means[0] ** 2 > 4 * ports * noise ? true : null
}

/** Null for a single snapshot, or one without signal. `strong` lists the strongest taps, strongest first. */
export function steadinessOf(
  loaded: LoadedSweep,
  shape: SweepShape,
  lagSums: Float32Array,
  strong: number[],
): Steadiness | null {
  const { few } = loaded
  if (shape.snapshots < 2 || strong.length === 0) return null
  const quiet = quietCorrelation(few, shape, lagSums)
  const steady = keepsShape(few, shape, strong, quiet.power / quiet.count)
  const shapes = () =>
    Array.from({ length: Math.min(shape.snapshots, Math.floor(MOST_COMPARED_TAPS / shape.taps)) }, (_, snapshot) =>
      shapeOf(loaded.snapshotProfile(snapshot), shape.rxPols.length * shape.elements),
    )
  const { startSpreadTaps, startJumps } =
    steady === false ? startSpread(shapes()) : { startSpreadTaps: steady && 0, startJumps: 0 }
  return {
    startSpreadTaps,
    startJumps,
    phaseStepRad: phaseStepRad(few, shape, strong[0]),
    // Independent noise reaches three standard errors in about one sweep of 8,000, or of 100 behind a Hann window.
    floorRepeatShare: shareOf(quiet) > 3 / Math.sqrt(quiet.count) ? shareOf(quiet) : 0,
  }
}
