import { readFileSync } from 'node:fs'
import { type SweepShape, sweepFloats } from '@polarstream/core'
import { assetPath } from '@polarstream/core/node'

interface Exports {
  memory: { buffer: ArrayBuffer; grow(pages: number): number }
  addLags(samples: number, elements: number, taps: number, sums: number): void
  foldLags(sums: number, elements: number, taps: number, weight: number, rows: number): void
  addRotated(samples: number, count: number, re: number, im: number, total: number): void
}

// TypeScript declares WebAssembly only with the DOM.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object
  Instance: new (module: object) => { exports: Exports }
}

const PAGE_BYTES = 65_536
/** Float32 sums lose precision as they grow, so long sweeps are added up in blocks. */
const SNAPSHOTS_PER_BLOCK = 128

/** One WebAssembly instance, whose memory holds one sweep and what is made of it. */
export class Workspace {
  readonly #wasm = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(assetPath('kernel.wasm')))).exports

  /** Lays the memory out for a sweep. The views hold until the next call. */
  prepare(shape: SweepShape): LoadedSweep {
    const { rxPols, elements, taps } = shape
    const rowCount = 2 * elements - 1
    const sizes = [
      sweepFloats(shape),
      3 * elements * (taps + 3),
      rxPols.length * rowCount * taps,
      sweepFloats(shape) / shape.snapshots,
    ]
    // Each array starts on a cache line and has the spare bytes that whole vectors need.
    const spans = sizes.map((floats) => (Math.ceil(floats / 16) + 1) * 64)
    const { memory } = this.#wasm
    const missingBytes = spans.reduce((sum, span) => sum + span) - memory.buffer.byteLength
    if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES))
    let start = 0
    const [samples, sums, rows, mean] = sizes.map((floats, index) => {
      start += spans[index]
      return new Float32Array(memory.buffer, start - spans[index], floats)
    })
    return {
      samples,
      lagSums: () => this.#lagSums(shape, samples, sums, rows),
      weightedSum: (weights) => this.#weightedSum(samples, weights, mean),
    }
  }

  #lagSums(shape: SweepShape, samples: Float32Array, sums: Float32Array, rows: Float32Array): Float32Array {
    const { snapshots, rxPols, elements, taps } = shape
    const rowCount = 2 * elements - 1
    sums.fill(0)
    rows.fill(0)
    for (let rx = 0; rx < rxPols.length; rx++) {
      for (let snapshot = 0; snapshot < snapshots; snapshot++) {
        const at = samples.byteOffset + (snapshot * rxPols.length + rx) * elements * taps * 8
        this.#wasm.addLags(at, elements, taps, sums.byteOffset)
        if ((snapshot + 1) % SNAPSHOTS_PER_BLOCK === 0 || snapshot + 1 === snapshots) {
          this.#wasm.foldLags(
            sums.byteOffset,
            elements,
            taps,
            1 / snapshots,
            rows.byteOffset + rx * rowCount * taps * 4,
          )
        }
      }
    }
    return rows.slice()
  }

  #weightedSum(samples: Float32Array, weights: Float64Array, total: Float32Array): Float32Array {
    total.fill(0)
    for (let snapshot = 0; 2 * snapshot < weights.length; snapshot++) {
      const at = samples.byteOffset + snapshot * total.byteLength
      this.#wasm.addRotated(at, total.length / 2, weights[2 * snapshot], weights[2 * snapshot + 1], total.byteOffset)
    }
    return total.slice()
  }
}

export interface LoadedSweep {
  /** For the caller to fill: [snapshot][rxPol][element][tap][re, im]. */
  samples: Float32Array
  /** As in the Sweep message. */
  lagSums(): Float32Array
  /** The sum of the snapshots, each times its [re, im] weight. */
  weightedSum(weights: Float64Array): Float32Array
}
