import type { RunContext } from '../context.ts'
import type { Assembly } from '../fragments.ts'
import { catchUp, changelogsOf, type Held } from '../gathering/changelog.ts'
import { isStageKey } from '../gathering/partition-processor.ts'
import { DELAY_PROFILE_TOPICS } from '../topics.ts'

/** Where the live delay-profile stage stands: a campaign's unfinished sweeps, and the offsets to go on from. */
export async function liveCheckpoint(context: RunContext, campaign: string) {
  const changelogs = changelogsOf(context, DELAY_PROFILE_TOPICS)
  await catchUp(context, changelogs)
  const states = new Map<string, Held>()
  const starts = changelogs.map(({ position }) => position)
  for (const changelog of changelogs) {
    const { partition } = changelog
    for (const key of [...changelog.keysIn('open'), ...changelog.keysIn('settled')]) {
      const held = (await changelog.load(key)) as Held
      if (held.campaign === campaign) states.set(key, held)
      // A message of which the stage has only some slices is read from its first.
      if (!isStageKey(key)) starts[partition] = Math.min(starts[partition], ...Object.values(held.state as Assembly))
    }
  }
  return { states, starts }
}
