// The diagonal sums of one full-size location in memory, on one core, against NumPy's best of three ways.
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { bytesOf, sweepFloats } from '@polarstream/core'
import { reduceSweep } from '@polarstream/kernel'
import { LinkedCampaigns } from '../support/linked-campaign.ts'
import { runPython } from '../support/python.ts'

const [file] = new LinkedCampaigns().of(1).files
const shape = { txPol: 'V', azimuthDeg: 0, rxPols: 'VH', snapshots: 20, elements: 8, taps: 1023 } as const
const sweepBytes = sweepFloats(shape) * 4
const location = readFileSync(file).subarray(-48 * sweepBytes)
const noMean = { beamTaps: new Uint8Array(shape.taps).fill(1), allocate: (floats: number) => new Float32Array(floats) }

/** Readers fill WebAssembly memory directly, so filling it stands for the read, and is timed apart. */
async function timeMs(withMean: boolean): Promise<{ sums: number; withCopy: number }> {
  let copyMs = 0
  const startMs = performance.now()
  for (let sweep = 0; sweep < 48; sweep++) {
    const read = async (into: Float32Array) => {
      const beforeMs = performance.now()
      bytesOf(into).set(location.subarray(sweep * sweepBytes, (sweep + 1) * sweepBytes))
      copyMs += performance.now() - beforeMs
    }
    await reduceSweep(
      { campaign: 'bench', location: 'bench', take: 1 },
      { ...shape, read },
      withMean ? undefined : noMean,
    )
  }
  const withCopy = performance.now() - startMs
  return { sums: withCopy - copyMs, withCopy }
}

async function bestMs(withMean: boolean) {
  const runs = []
  for (let round = 0; round < 15; round++) runs.push(await timeMs(withMean))
  return runs.toSorted((a, b) => a.withCopy - b.withCopy)[0]
}

const [plain, withMean] = [await bestMs(false), await bestMs(true)]
process.env.OPENBLAS_NUM_THREADS = '1'
delete process.env.OPENBLAS_CORETYPE
delete process.env.OPENBLAS_L2_SIZE
const ways: Record<string, number> = JSON.parse(
  runPython([fileURLToPath(new URL('peer.py', import.meta.url)), 'sums', file]),
)
const numpyMs = Math.min(...Object.values(ways))
for (const [way, ms] of Object.entries(ways)) console.log(`NumPy, ${way}: ${ms.toFixed(0)} ms`)
console.log(`WebAssembly: ${plain.sums.toFixed(1)} ms, ${(numpyMs / plain.sums).toFixed(1)} times as fast`)
console.log(
  `  with the copy into its memory: ${plain.withCopy.toFixed(1)} ms, ${(numpyMs / plain.withCopy).toFixed(1)} times`,
)
console.log(`  with the phase-aligned mean, which NumPy is not asked for: ${withMean.sums.toFixed(1)} ms`)
