// What a faulty receiver does to the samples. The campaign file tells none of it.
import { fromDb, Random } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'

export interface RecordingFaults {
  /** Standard deviation of the delay at which each snapshot starts. */
  startJitterChips: number
  /** Share, 0 to 1, of the sweeps in which samples are lost. */
  lostSampleShare: number
  /** The carrier frequency offset, in cycles per period of the code. */
  carrierOffsetCycles: number
  /** Standard deviation of the gain of each Rx polarization in each sweep. It acts on the noise too. */
  gainStepDb: number
  /** Share, 0 to under 1, of the delay axis that is zeros, at its end. */
  paddingShare: number
}

export const NO_FAULTS: Readonly<RecordingFaults> = {
  startJitterChips: 0,
  lostSampleShare: 0,
  carrierOffsetCycles: 0,
  gainStepDb: 0,
  paddingShare: 0,
}

/** The faults of one sweep. Responses are [port][tap][re, im]. */
export class SweepFaults {
  readonly #random: Random
  readonly #taps: number
  /** Where in the sweep samples are lost, in periods, and by how many taps the start then moves. */
  readonly #loss: { atPeriods: number; taps: number } | null
  /** [rxPol] */
  readonly #gainsDb: number[]

  /** `seeds` are the location's, and `sweep` tells its sweeps apart. */
  constructor(
    private readonly faults: RecordingFaults,
    private readonly recording: Recording,
    private readonly seeds: number[],
    sweep: number,
  ) {
    const random = new Random(...seeds, -100, sweep)
    const { taps, snapshots } = recording.layout
    this.#random = random
    this.#taps = taps
    this.#gainsDb = [0, 1].map(() => random.normal(0, faults.gainStepDb))
    const loss = { atPeriods: random.uniform(0.1, 0.9) * snapshots, taps: 2 + random.index(taps - 3) }
    this.#loss = random.uniform() < faults.lostSampleShare ? loss : null
  }

  /** How much later the next snapshot starts. */
  nextStartChips(): number {
    return this.#random.normal(0, this.faults.startJitterChips)
  }

  /**
   * An offset of ε cycles leaves a path sinc ε of its amplitude. The correlator spreads the rest evenly over all taps,
   * in a pattern that belongs to the code; here a fixed random one stands for it.
   */
  withCarrierOffset(response: Float64Array): Float64Array {
    const rad = Math.PI * this.faults.carrierOffsetCycles
    if (rad === 0) return response
    const taps = this.#taps
    const code = new Random(...this.seeds, -101)
    const kept = Math.sin(rad) / rad
    const pattern = Float64Array.from({ length: 2 * taps }, () => code.normal(0, Math.sqrt((1 - kept ** 2) / taps / 2)))
    pattern.set([kept, 0])
    const result = new Float64Array(response.length)
    for (let from = 0; from < response.length; from += 2) {
      const [re, im] = [response[from], response[from + 1]]
      const row = from - (from % (2 * taps))
      for (let lag = 0; lag < 2 * taps && (re !== 0 || im !== 0); lag += 2) {
        const to = row + ((from + lag) % (2 * taps))
        result[to] += re * pattern[lag] - im * pattern[lag + 1]
        result[to + 1] += re * pattern[lag + 1] + im * pattern[lag]
      }
    }
    return result
  }

  /** After a loss the response comes earlier. The period of the loss is shared between the two starts. */
  withLostSamples(response: Float64Array, snapshot: number): Float64Array {
    const loss = this.#loss
    if (!loss || snapshot + 1 <= loss.atPeriods) return response
    const movedShare = Math.min(1, snapshot + 1 - loss.atPeriods)
    const floats = 2 * this.#taps
    return response.map((part, at) => {
      const moved = response[at - (at % floats) + ((at + 2 * loss.taps) % floats)]
      return (1 - movedShare) * part + movedShare * moved
    })
  }

  /** The gains and the padding, on a whole sweep with its noise. */
  finish(samples: Float32Array): void {
    const { gainStepDb, paddingShare } = this.faults
    if (gainStepDb === 0 && paddingShare === 0) return
    const floats = 2 * this.#taps
    const recorded = 2 * Math.ceil((1 - paddingShare) * this.#taps)
    for (let start = 0, row = 0; start < samples.length; start += floats, row++) {
      const gain = fromDb(this.#gainsDb[Math.floor(row / this.recording.layout.elements) % 2] / 2)
      for (let at = start; at < start + recorded; at++) samples[at] *= gain
      samples.fill(0, start + recorded, start + floats)
    }
  }
}
