// What an export must say beside its results.
import { COMPUTATION_VERSION, counted, keyOf, LIVE_ANALYSIS } from '@polarstream/core'
import type { ResultSet } from '@polarstream/results'
import type { DeadLetter, LocationResult } from '@polarstream/schemas'
import { STAGES } from '@polarstream/topology'

const LISTED = 20

function listed(names: string[]): string {
  const more = names.length > LISTED ? ` and ${names.length - LISTED} more` : ''
  return names.slice(0, LISTED).join(', ') + more
}

/** The dead letters that may affect one analysis of a campaign, one for each message; its own come first. */
export function lettersOf(letters: DeadLetter[], campaign: string, analysis: string): DeadLetter[] {
  const relevant = [campaign, null].flatMap((owner) =>
    letters.filter((letter) => letter.campaign === owner && [analysis, LIVE_ANALYSIS].includes(letter.analysis)),
  )
  return [...new Map(relevant.map((letter) => [keyOf(letter.topic, letter.partition, letter.offset), letter])).values()]
}

export function deadLetterWarnings(letters: DeadLetter[]): string[] {
  const warnings = letters.slice(0, LISTED).map(({ campaign, location, topic, partition, offset, code, reason }) => {
    if (code === 'RECORDS_LOST' || code === 'RECORDS_EXPIRED') return `dead letter: ${reason}`
    const whose = campaign === null ? 'of an unknown campaign' : location === null ? 'of no location' : `of ${location}`
    return `dead letter: a message ${whose} was ${code === 'MESSAGE_LOST' ? 'lost' : 'refused'} (${topic}, partition ${partition}, offset ${offset}): ${reason}`
  })
  const more = letters.length - LISTED
  return more > 0 ? [...warnings, `${more} more dead letters are in the topic dead-letters`] : warnings
}

/** Locations of which nothing is known but refused messages. */
export function withoutResult(letters: DeadLetter[], set: ResultSet): string[] {
  const present = new Set(set.locations.map(({ result }) => result.take.location))
  const absent = new Set(
    letters.flatMap(({ location }) => (location === null || present.has(location) ? [] : [location])),
  )
  return absent.size > 0 ? [`no result, because their messages were refused: ${listed([...absent])}`] : []
}

/** Results of an older computation. A mixture is a gap, because the area figures then combine two methods. */
export function olderComputations({ locations, analysis }: ResultSet): { gaps: string[]; notes: string[] } {
  const versions = locations.map(({ result }) => result.computationVersion)
  const newest = versions.reduce((a, b) => Math.max(a, b), 0)
  const advice =
    analysis.name === LIVE_ANALYSIS
      ? 'start the upgraded path-extraction, which computes them again; any that remain must be sent again'
      : 'run the replay again'
  const older = locations.filter((_, at) => versions[at] < newest).map(({ result }) => result.take.location)
  if (older.length > 0)
    return { gaps: [`an older release computed the results of ${listed(older)}; ${advice}`], notes: [] }
  return { gaps: [], notes: newest < COMPUTATION_VERSION ? [`an older release computed these results; ${advice}`] : [] }
}

/** Locations of which the live analysis has seen later data than the replay in `set`. */
export function outdatedInReplay(live: LocationResult[], set: ResultSet): string[] {
  const replayed = new Map(set.locations.map(({ result }) => [result.take.location, result]))
  const outdated = live.filter(({ take, snapshots }) => {
    const own = replayed.get(take.location)
    return !own || (take.take - own.take.take || take.revision - own.take.revision || snapshots - own.snapshots) > 0
  })
  const names = [...new Set(outdated.map(({ take }) => take.location))]
  return names.length > 0 ? [`new data of ${listed(names)} has arrived since this replay; run it again`] : []
}

/** An upgraded stage retries a message only if its letter names a fingerprint. The other letters are about a registry. */
const namesFingerprint = ({ reason }: DeadLetter) => /fingerprint [0-9a-f]{16}/.test(reason)

function describeMessages(letters: DeadLetter[], kind: string): string {
  const locations = new Set(letters.map(({ location }) => location ?? 'an unknown location'))
  return `${counted(letters.length, 'message')} ${kind} (${listed([...locations])})`
}

/** What is missing because its schema is unknown. `newerResults` counts the stored results that cannot be read here. */
export function newerMessageWarnings(letters: DeadLetter[], newerResults: number): string[] {
  const warnings: string[] = []
  for (const { name } of STAGES) {
    const unread = letters.filter(({ stage, code }) => stage === name && code === 'MESSAGE_UNKNOWN_SCHEMA')
    const newer = unread.filter(namesFingerprint)
    const unresolved = unread.filter((letter) => !namesFingerprint(letter))
    if (newer.length > 0) {
      const what = describeMessages(newer, 'of a newer release')
      warnings.push(`${name} could not read ${what}; upgrade it, and it will process them`)
    }
    if (unresolved.length > 0) {
      const what = describeMessages(unresolved, 'with no usable schema in the registry')
      warnings.push(`${name} could not read ${what}; correct the registry, and run "polarstream dead-letters retry"`)
    }
  }
  if (newerResults === 0) return warnings
  return [
    ...warnings,
    `left out: ${counted(newerResults, 'result')} of a newer release; upgrade polarstream to export all`,
  ]
}
