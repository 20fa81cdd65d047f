import type { Stage } from '@polarstream/topology'
import type { RunContext } from '../context.ts'
import type { Assembly } from '../fragments.ts'
import { catchUp, changelogsOf, type KeyState } from '../gathering/changelog.ts'
import { isStageKey } from '../gathering/partition-processor.ts'

/** Where a live stage stands: a campaign's unfinished keys, and the offsets to go on from. */
export async function liveCheckpoint(context: RunContext, stage: Stage, campaign: string) {
  const changelogs = changelogsOf(context, stage)
  await catchUp(context, changelogs)
  const states = new Map<string, KeyState>()
  const starts = changelogs.map(({ position }) => position)
  for (const changelog of changelogs) {
    const { partition } = changelog
    for (const key of [...changelog.keysIn('open'), ...changelog.keysIn('settled')]) {
      const keyState = (await changelog.load(key)) as KeyState
      if (keyState.campaign === campaign) states.set(key, keyState)
      // A message of which the stage has only some slices is read from its first.
      if (!isStageKey(key))
        starts[partition] = Math.min(starts[partition], ...Object.values(keyState.state as Assembly))
    }
  }
  return { states, starts }
}
