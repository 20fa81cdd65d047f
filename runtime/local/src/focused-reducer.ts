import { type Settings, type SweepSource, sweepFloats, type TakeSource } from '@polarstream/core'
import { reduceSweep } from '@polarstream/kernel'
import { BeamFocus } from '@polarstream/paper'
import type { Layout, Sweep } from '@polarstream/schemas'

/** Slower than this, reading a sweep again would cost far more than a guess can save. */
const QUICK_READ_BYTES_PER_MS = 1e6

/**
 * Reduces a take for the paper estimator alone. Most taps hold only noise, and their diagonal sums are most of the
 * work, so it leaves out those where no cluster is in sight, and reads a sweep again if one turns up there after all.
 * The results are the same to the last bit.
 */
export class FocusedReducer {
  /** Used again for each take, which spares the garbage collector. */
  readonly #memory: Float32Array[] = []

  constructor(private readonly clockMs = () => performance.now()) {}

  /** The sweeps are valid until the next call. */
  async reduce({ take, sweeps: sources }: TakeSource, layout: Layout, settings: Settings): Promise<Sweep[]> {
    const { campaign } = take
    const archived = sources.flatMap(({ stored }) => (stored ? [{ ...stored.sweep, campaign }] : []))
    if (archived.length > 0) return archived
    const focus = new BeamFocus(layout.taps, layout.azimuthsDeg.length)
    const everywhere = new Uint8Array(layout.taps).fill(1)
    let spareMs = 0
    const reduce = (source: SweepSource, index: number, beamTaps: Uint8Array) => {
      const read = async (into: Float32Array) => {
        const startMs = this.clockMs()
        await source.read(into)
        spareMs += (4 * sweepFloats(source)) / QUICK_READ_BYTES_PER_MS - (this.clockMs() - startMs)
      }
      return reduceSweep(take, { ...source, read }, { beamTaps, allocate: (floats) => this.#allocate(index, floats) })
    }

    const sweeps: Sweep[] = []
    const guesses: Uint8Array[] = []
    for (const [index, source] of sources.entries()) {
      guesses.push(spareMs > 0 && !settings.noiseWindowNs ? focus.guess() : everywhere)
      sweeps.push(await reduce(source, index, guesses[index]))
      focus.add(sweeps[index])
    }
    const candidates = focus.candidates(settings)
    for (const [index, source] of sources.entries()) {
      if (candidates.some((tap) => !guesses[index][tap])) sweeps[index] = await reduce(source, index, everywhere)
    }
    return sweeps
  }

  #allocate(index: number, floats: number): Float32Array {
    if (this.#memory[index]?.length !== floats) this.#memory[index] = new Float32Array(floats)
    return this.#memory[index]
  }
}
