import { fromDb, type Settings } from '@polarstream/core'
import type { DelayProfiles } from '@polarstream/paper'
import type { Finding } from '@polarstream/schemas'

/** Whether the noise leaves room for weak paths, and whether a margin that the user has fixed keeps it out. */
export function noiseFindings(profiles: DelayProfiles, settings: Settings): Finding[] {
  const { total, rangeDb, noise, marginDb, safeMarginDb, clusterTaps } = profiles
  const findings: Finding[] = []
  // What the noise test takes beyond the stated margin is lost to the paths.
  const wantedDb = settings.minDynamicRangeDb > 0 ? settings.minDynamicRangeDb + marginDb - settings.noiseMarginDb : 0
  if (rangeDb < wantedDb) {
    const message =
      `Too little dynamic range: the highest peak is ${rangeDb.toFixed(1)} dB above the noise, ` +
      `under the ${Number(wantedDb.toFixed(1))} dB wanted. Weak paths are lost and XPR reads low.`
    findings.push({ code: 'low-dynamic-range', kind: 'measurement', message })
  }
  const doubtful = clusterTaps.filter((tap) => total[tap] <= noise * fromDb(safeMarginDb))
  if (settings.estimator === 'paper' && doubtful.length > 0 && safeMarginDb > marginDb + 2) {
    const message =
      `So little was averaged that noise reaches ${safeMarginDb.toFixed(1)} dB above its level, and noiseMarginDb is ` +
      `${marginDb}: ${doubtful.length} of the ${clusterTaps.length} clusters may be noise. Leave noiseMarginDb out, or ` +
      'add --set noiseTest=adaptive.'
    findings.push({ code: 'noise-as-paths', kind: 'measurement', message })
  }
  return findings
}
