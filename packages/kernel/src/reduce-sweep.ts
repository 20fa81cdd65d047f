import { bytesOf, PolarstreamError, type SweepShape, type SweepSource, sweepFloats } from '@polarstream/core'
import { LIMITS, type Sweep } from '@polarstream/schemas'
import { modeWeights } from './snapshot-modes.ts'
import { steadinessOf } from './steadiness.ts'
import { alignmentWeights, portHealth } from './strong-taps.ts'
import { type LoadedSweep, Workspace } from './workspace.ts'

type TakeId = Pick<Sweep, 'campaign' | 'location' | 'take'>

/** Peak powers within which float32 neither overflows nor loses the noise floor. */
const SAFE_POWER = { min: 2 ** -60, max: 2 ** 100 }

/** Reads wait, so calls can overlap: each borrows a workspace of its own. */
const idleWorkspaces: Workspace[] = []

/** Ways to do less, for a sweep that is used at once. One that is stored or sent must be whole. */
export interface Shortcuts {
  /** Marks the taps at which beams can be formed; at the others only the power is worked out. No mean is made. */
  beamTaps: Uint8Array
  /** Gives the memory for the sums, so that it can be used again. */
  allocate(floats: number): Float32Array
}

/** Reads one sweep straight into WebAssembly memory and reduces it. */
export async function reduceSweep(take: TakeId, source: SweepSource, shortcuts?: Shortcuts): Promise<Sweep> {
  const sizeBytes = sweepFloats(source) * 4
  if (sizeBytes > LIMITS.sweepBytes) {
    throw new PolarstreamError(
      'FILE_OVERSIZED',
      `a sweep of location ${take.location} has ${sizeBytes} bytes; the limit is ${LIMITS.sweepBytes}. Use fewer snapshots`,
    )
  }
  const workspace = idleWorkspaces.pop() ?? new Workspace()
  try {
    const loaded = workspace.prepare(source)
    await source.read(loaded.samples)
    return reduceLoaded(take, source, loaded, shortcuts)
  } finally {
    idleWorkspaces.push(workspace)
  }
}

function reduceLoaded(take: TakeId, shape: SweepSource, loaded: LoadedSweep, shortcuts?: Shortcuts): Sweep {
  let lagSums = loaded.lagSums(shortcuts?.beamTaps)
  let strong = loaded.few.listStrongest(lagSums)
  let range = { scale: 1, nonFiniteSamples: 0 }
  if (!(strong.peakPower > SAFE_POWER.min && strong.peakPower < SAFE_POWER.max)) {
    range = bringIntoRange(loaded.samples)
    lagSums = loaded.lagSums(shortcuts?.beamTaps)
    strong = loaded.few.listStrongest(lagSums)
  }
  const { txPol, azimuthDeg, rxPols, elements, taps, snapshots } = shape
  const kept = shortcuts?.allocate(lagSums.length) ?? new Float32Array(lagSums.length)
  kept.set(lagSums)
  const steadiness = steadinessOf(loaded, shape, lagSums, strong.taps)
  const weights = shortcuts ? null : alignmentWeights(loaded.samples, shape, strong.taps)
  const modes = weights && shape.verticalLine === false ? modeWeights(loaded.samples, shape, lagSums, weights) : null
  return {
    campaign: take.campaign,
    location: take.location,
    take: take.take,
    txPol,
    azimuthDeg,
    rxPols,
    elements,
    taps,
    snapshots,
    scale: range.scale,
    nonFiniteSamples: range.nonFiniteSamples,
    lagSums: bytesOf(kept),
    meanSnapshot: weightedSums(loaded, shape, weights ? [weights] : []),
    steadiness,
    elevationDeg: shape.elevationDeg ?? null,
    snapshotModes: modes && weightedSums(loaded, shape, modes),
    // V8 adds the fields that follow a spread slowly.
    ...portHealth(loaded.few, shape, strong.taps.length, range.scale),
  }
}

function weightedSums(loaded: LoadedSweep, shape: SweepShape, weights: Float64Array[]): Uint8Array {
  const floats = sweepFloats(shape) / shape.snapshots
  const sums = new Float32Array(weights.length * floats)
  for (const [index, own] of weights.entries()) sums.set(loaded.weightedSum(own), index * floats)
  return bytesOf(sums)
}

/** The slow path: scales by a power of two, which is exact, or zeroes a sweep that holds NaN or infinity. */
function bringIntoRange(samples: Float32Array): { scale: number; nonFiniteSamples: number } {
  let nonFiniteSamples = 0
  let largest = 0
  for (let at = 0; at < samples.length; at++) {
    if (Number.isFinite(samples[at])) largest = Math.max(largest, Math.abs(samples[at]))
    else nonFiniteSamples++
  }
  if (nonFiniteSamples > 0 || largest === 0) {
    samples.fill(0)
    return { scale: 1, nonFiniteSamples }
  }
  const scale = 2 ** Math.round(Math.log2(largest))
  for (let at = 0; at < samples.length; at++) samples[at] /= scale
  return { scale, nonFiniteSamples }
}
