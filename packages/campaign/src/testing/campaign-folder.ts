import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { bytesOf, sweepFloats } from '@polarstream/core'
import { npyHeader } from '@polarstream/formats'
import { validateMessage } from '@polarstream/schemas'
import { afterAll } from 'vitest'
import { scratchFolders } from '../../../../test/support/cli.ts'
import { loadCampaign, openLocation } from '../index.ts'

export type Files = Record<string, string | Uint8Array>
const SOUNDER = { sampleRateHz: 30e6, elementSpacingWavelengths: 0.5 }
const scratch = scratchFolders(afterAll)

export function folderWith(files: Files): string {
  const folder = scratch()
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return folder
}

export const npyOf = (shape: number[], parts: ArrayLike<number>, type: 'complex64' | 'float32' = 'complex64') =>
  Buffer.concat([npyHeader(type, shape), bytesOf(Float32Array.from(parts))])

/** Every index of an array, last axis fastest. */
export const indicesOf = (shape: number[]): number[][] =>
  shape.reduce<number[][]>((all, size) => all.flatMap((at) => Array.from({ length: size }, (_, n) => [...at, n])), [[]])

export const npy = (shape: number[], sampleAt: (index: number[]) => number[] = () => [1, 0]) =>
  npyOf(shape, indicesOf(shape).flatMap(sampleAt))

/** Opens a campaign of one location as a worker would, and reads every sweep. */
export async function openOne(keys: { sounder?: object; data: object }, files: Files, growing = false) {
  const campaign = {
    campaign: 'test',
    sounder: { ...SOUNDER, ...keys.sounder },
    data: keys.data,
    locations: [{ id: 'L1' }],
  }
  const { locations } = await loadCampaign(folderWith({ ...files, 'campaign.yaml': JSON.stringify(campaign) }))
  const source = await openLocation(structuredClone(locations[0]), { growing })
  try {
    validateMessage({ type: 'Take', body: source.take })
    const sweeps = []
    for (const { read, ...shape } of source.sweeps) {
      const samples = new Float32Array(sweepFloats(shape)).fill(NaN)
      await read(samples)
      sweeps.push({ ...shape, samples })
    }
    const { recording, notes } = source.take
    if (!recording) throw new Error('the take has no recording')
    return { ...recording, notes: notes.join('\n'), sweeps, held: sweeps.map((one) => `${one.txPol}${one.azimuthDeg}`) }
  } finally {
    await source.close()
  }
}

export const largestError = (actual: ArrayLike<number>, expected: ArrayLike<number>) =>
  actual.length === expected.length
    ? Array.from(actual).reduce((most, value, at) => Math.max(most, Math.abs(value - expected[at])), 0)
    : Infinity
