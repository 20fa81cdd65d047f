// What an installation has stored, read from the results and from the agents' ledger. It holds no paths or pictures.
import { parseEntry } from '@polarstream/agent'
import { ownerOf, type RunContext, readWholeLedger, TopicReader } from '@polarstream/bus'
import { LIVE_ANALYSIS, messageOf } from '@polarstream/core'
import { CampaignState } from '@polarstream/results'
import type { LocationResult } from '@polarstream/schemas'

/** What the ledger says of a location. Agents of the first release note neither their vehicle nor `--reduce`. */
export interface Sent {
  atMs: number
  vehicle?: string
  reduced?: boolean
}

export interface TakeSummary {
  vehicle: string
  /** The size of its snapshots as complex64, and of the samples in its sweeps. */
  rawBytes: number
  sweepBytes: number
}

export class StoredCampaign {
  readonly results = new CampaignState({ keepPictures: false })
  /** By analysis. */
  readonly resultBytes = new Map<string, number>()
  /** By location. */
  readonly sent = new Map<string, Sent>()
  /** By location, then by take. Takes that have been replaced are still stored. */
  readonly takes = new Map<string, Map<number, TakeSummary>>()

  add(result: LocationResult, sizeBytes: number): void {
    const { name } = result.analysis
    this.results.accept({ type: 'LocationResult', body: { ...result, paths: [], pictures: null } })
    this.resultBytes.set(name, (this.resultBytes.get(name) ?? 0) + sizeBytes)
    if (name !== LIVE_ANALYSIS) return
    const { location, take, vehicle, recording } = result.take
    const { passes = [], elements = 0, taps = 0 } = recording?.layout ?? {}
    const rxPols = passes.reduce((sum, pass) => sum + pass.rxPols.length, 0) / Math.max(1, passes.length)
    const takes = this.takes.get(location) ?? new Map<number, TakeSummary>()
    const earlier = takes.get(take)
    // A sweep holds one mean snapshot of complex64, and 2M - 1 float32 sums for M elements.
    const sweepBytes = result.sweeps * rxPols * taps * (8 * elements + 4 * Math.max(0, 2 * elements - 1))
    takes.set(take, {
      vehicle,
      rawBytes: Math.max(earlier?.rawBytes ?? 0, result.snapshots * rxPols * taps * 8 * elements),
      sweepBytes: Math.max(earlier?.sweepBytes ?? 0, sweepBytes),
    })
    this.takes.set(location, takes)
  }

  /** Locations that an agent has begun to send, and that have no live result. */
  get waiting(): string[] {
    return [...this.sent.keys()].filter((location) => !this.takes.has(location))
  }
}

function sentOf(text: string, location: string, atMs: number): Sent {
  try {
    const entry = parseEntry(text, location)
    return { atMs, vehicle: entry?.origin?.vehicle, reduced: entry?.reduced }
  } catch {
    // A newer agent has written it.
    return { atMs }
  }
}

/** By campaign. */
export async function readInventory(context: RunContext): Promise<Map<string, StoredCampaign>> {
  const campaigns = new Map<string, StoredCampaign>()
  const campaignOf = (id: string) =>
    campaigns.get(id) ?? (campaigns.set(id, new StoredCampaign()).get(id) as StoredCampaign)
  let unread = 0
  for await (const { message, value } of new TopicReader(context, 'locations', () => unread++).fresh()) {
    const campaign = campaignOf(ownerOf(message).campaign as string)
    try {
      if (message.type === 'LocationResult') campaign.add(message.body, value.length)
      else if (message.type === 'Exclusion') campaign.results.accept(message)
    } catch (error) {
      context.log.warn({ reason: messageOf(error) }, 'a stored result was skipped')
    }
  }
  if (unread > 0) context.log.warn({ reason: `${unread}` }, 'stored results that cannot be read are not counted')
  for await (const { campaign, location, text, timestampMs } of readWholeLedger(context)) {
    if (text) campaignOf(campaign).sent.set(location, sentOf(text, location, timestampMs))
    else campaigns.get(campaign)?.sent.delete(location)
  }
  return new Map([...campaigns].filter(([, { sent, resultBytes }]) => sent.size + resultBytes.size > 0))
}
