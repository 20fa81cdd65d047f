// Small recordings of a few known paths, written out as plain sums, and their analysis from a campaign file.
import { loadCampaign, openLocation } from '@polarstream/campaign'
import { fromDb, type Random, type Settings, type TakeSource, toDb } from '@polarstream/core'
import type { LocationResult } from '@polarstream/schemas'
import { expect } from 'vitest'
import { type Files, folderWith, npyOf } from '../../packages/campaign/src/testing/campaign-folder.ts'
import { resultOf } from '../../services/path-extraction/src/testing/takes.ts'

export interface Ray {
  /** In taps, or in chips of a code. */
  delay: number
  powerDb: number
  phaseRad: number
}

/** Three paths of 0, −5 and −10 dB, at least five taps apart. */
export function raysOf(random: Random, { whole = false } = {}): Ray[] {
  let delay = random.uniform(-3, 0)
  return [0, -5, -10].map((powerDb) => {
    delay += random.uniform(5, 7)
    return { delay: whole ? Math.round(delay) : delay, powerDb, phaseRad: random.uniform(0, 2 * Math.PI) }
  })
}

export const withNoise = (parts: number[], noiseDb: number, random: Random): number[] =>
  parts.map((part) => random.normal(part, Math.sqrt(fromDb(noiseDb) / 2)))

/** H at `bins` rising frequencies, as [re, im] pairs. */
export function spectrumOf(rays: Ray[], bins: number, laterTaps = 0): number[] {
  return Array.from({ length: 2 * bins }, (_, at) =>
    rays.reduce((sum, { delay, powerDb, phaseRad }) => {
      const rad = phaseRad - (2 * Math.PI * ((at >> 1) - bins / 2) * (delay + laterTaps)) / bins
      return sum + fromDb(powerDb / 2) * (at & 1 ? Math.sin(rad) : Math.cos(rad))
    }, 0),
  )
}

/** h at `taps` taps, with a Gaussian pulse that is about two taps wide, as [re, im] pairs. */
export function responseOf(rays: Ray[], taps: number, laterTaps = 0): number[] {
  return Array.from({ length: 2 * taps }, (_, at) =>
    rays.reduce((sum, { delay, powerDb, phaseRad }) => {
      const height = fromDb(powerDb / 2) * Math.exp(-(((at >> 1) - delay - laterTaps) ** 2) / 1.5)
      return sum + height * (at & 1 ? Math.sin(phaseRad) : Math.cos(phaseRad))
    }, 0),
  )
}

export interface OneLocation {
  shape: number[]
  parts: number[]
  /** Keys of the location. Its taps are 1 ns apart unless they say otherwise. */
  keys: object
  real?: boolean
  files?: Files
}

export async function opened({ shape, parts, keys, real, files }: OneLocation): Promise<TakeSource> {
  const rate = 'frequencyStepHz' in keys ? {} : { sampleRateHz: 1e9 }
  const campaign = { campaign: 'test', locations: [{ id: 'L1', file: 'L1.npy', ...rate, ...keys }] }
  const data = npyOf(shape, parts, real ? 'float32' : 'complex64')
  const { locations } = await loadCampaign(
    folderWith({ ...files, 'L1.npy': data, 'campaign.yaml': JSON.stringify(campaign) }),
  )
  return openLocation(locations[0])
}

export async function analyzed(location: OneLocation, settings: Partial<Settings> = {}): Promise<LocationResult> {
  const source = await opened(location)
  return resultOf(source, settings).finally(() => source.close())
}

export const codesOf = ({ findings }: LocationResult): string[] => findings.map(({ code }) => code)
export const verdictOf = ({ findings }: LocationResult): string => findings.map(({ message }) => message).join(' ')

/** The result is good and lists exactly these rays. `tapNs` is the unit of their delays. */
export function expectRays(
  result: LocationResult,
  rays: Ray[],
  { tapNs = 1, withinTaps = 0.7, withinDb = 2.5, anyStart = false } = {},
) {
  expect(verdictOf(result)).toBe('')
  expect(result.paths).toHaveLength(rays.length)
  const delays = result.paths.map(({ delayNs }) => (delayNs ?? NaN) / tapNs)
  const start = anyStart ? delays[0] - rays[0].delay : 0
  for (const [at, ray] of rays.entries()) {
    expect(Math.abs(delays[at] - start - ray.delay)).toBeLessThan(withinTaps)
    expect(Math.abs(toDb((result.paths[at].pVv ?? 0) / (result.paths[0].pVv ?? 0)) - ray.powerDb)).toBeLessThan(
      withinDb,
    )
  }
}
