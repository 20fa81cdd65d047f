// Simulated scenes from array_scenes.py, which shares no model with the estimators, and how well they are estimated.
import { join } from 'node:path'
import { loadCampaign, openLocation } from '@polarstream/campaign'
import { EMPTY_PATH, POWER_KEYS, type Settings } from '@polarstream/core'
import type { LocationResult, Path } from '@polarstream/schemas'
import { matchPaths } from '@polarstream/statistics'
import { analyzeTake, figuresOfPaths } from '../../library/src/index.ts'
import { readCsv } from './cli.ts'
import { runPython } from './python.ts'

/** One chip, and a third of the narrowest beam of the scenes' arrays. */
const LIMITS = { delayNs: 10, azimuthDeg: 5, elevationDeg: 5 }

export function writeArrayScenes(folder: string, sounder: string, options: Record<string, number> = {}): string {
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)])
  runPython([join(import.meta.dirname, 'array_scenes.py'), folder, sounder, ...flags])
  return folder
}

export async function analyzeFolder(folder: string, settings: Partial<Settings>): Promise<LocationResult[]> {
  const results: LocationResult[] = []
  for (const location of (await loadCampaign(folder)).locations) {
    const source = await openLocation(location)
    results.push(await analyzeTake(source, settings))
    await source.close()
  }
  return results
}

function truthsOf(rows: Record<string, string>[], location: string): Path[] {
  return rows
    .filter((row) => row.location === location)
    .map((row) => ({
      ...EMPTY_PATH,
      delayNs: Number(row.delay_ns),
      azimuthDeg: Number(row.azimuth_deg),
      elevationDeg: Number(row.elevation_deg),
      ...Object.fromEntries(POWER_KEYS.map((key) => [key, Number(row[`p_${key.slice(1).toLowerCase()}`])])),
    }))
}

/** Shares of the true and of the estimated paths; and each location's errors against the whole true channel. */
export function scoreScenes(folder: string, results: LocationResult[], limits = LIMITS) {
  const [paths, channel] = ['true-paths.csv', 'true-channel.csv'].map((name) => readCsv(folder, name))
  const counts = { truths: 0, estimates: 0, pairs: 0 }
  const xprErrorsDb: number[] = []
  const powerErrorsDb: number[] = []
  for (const { take, paths: estimates, figures } of results) {
    const truths = truthsOf(paths, take.location)
    counts.truths += truths.length
    counts.estimates += estimates.length
    counts.pairs += matchPaths(estimates, truths, limits).length
    const whole = figuresOfPaths(truthsOf(channel, take.location))
    for (const key of ['xprTxVDb', 'xprTxHDb'] as const) xprErrorsDb.push(Number(figures[key]) - Number(whole[key]))
    powerErrorsDb.push(10 * Math.log10(Number(figures.totalPower) / Number(whole.totalPower)))
  }
  const worst = (errors: number[]) => errors.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a))
  return {
    found: counts.pairs / counts.truths,
    false: 1 - counts.pairs / counts.estimates,
    worstXprErrorDb: worst(xprErrorsDb),
    worstPowerErrorDb: worst(powerErrorsDb),
  }
}
