import { bytesOf } from '@polarstream/core'
import { FEW_TAPS_FLOATS, FewTaps, type FewTapsExports, type SweepSizes } from './few-taps.ts'
import { type Instance, instanceOf } from './instantiate.ts'

/** See assembly/index.ts. */
type Exports = Record<
  'addPowers' | 'addSnapshots' | 'foldPowers' | 'foldLags' | 'addRotated' | 'listGroups',
  (...values: number[]) => number
> &
  FewTapsExports

/** Float32 sums lose precision as they grow, so long sweeps are added up in blocks. */
const SNAPSHOTS_PER_BLOCK = 128

/** A copy that keeps no file or samples of its source alive. */
function sizesOf({ snapshots, rxPols, elements, taps, verticalLine }: SweepSizes): SweepSizes {
  return { snapshots, rxPols, elements, taps, verticalLine }
}

/** The arrays of one sweep in WebAssembly memory. What its methods return holds until they are called again. */
export class LoadedSweep {
  /** For the caller to fill: [snapshot][rxPol][element][tap][re, im]. */
  readonly samples: Float32Array
  readonly few: FewTaps
  readonly #wasm: Exports
  readonly #powers: Float32Array
  readonly #lags: Float32Array
  readonly #rows: Float32Array
  readonly #mean: Float32Array
  readonly #groups: Uint32Array
  /** [tap], and zeros up to a whole group. */
  readonly #marks: Uint8Array
  /** The lags above 0 that are summed; only a vertical line has them. */
  readonly #lagCount: number

  constructor(
    withMemory: (bytes: number) => Instance<Exports>,
    private readonly shape: SweepSizes,
  ) {
    const { rxPols, elements, taps } = shape
    const groupCount = Math.ceil(taps / 4)
    const floats = 2 * shape.snapshots * rxPols.length * elements * taps
    this.#lagCount = shape.verticalLine === false ? 0 : elements - 1
    const sizes = [
      floats,
      2 * taps + 14,
      12 * this.#lagCount * groupCount,
      rxPols.length * (2 * this.#lagCount + 1) * taps,
      floats / shape.snapshots,
      groupCount,
      groupCount,
      FEW_TAPS_FLOATS,
    ]
    // Each array starts on a cache line and has the spare bytes that whole vectors need.
    const spans = sizes.map((size) => (Math.ceil(size / 16) + 1) * 64)
    const bytes = spans.reduce((sum, span) => sum + span)
    const { exports: wasm, buffer } = withMemory(bytes)
    this.#wasm = wasm
    let end = 0
    const [samples, powers, lags, rows, mean, groups, marks, few] = sizes.map((size, index) => {
      end += spans[index]
      return new Float32Array(buffer, end - spans[index], size)
    })
    this.samples = samples
    this.#powers = powers
    this.#lags = lags
    this.#rows = rows
    this.#mean = mean
    this.#groups = new Uint32Array(groups.buffer, groups.byteOffset, groupCount)
    this.#marks = bytesOf(marks)
    this.few = new FewTaps(wasm, shape, samples, few)
  }

  /** As in the Sweep message. With `beamTaps`, r(1) and up are worked out only near the taps that it marks. */
  lagSums(beamTaps?: Uint8Array): Float32Array {
    const wasm = this.#wasm
    const { snapshots, rxPols, elements, taps } = this.shape
    const count = this.#lagCount > 0 ? this.#listGroups(beamTaps) : 0
    const powers = this.#powers.byteOffset
    const lags = this.#lags.byteOffset
    const groups = this.#groups.byteOffset
    this.#rows.fill(0)
    for (let rx = 0; rx < rxPols.length; rx++) {
      const rows = this.#rows.byteOffset + rx * (2 * this.#lagCount + 1) * taps * 4
      for (let first = 0; first < snapshots; first += SNAPSHOTS_PER_BLOCK) {
        this.#powers.fill(0)
        this.#lags.fill(0, 0, 12 * (elements - 1) * count)
        const block = this.samples.byteOffset + (first * rxPols.length + rx) * elements * taps * 8
        const blockSnapshots = Math.min(SNAPSHOTS_PER_BLOCK, snapshots - first)
        wasm.addSnapshots(block, blockSnapshots, rxPols.length, elements, taps, powers, groups, count, lags)
        wasm.foldPowers(powers, taps, 1 / snapshots, rows)
        wasm.foldLags(lags, elements, taps, groups, count, 1 / snapshots, rows + taps * 4)
      }
    }
    return this.#rows
  }

  /** [tap]: the power of one snapshot, added over its ports. */
  snapshotProfile(snapshot: number): Float32Array {
    const { rxPols, elements, taps } = this.shape
    const ports = rxPols.length * elements
    const profile = this.#mean.subarray(0, taps).fill(0)
    this.#powers.fill(0)
    this.#wasm.addPowers(this.samples.byteOffset + snapshot * ports * taps * 8, ports, taps, this.#powers.byteOffset)
    this.#wasm.foldPowers(this.#powers.byteOffset, taps, 1, profile.byteOffset)
    return profile
  }

  /** The sum of the snapshots, each times its [re, im] weight. */
  weightedSum(weights: Float64Array): Float32Array {
    const total = this.#mean.fill(0)
    for (let snapshot = 0; 2 * snapshot < weights.length; snapshot++) {
      const at = this.samples.byteOffset + snapshot * total.byteLength
      this.#wasm.addRotated(at, total.length / 2, weights[2 * snapshot], weights[2 * snapshot + 1], total.byteOffset)
    }
    return total
  }

  #listGroups(beamTaps?: Uint8Array): number {
    if (beamTaps) this.#marks.fill(0).set(beamTaps)
    else this.#marks.fill(1)
    return this.#wasm.listGroups(this.#marks.byteOffset, this.#groups.length, this.#groups.byteOffset)
  }
}

/** One WebAssembly instance, whose memory holds one sweep at a time. */
export class Workspace {
  readonly #withMemory = instanceOf<Exports>('kernel.wasm')
  #lastSizes = ''
  #last: LoadedSweep | undefined

  /** Sweeps of equal sizes get the same arrays. */
  prepare(shape: SweepSizes): LoadedSweep {
    const sizes = `${shape.snapshots} ${shape.rxPols} ${shape.elements} ${shape.taps} ${shape.verticalLine}`
    if (!this.#last || sizes !== this.#lastSizes) this.#last = new LoadedSweep(this.#withMemory, sizesOf(shape))
    this.#lastSizes = sizes
    return this.#last
  }
}
