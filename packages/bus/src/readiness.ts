// Waiting until the stages have dealt with all that is stored.
import { AnalysisRegistry } from './analyses.ts'
import { patiently, type RunContext } from './context.ts'
import { catchUp, changelogsOf } from './gathering/changelog.ts'
import { pause } from './outage.ts'
import { DELAY_PROFILE_TOPICS, PATH_EXTRACTION_TOPICS, type StageTopics } from './topics.ts'

const POLL_MS = 200
const NAMED_LOCATIONS = 5

export interface Patience {
  /** How long to go on waiting while nothing moves. */
  stallMs: number
  onWait(what: string): void
}

/** What is still awaited, and a text that changes whenever it gets nearer. */
type Awaited = { what: string; mark: string } | undefined

/** Returns what was still awaited when patience ran out. */
async function awaitNone(context: RunContext, { stallMs, onWait }: Patience, look: () => Promise<Awaited>) {
  let last = { mark: '', atMs: performance.now() }
  for (let awaited = await look(); awaited; awaited = await look()) {
    if (awaited.mark !== last.mark) last = { mark: awaited.mark, atMs: performance.now() }
    if (performance.now() - last.atMs >= stallMs) return awaited.what
    onWait(awaited.what)
    if (!(await pause(POLL_MS, context.signal))) return awaited.what
  }
  return undefined
}

/** By the checkpoints, not the group's offsets, which a broker forgets a week after the last instance has left. */
async function awaitStage(
  context: RunContext,
  stage: string,
  topics: StageTopics,
  campaign: string,
  patience: Patience,
) {
  const changelogs = changelogsOf(context, topics)
  // Twice, because the first round may forward messages to other partitions.
  for (let round = 0; round < 2; round++) {
    const ranges = await patiently(context, () => context.bus.ranges(topics.input))
    const behind = await awaitNone(context, patience, async () => {
      await catchUp(context, changelogs)
      const left = changelogs.reduce((sum, { partition, position }) => {
        const { low, high } = ranges[partition]
        return sum + Math.max(0, high - Math.max(low, position))
      }, 0)
      return left > 0 ? { what: `${stage} has ${left} records to go`, mark: String(left) } : undefined
    })
    if (behind) return behind
  }

  let open = changelogs.flatMap((changelog) => changelog.keysIn('open').map((key) => ({ changelog, key })))
  return awaitNone(context, patience, async () => {
    await catchUp(context, changelogs)
    const stillOpen = open.filter(({ changelog, key }) => changelog.phaseOf(key) === 'open')
    const loaded = []
    for (const place of stillOpen) loaded.push({ ...place, held: await place.changelog.load(place.key) })
    const ours = loaded.filter(({ held }) => held?.campaign === campaign)
    open = ours
    const locations = [...new Set(ours.map(({ held }) => held?.location))]
    if (locations.length === 0) return undefined
    const more = locations.length > NAMED_LOCATIONS ? ` and ${locations.length - NAMED_LOCATIONS} more` : ''
    const what = `${stage} waits for the rest of ${locations.slice(0, NAMED_LOCATIONS).join(', ')}${more}`
    return { what, mark: ours.map(({ held }) => held?.lastRef).join() }
  })
}

/** Resolves when all that was stored of a campaign has its live result; else with what is missing, in plain words. */
export async function awaitLive(
  context: RunContext,
  campaign: string,
  patience: Patience,
): Promise<string | undefined> {
  return (
    (await awaitStage(context, 'delay-profile', DELAY_PROFILE_TOPICS, campaign, patience)) ??
    (await awaitStage(context, 'path-extraction', PATH_EXTRACTION_TOPICS, campaign, patience))
  )
}

/** The same for a replay that has started. */
export function awaitReplay(context: RunContext, campaign: string, name: string, patience: Patience) {
  const registry = new AnalysisRegistry(context)
  return awaitNone(context, patience, async () => {
    if ((await registry.of(campaign)).get(name)?.finished) return undefined
    const ranges = await patiently(context, () => context.bus.ranges('locations'))
    return { what: `the replay "${name}" has not finished`, mark: JSON.stringify(ranges) }
  })
}
