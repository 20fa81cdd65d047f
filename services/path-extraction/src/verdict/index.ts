import { type Settings, type SweepGrid, toDb } from '@polarstream/core'
import type { DelayProfiles } from '@polarstream/paper'
import type { Finding } from '@polarstream/schemas'
import { clippingFindings } from './clipping.ts'
import { coverageFindings } from './coverage.ts'
import { passSimilarity } from './passes.ts'
import { portFindings } from './ports.ts'
import { transmitterFindings } from './transmitter.ts'

/** The reasons to doubt a stop, for a crew that can still measure it again. */
export function findingsOf(grid: SweepGrid, profiles: DelayProfiles, settings: Settings): Finding[] {
  const present = grid.sweeps.flat().filter((sweep) => sweep !== null)
  const portNoise = profiles.noise / present.reduce((sum, sweep) => sum + sweep.rxPols.length, 0)
  const rangeDb = toDb(profiles.peak / profiles.noise)
  const findings = [
    ...coverageFindings(grid, present),
    ...portFindings(grid, present, portNoise, settings),
    ...clippingFindings(grid, present, rangeDb),
    ...transmitterFindings(grid, portNoise),
  ]
  if (rangeDb < settings.minDynamicRangeDb) {
    const message =
      `Too little dynamic range: the highest peak is ${rangeDb.toFixed(1)} dB above the noise, ` +
      `under the ${settings.minDynamicRangeDb} dB wanted. Weak paths are lost and XPR reads low.`
    findings.push({ code: 'low-dynamic-range', message })
  }
  const similarity = passSimilarity(profiles, settings)
  if (similarity !== null && similarity < settings.minPassSimilarity) {
    const message =
      `The V and H passes do not look like the same place: they overlap by ${Math.round(100 * similarity)}% ` +
      "in delay and azimuth. Check the van's position, the rotator's zero and the timing."
    findings.push({ code: 'passes-differ', message })
  }
  return findings
}
