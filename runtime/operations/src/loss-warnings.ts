// What an export says when the stored results are not all that was sent, or were not all described alike.
import { compareVersions, type LogProblem, type ResultVersion, type StoredAnalysis, versionOf } from '@polarstream/bus'
import { firstOf, keyOf } from '@polarstream/core'
import type { DeadLetter, LocationResult, Sounder } from '@polarstream/schemas'

const LISTED = 20
const LISTED_FOR_EACH_VALUE = 5

/**
 * `gaps` mean that data is missing. `notes` may affect this campaign, for example through a lost exclusion. The
 * `harmless` ones have not changed its results, so they do not go into its files.
 */
export function sortProblems(problems: LogProblem[]): Record<'gaps' | 'notes' | 'harmless', string[]> {
  const sorted = { gaps: [] as string[], notes: [] as string[], harmless: [] as string[] }
  for (const { code, topic, message } of problems) {
    if (code === 'LOST_TAIL' || code === 'UNREAD_RECORDS_DELETED') sorted.gaps.push(message)
    else if (code === 'COMPACTED' || (code === 'RECORDS_DELETED' && topic === 'locations')) sorted.notes.push(message)
    else sorted.harmless.push(message)
  }
  return sorted
}

/** The campaign of those records is unknown, so every campaign counts as incomplete until the letters are dismissed. */
export function expiredUnread(letters: DeadLetter[]): string[] {
  const topics = new Set(letters.filter(({ code }) => code === 'RECORDS_EXPIRED').map(({ topic }) => topic))
  const advice = 'send the files again, then dismiss the dead letters with the code RECORDS_EXPIRED'
  return [...topics].map((topic) => `records of ${topic} were deleted before they were read; ${advice}`)
}

/** What a replay could not do, and whether its results are all still stored. */
export function shortfallOfReplay(analysis: StoredAnalysis | undefined, stored: LocationResult[]): string[] {
  const { run, finished } = analysis ?? {}
  if (!run) return []
  if (!finished || stored.length >= run.locations) return run.warnings
  return [
    ...run.warnings,
    `the replay had ${run.locations} locations, but ${stored.length} have a result; run it again`,
  ]
}

/** `reported` is what path extraction's checkpoints say it has stored, and `stored` is what the topic has. */
export function lostResults(reported: Map<string, ResultVersion>, stored: LocationResult[], topic: string): string[] {
  const missing = new Map(reported)
  for (const result of stored) {
    const wanted = missing.get(result.take.location)
    if (wanted && compareVersions(versionOf(result), wanted) >= 0) missing.delete(result.take.location)
  }
  if (missing.size === 0) return []
  const what = `${topic} has lost the latest result of ${firstOf([...missing.keys()].sort(), LISTED)}`
  return [`${what}; check the topic's retention, then replay the campaign or send these files again`]
}

/**
 * A correction of the campaign file does not reach a location whose files have left the van. Locations are compared
 * only with those of the same vehicle, carrier and number of elements, as the others have another sounder anyway.
 */
export function differingSounders(results: LocationResult[]): string[] {
  const groups = new Map<string, { location: string; vehicle: string; sounder: Sounder }[]>()
  for (const { location, vehicle, recording } of results.map(({ take }) => take)) {
    if (!recording) continue
    const key = keyOf(vehicle, recording.sounder.carrierHz ?? 0, recording.layout.elements)
    const group = groups.get(key) ?? []
    group.push({ location, vehicle, sounder: recording.sounder })
    groups.set(key, group)
  }
  return [...groups.values()].flatMap((group) =>
    (Object.keys(group[0].sounder) as (keyof Sounder)[]).flatMap((field) => {
      const byValue = new Map<string, string[]>()
      for (const { location, sounder } of group) {
        const value = JSON.stringify(sounder[field])
        if (!byValue.get(value)?.push(location)) byValue.set(value, [location])
      }
      if (byValue.size === 1) return []
      const shown = (value: string, at: number) =>
        value === 'null' ? 'none' : /^[[{]/.test(value) ? `variant ${at + 1}` : value
      const values = [...byValue].map(
        ([value, ids], at) => `${shown(value, at)} at ${firstOf(ids, LISTED_FOR_EACH_VALUE)}`,
      )
      const advice = 'If this key was corrected, put the files of the other locations back and run the agent again.'
      const listed = values.slice(0, LISTED_FOR_EACH_VALUE).join('; ')
      return [`The locations of vehicle ${group[0].vehicle} differ in the sounder's ${field}: ${listed}. ${advice}`]
    }),
  )
}
