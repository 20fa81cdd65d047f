// Waiting until the stages have dealt with all that is stored.

import { LIVE_ANALYSIS } from '@polarstream/core'
import { STAGES, type Stage } from '@polarstream/topology'
import { AnalysisRegistry } from './analyses.ts'
import { type RunContext, withRetry } from './context.ts'
import { DeadLetterLog } from './dead-letter-log.ts'
import { catchUp, changelogsOf } from './gathering/changelog.ts'
import { pause } from './outage.ts'
import { tasksDone } from './replay/task-topic.ts'
import { isReadableNow } from './retry.ts'

const POLL_MS = 200
const NAMED_LOCATIONS = 5

export interface WaitOptions {
  /** How long to keep waiting without any progress. */
  stallMs: number
  onWait(what: string): void
}

/** What is still awaited, and a text that changes whenever it gets nearer. */
type Awaited = { what: string; mark: string } | undefined

/** Returns what is still awaited if there has been no progress for `stallMs`. */
async function awaitNone(context: RunContext, { stallMs, onWait }: WaitOptions, look: () => Promise<Awaited>) {
  let last = { mark: '', atMs: performance.now() }
  for (let awaited = await look(); awaited; awaited = await look()) {
    if (awaited.mark !== last.mark) last = { mark: awaited.mark, atMs: performance.now() }
    if (performance.now() - last.atMs >= stallMs) return awaited.what
    onWait(awaited.what)
    if (!(await pause(POLL_MS, context.signal))) return awaited.what
  }
  return undefined
}

/** An upgraded stage begins by retrying the messages that it could not read before. */
function awaitRetries(context: RunContext, stage: Stage, campaign: string, waitOptions: WaitOptions) {
  const log = new DeadLetterLog(context)
  return awaitNone(context, waitOptions, async () => {
    await log.refresh()
    const { length } = [...log.letters.values()]
      .filter((letter) => letter.stage === stage.name && letter.analysis === LIVE_ANALYSIS)
      .filter((letter) => [campaign, null].includes(letter.campaign) && isReadableNow(letter))
    const what = `${stage.name} has skipped ${length} messages of a newer release, and must be upgraded to read them`
    return length > 0 ? { what, mark: String(length) } : undefined
  })
}

/** By the checkpoints, not the group's offsets, which a broker forgets a week after the last instance has left. */
async function awaitStage(context: RunContext, stage: Stage, campaign: string, waitOptions: WaitOptions) {
  await withRetry(context, () => context.bus.ranges(stage.input))
  const changelogs = changelogsOf(context, stage)
  // Twice, because the first round may forward messages to other partitions.
  for (let round = 0; round < 2; round++) {
    const ranges = await withRetry(context, () => context.bus.ranges(stage.input))
    const behind = await awaitNone(context, waitOptions, async () => {
      await catchUp(context, changelogs)
      const left = changelogs.reduce((sum, { partition, position }) => {
        const { low, high } = ranges[partition]
        return sum + Math.max(0, high - Math.max(low, position))
      }, 0)
      return left > 0 ? { what: `${stage.name} has ${left} records to process`, mark: String(left) } : undefined
    })
    if (behind) return behind
  }

  const recomputing = await awaitNone(context, waitOptions, async () => {
    await catchUp(context, changelogs)
    if (changelogs.every(({ computation }) => computation.done === computation.wanted)) return undefined
    const ranges = await withRetry(context, () => context.bus.ranges(stage.changelog))
    return { what: `${stage.name} is computing the results of an older release again`, mark: JSON.stringify(ranges) }
  })
  if (recomputing) return recomputing

  let open = changelogs.flatMap((changelog) => changelog.keysIn('open').map((key) => ({ changelog, key })))
  return awaitNone(context, waitOptions, async () => {
    await catchUp(context, changelogs)
    const stillOpen = open.filter(({ changelog, key }) => changelog.phaseOf(key) === 'open')
    const loaded = []
    for (const place of stillOpen) loaded.push({ ...place, keyState: await place.changelog.load(place.key) })
    const ours = loaded.filter(({ keyState }) => keyState?.campaign === campaign)
    open = ours
    const locations = [...new Set(ours.map(({ keyState }) => keyState?.location))]
    if (locations.length === 0) return undefined
    const more = locations.length > NAMED_LOCATIONS ? ` and ${locations.length - NAMED_LOCATIONS} more` : ''
    const what = `${stage.name} waits for the rest of ${locations.slice(0, NAMED_LOCATIONS).join(', ')}${more}`
    return { what, mark: ours.map(({ keyState }) => keyState?.lastRef).join() }
  })
}

/** Resolves when all that was stored of a campaign has its live result; else with what is missing, in plain words. */
export async function awaitLive(
  context: RunContext,
  campaign: string,
  waitOptions: WaitOptions,
): Promise<string | undefined> {
  for (const stage of STAGES) {
    const behind =
      (await awaitRetries(context, stage, campaign, waitOptions)) ??
      (await awaitStage(context, stage, campaign, waitOptions))
    if (behind) return behind
  }
  return undefined
}

/** The same for a replay that has started. */
export function awaitReplay(context: RunContext, campaign: string, name: string, waitOptions: WaitOptions) {
  const registry = new AnalysisRegistry(context)
  return awaitNone(context, waitOptions, async () => {
    const stored = (await registry.of(campaign)).get(name)
    if (stored?.finished) return undefined
    const ranges = await withRetry(context, () => context.bus.ranges('locations'))
    const progress = stored?.run
      ? `: ${await tasksDone(context, stored.run)} of ${stored.run.tasks} takes are done`
      : ''
    return { what: `the replay "${name}" has not finished${progress}`, mark: JSON.stringify(ranges) }
  })
}
