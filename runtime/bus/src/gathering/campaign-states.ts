import type { Stage } from '@polarstream/topology'
import type { RunContext } from '../context.ts'
import { campaignKeyPrefix } from '../ledger/agent-ledger.ts'
import { catchUp, changelogsOf, type KeyState } from './changelog.ts'

/** The states of one campaign in a stage's checkpoints, as they are stored. */
export async function* campaignStates(context: RunContext, stage: Stage, campaign: string): AsyncIterable<KeyState> {
  const changelogs = changelogsOf(context, stage)
  await catchUp(context, changelogs)
  for (const changelog of changelogs) {
    const keys = (['done', 'settled', 'open'] as const).flatMap((phase) => changelog.keysIn(phase))
    for (const key of keys.filter((one) => one.startsWith(campaignKeyPrefix(campaign)))) {
      const keyState = await changelog.load(key)
      if (keyState) yield keyState
    }
  }
}
