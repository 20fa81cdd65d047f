import { floatsOf, PolarstreamError, type PowerKey, powerKey, rxPolsOf, type SweepGrid } from '@polarstream/core'
import { Residual } from '@polarstream/kernel'
import type { Sweep } from '@polarstream/schemas'

/** Under this there are too few taps to tell the noise from the paths. */
export const MIN_TAPS = 8

/** One Rx polarization of one sweep. */
export interface Channel {
  index: number
  /** 0 for V, 1 for H. */
  rxPol: number
  pair: PowerKey
}

/** One sweep that was received. */
export interface Look {
  index: number
  pass: number
  /** Its index among the layout's pointings. */
  pointing: number
  azimuthDeg: number
  snapshots: number
  channels: Channel[]
  sweep: Sweep
}

/** The mean snapshots of a take, scaled so that the largest part is 1. */
export interface Observations {
  looks: Look[]
  channelCount: number
  elements: number
  taps: number
  /** [tap][channel][element][re, im]: a path touches few taps, so its samples lie together. */
  samples: Float32Array
  /** Holds `samples`, and runs the inner loops on them. */
  kernel: Residual
  /** Factor from `samples` to sample units. */
  scale: number
  /** Whether a tap was never recorded. It then says nothing of the noise. */
  isPadding(tap: number): boolean
}

/** The result holds until the next call, which uses the same memory. */
export function observe(grid: SweepGrid, isPadding: (tap: number) => boolean): Observations {
  const { elements, taps } = grid.layout
  if (taps < MIN_TAPS) {
    const problem = `the refined estimator needs at least ${MIN_TAPS} taps to find the noise, and there are ${taps}`
    throw new PolarstreamError('ESTIMATOR_UNFIT', `${problem}; use --estimator paper`)
  }
  const looks: Look[] = []
  const means: { floats: Float32Array; scale: number }[] = []
  let channelCount = 0
  let scale = 0
  for (const [pass, sweeps] of grid.sweeps.entries()) {
    for (const [pointing, sweep] of sweeps.entries()) {
      if (!sweep) continue
      if (sweep.meanSnapshot.length === 0) {
        const problem = `the ${sweep.txPol} sweep at ${sweep.azimuthDeg}° has no meanSnapshot, which the refined estimator needs`
        throw new PolarstreamError('ESTIMATOR_UNFIT', `${problem}; send the sweeps with it, or use --estimator paper`)
      }
      const channels = rxPolsOf(sweep.rxPols).map((rxPol) => ({
        index: channelCount++,
        rxPol: rxPol === 'V' ? 0 : 1,
        pair: powerKey(sweep.txPol, rxPol),
      }))
      const { azimuthDeg, snapshots } = sweep
      looks.push({ index: looks.length, pass, pointing, azimuthDeg, snapshots, channels, sweep })
      const floats = floatsOf(sweep.meanSnapshot)
      means.push({ floats, scale: sweep.scale })
      scale = Math.max(scale, largestPart(floats) * sweep.scale)
    }
  }

  const stride = 2 * channelCount * elements
  const kernel = new Residual({ taps, looks: looks.length, channels: channelCount, elements })
  const { samples } = kernel
  for (const { index, channels } of scale > 0 ? looks : [])
    copyByTap(
      means[index].floats,
      means[index].scale / scale,
      samples.subarray(2 * channels[0].index * elements),
      taps,
      stride,
    )
  return { looks, channelCount, elements, taps, samples, kernel, scale, isPadding }
}

/** From [port][tap][re, im] to taps that are `stride` floats apart. */
function copyByTap(floats: Float32Array, factor: number, into: Float32Array, taps: number, stride: number): void {
  const { length } = floats
  for (let tap = 0; tap < taps; tap++) {
    for (let from = 2 * tap, to = tap * stride; from < length; from += 2 * taps, to += 2) {
      into[to] = floats[from] * factor
      into[to + 1] = floats[from + 1] * factor
    }
  }
}

function largestPart(floats: Float32Array): number {
  let largest = 0
  for (let at = 0; at < floats.length; at++) {
    const size = Math.abs(floats[at])
    if (size > largest) largest = size
  }
  return largest
}

/** Σ|h|² over `count` floats from `start`. */
export function energyOf(floats: Float32Array | Float64Array, start = 0, count = floats.length): number {
  let energy = 0
  for (let at = start; at < start + count; at++) energy += floats[at] * floats[at]
  return energy
}

/** [tap][channel]: the mean of |h|² over the elements. */
export function channelProfiles({ kernel, taps, channelCount }: Observations): Float64Array {
  const powers = new Float64Array(taps * channelCount)
  for (let tap = 0; tap < taps; tap++) powers.set(kernel.powersAt(tap), tap * channelCount)
  return powers
}

/** [tap]: the sum over channels of the mean of |h|² over elements, like the paper's total profile. */
export function totalProfile({ samples, taps, elements }: Observations): Float64Array {
  const stride = samples.length / taps
  return Float64Array.from({ length: taps }, (_, tap) => energyOf(samples, tap * stride, stride) / elements)
}
