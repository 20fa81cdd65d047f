import type { MessageRef } from '@polarstream/core'
import type { AnyStage, Stage } from '@polarstream/topology'
import type { RunContext } from '../context.ts'
import type { Assembly } from '../fragments.ts'
import { catchUp, changelogsOf, isStageKey } from '../gathering/changelog.ts'

/** How far a live stage has got: the messages of a campaign's unfinished keys, and the offsets to continue from. */
export async function liveCheckpoint(context: RunContext, definition: Stage, stage: AnyStage, campaign: string) {
  const changelogs = changelogsOf(context, definition)
  await catchUp(context, changelogs)
  const unfinished: MessageRef[][] = []
  const starts = changelogs.map(({ position }) => position)
  for (const changelog of changelogs) {
    const { partition } = changelog
    for (const key of [...changelog.keysIn('open'), ...changelog.keysIn('settled')]) {
      const keyState = await changelog.load(key)
      if (!keyState) continue
      if (keyState.campaign === campaign) unfinished.push(stage.refsOf(keyState.state))
      // A message of which the stage has only some slices is read from its first.
      if (!isStageKey(key))
        starts[partition] = Math.min(starts[partition], ...Object.values(keyState.state as Assembly))
    }
  }
  return { unfinished, starts }
}
