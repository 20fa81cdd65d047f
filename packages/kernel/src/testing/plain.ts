import { Random, type SweepShape, type SweepSource, sweepFloats } from '@polarstream/core'

/** The Sweep message's lagSums, written as its definition reads, in doubles. */
export function plainLagSums({ snapshots, rxPols, elements, taps }: SweepShape, samples: Float32Array): Float64Array {
  const rows = 2 * elements - 1
  const sums = new Float64Array(rxPols.length * rows * taps)
  for (let snapshot = 0; snapshot < snapshots; snapshot++) {
    for (let rx = 0; rx < rxPols.length; rx++) {
      for (let tap = 0; tap < taps; tap++) {
        const at = (element: number) => 2 * (((snapshot * rxPols.length + rx) * elements + element) * taps + tap)
        for (let lag = 0; lag < elements; lag++) {
          for (let m = 0; m + lag < elements; m++) {
            const [a, b] = [at(m + lag), at(m)]
            const re = samples[a] * samples[b] + samples[a + 1] * samples[b + 1]
            const im = samples[a + 1] * samples[b] - samples[a] * samples[b + 1]
            sums[(rx * rows + Math.max(2 * lag - 1, 0)) * taps + tap] += re / snapshots
            if (lag > 0) sums[(rx * rows + 2 * lag) * taps + tap] += im / snapshots
          }
        }
      }
    }
  }
  return sums
}

export function noiseSweep(size: Partial<SweepShape>, seed = 1): SweepSource & { samples: Float32Array } {
  const shape: SweepShape = { txPol: 'V', azimuthDeg: 0, rxPols: 'VH', snapshots: 3, elements: 8, taps: 17, ...size }
  const random = new Random(seed)
  const samples = new Float32Array(sweepFloats(shape)).map(() => random.normal())
  return { ...shape, samples, read: async (into) => into.set(samples) }
}
