import { fromDb, type Settings, selectInPlace } from '@polarstream/core'
import type { Sweep } from '@polarstream/schemas'
import { addProfile } from './delay-profiles.ts'

/** A tap seems to hold signal when the sweeps so far put this many sweeps' worth of noise on top of their own. */
const EXCESS_SWEEPS = 3

const medianOf = (values: Float64Array) => selectInPlace(values.slice(), (values.length - 1) >> 1)

/**
 * This estimator forms beams at its clusters alone, which are known only after the last sweep. From the sweeps so far,
 * this guesses where they will be; at the end it says where they can be, so that a wrong guess is put right.
 */
export class BeamFocus {
  readonly #total: Float64Array
  #sweeps = 0
  #sweepNoise = 0

  constructor(
    taps: number,
    private readonly azimuths: number,
  ) {
    this.#total = new Float64Array(taps)
  }

  add(sweep: Sweep): void {
    addProfile(sweep, this.#total)
    if (this.#sweeps++ === 0) this.#sweepNoise = medianOf(this.#total)
  }

  /** Marks the taps at which to form the next sweep's beams. */
  guess(): Uint8Array {
    const total = this.#total
    const marks = new Uint8Array(total.length)
    const threshold = (this.#sweeps + EXCESS_SWEEPS) * this.#sweepNoise
    for (let tap = 0; tap < total.length; tap++) if (total[tap] > threshold) marks[tap] = 1
    const [first, last] = [marks.indexOf(1), marks.lastIndexOf(1)]
    if (first < 0) return marks.fill(1)
    if (this.#sweeps >= this.azimuths) return marks
    // Directions not yet seen bring clusters of their own, mostly near those that are known, and mostly later.
    return marks.fill(1, Math.max(0, first - (total.length >> 5)), last + (total.length >> 4))
  }

  /** Every tap that can be a cluster, and a few more: the noise test alone, with room for rounding. */
  candidates({ noiseMarginDb, noiseWindowNs }: Settings): number[] {
    const threshold = noiseWindowNs ? -1 : 0.999 * medianOf(this.#total) * fromDb(noiseMarginDb)
    const taps: number[] = []
    for (let tap = 0; tap < this.#total.length; tap++) if (this.#total[tap] > threshold) taps.push(tap)
    return taps
  }
}
