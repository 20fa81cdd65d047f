import { ownerOf, Publisher, type RunContext, TopicReader } from '@polarstream/bus'
import { PolarstreamError } from '@polarstream/core'
import type { BusOptions } from '../bus-options.ts'
import { notStored, say, withBus } from './session.ts'

interface ExcludeOptions extends BusOptions {
  reason?: string
  undo?: boolean
}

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

export async function exclude(campaign: string, location: string, options: ExcludeOptions): Promise<void> {
  if (options.reason?.trim() === '') throw new PolarstreamError('USAGE', '--reason is empty; give one, or leave it out')
  const excluded = !options.undo
  const reason = options.reason ?? (excluded ? 'no reason was given' : '')
  await withBus(options, async (context) => {
    const revision = (await lastRevision(context, campaign, location)) + 1
    const body = { campaign, location, revision, excluded, reason }
    await new Publisher(context.bus).publish([{ type: 'Exclusion', body }])
  })
  say(`${location} of ${campaign} is ${excluded ? 'excluded from' : 'no longer excluded from'} the area figures`)
}
