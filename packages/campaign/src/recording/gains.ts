// Takes a receiver gain that changes between sweeps or chains out of the samples.
import { fromDb, median, type SweepShape, type SweepSource, toDb } from '@polarstream/core'
import type { RecordingSpec } from '../location.ts'
import { readGainTable } from './gain-table.ts'
import { fillPattern, resolveName } from './name-pattern.ts'

/** The value of `gains` that asks for levelling by the noise. */
export const BY_NOISE = 'noise'
/** A port keeps a level of its own only if that is this many standard errors from its chain's. */
const PORT_SIGMAS = 4

/** The mean power of the taps that hold only noise. Zeros are padding. */
function noiseOf(profile: Float64Array, looks: number): number {
  const recorded = profile.filter((power) => power > 0)
  const limit = median(recorded) * (1 + 3 / Math.sqrt(looks) + 4 / looks)
  const quiet = recorded.filter((power) => power <= limit)
  return quiet.reduce((sum, power) => sum + power, 0) / quiet.length
}

/** [port]: each chain's noise power in dB. The ports of one Rx polarization share a level unless they clearly differ. */
function noiseLevelsDb(samples: Float32Array, { snapshots, rxPols, elements, taps }: SweepShape): number[] {
  const ports = rxPols.length * elements
  const powers = new Float64Array(ports * taps)
  for (let at = 0; at < samples.length; at++) powers[(at >> 1) % powers.length] += samples[at] ** 2 / snapshots
  const ownDb = Array.from({ length: ports }, (_, port) =>
    toDb(noiseOf(powers.subarray(port * taps, (port + 1) * taps), snapshots)),
  )
  // Behind a window only every second tap is independent.
  const errorDb = toDb(Math.E) / Math.sqrt((snapshots * taps) / 2)
  return ownDb.map((levelDb, port) => {
    const first = port - (port % elements)
    const chainDb = median(ownDb.slice(first, first + elements).filter(Number.isFinite))
    // A port of zeros, or one that holds NaN, stays as it is for the verdict to find.
    if (!Number.isFinite(levelDb)) return 0
    return Math.abs(levelDb - chainDb) > PORT_SIGMAS * errorDb ? levelDb : chainDb
  })
}

function divide(samples: Float32Array, gainsDb: number[], taps: number): void {
  const factors = gainsDb.map((gainDb) => fromDb(-gainDb / 2))
  for (let start = 0, row = 0; start < samples.length; start += 2 * taps, row++) {
    const factor = factors[row % factors.length]
    for (let at = start; at < start + 2 * taps; at++) samples[at] *= factor
  }
}

/** The sweeps with their gains taken out, and the range of the stated gains. */
export async function withoutGains(spec: RecordingSpec, sweeps: SweepSource[]) {
  const { gains } = spec.data
  if (!gains) return { sweeps, gainRangeDb: 0, notes: [] }
  const stated =
    gains === BY_NOISE
      ? null
      : await readGainTable(resolveName(spec.folder, fillPattern(gains, spec.names)), spec, sweeps)
  const corrected = sweeps.map(
    (sweep, at): SweepSource => ({
      ...sweep,
      async read(into) {
        await sweep.read(into)
        divide(into, stated?.[at] ?? noiseLevelsDb(into, sweep), sweep.taps)
      },
    }),
  )
  const sorted = (stated ?? []).flat().sort((a, b) => a - b)
  const note = 'each sweep and chain is scaled to a noise power of 1, so powers are relative to the noise'
  return { sweeps: corrected, gainRangeDb: (sorted.at(-1) ?? 0) - (sorted[0] ?? 0), notes: stated ? [] : [note] }
}
