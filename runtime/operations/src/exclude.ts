import { ownerOf, Publisher, type RunContext, TopicReader } from '@polarstream/bus'
import type { Exclusion } from '@polarstream/schemas'
import { notStored } from './not-stored.ts'

/** The revision of the last decision on a location, or 0. It throws for an id that is not stored: that is a typo. */
async function lastRevision(context: RunContext, campaign: string, location: string): Promise<number> {
  const campaigns = new Set<string>()
  const locations = new Set<string>()
  let revision = 0
  // From the smallest topic to the largest: a location that has no result yet is only in the later ones.
  for (const topic of ['locations', 'progress', 'sweeps'] as const) {
    for await (const { message } of new TopicReader(context, topic).fresh()) {
      const owner = ownerOf(message)
      campaigns.add(owner.campaign as string)
      if (owner.campaign !== campaign) continue
      locations.add(owner.location as string)
      if (message.type === 'Exclusion' && owner.location === location)
        revision = Math.max(revision, message.body.revision)
    }
    if (locations.has(location)) return revision
  }
  if (!campaigns.has(campaign)) throw notStored(`stored campaign "${campaign}"`, campaign, campaigns)
  throw notStored(`location "${location}" in campaign "${campaign}"`, location, locations)
}

export async function publishExclusion(context: RunContext, decision: Omit<Exclusion, 'revision'>): Promise<void> {
  const revision = (await lastRevision(context, decision.campaign, decision.location)) + 1
  await new Publisher(context.bus).publish([{ type: 'Exclusion', body: { ...decision, revision } }])
}
