import { AnalysisRegistry, type RunContext } from '@polarstream/bus'
import { compareText, LIVE_ANALYSIS } from '@polarstream/core'
import type { StandingLocation } from '@polarstream/results'
import type { Analysis } from '@polarstream/schemas'
import { readInventory, type StoredCampaign } from './inventory.ts'

export interface AnalysisListing extends Record<StandingLocation['status'], number> {
  name: string
  /** False for a replay that has begun and not finished. */
  finished: boolean
  settings: Record<string, unknown>
  locations: number
  /** The size of its stored results, those that have been replaced included. */
  resultBytes: number
}

export interface CampaignListing {
  campaign: string
  /** All that are known. `waiting` of them have no live result yet. */
  locations: number
  waiting: number
  areas: string[]
  vehicles: string[]
  /** Computed from the shapes of the takes. It includes raw data that has expired, and leaves out duplicates. */
  rawBytes: number
  sweepBytes: number
  analyses: AnalysisListing[]
}

const distinct = (names: string[]) => [...new Set(names)].sort(compareText)

function analysisListing(stored: StoredCampaign, { name, settingsJson }: Analysis, finished: boolean): AnalysisListing {
  const locations = stored.results.locations(name)
  const counts = { complete: 0, partial: 0, failed: 0, excluded: 0 }
  for (const { status } of locations) counts[status]++
  const resultBytes = stored.resultBytes.get(name) ?? 0
  return { name, finished, locations: locations.length, ...counts, resultBytes, settings: JSON.parse(settingsJson) }
}

async function campaignListing(
  registry: AnalysisRegistry,
  campaign: string,
  stored: StoredCampaign,
): Promise<CampaignListing> {
  const registered = await registry.of(campaign)
  const names = distinct([...registered.keys(), ...stored.results.analysisNames()])
  const analyses = names.map((name) => {
    const { analysis, finished } = registered.get(name) ?? {
      ...stored.results.locations(name)[0].result,
      finished: true,
    }
    return analysisListing(stored, analysis, finished || name === LIVE_ANALYSIS)
  })
  const live = stored.results.locations(LIVE_ANALYSIS).map(({ result }) => result.take)
  const sizes = { rawBytes: 0, sweepBytes: 0 }
  for (const [location, takes] of stored.takes) {
    for (const { rawBytes, sweepBytes } of takes.values()) {
      if (!stored.sent.get(location)?.reduced) sizes.rawBytes += rawBytes
      sizes.sweepBytes += sweepBytes
    }
  }
  const { length: waiting } = stored.waiting
  return {
    campaign,
    locations: live.length + waiting,
    waiting,
    areas: distinct(live.map(({ area }) => area)),
    vehicles: distinct([...live, ...stored.sent.values()].flatMap(({ vehicle }) => vehicle ?? [])),
    ...sizes,
    analyses: analyses.sort((a, b) => Number(b.name === LIVE_ANALYSIS) - Number(a.name === LIVE_ANALYSIS)),
  }
}

export async function listCampaigns(
  context: RunContext,
  inventory?: Map<string, StoredCampaign>,
): Promise<CampaignListing[]> {
  const registry = new AnalysisRegistry(context)
  const listings = []
  for (const [campaign, stored] of inventory ?? (await readInventory(context))) {
    listings.push(await campaignListing(registry, campaign, stored))
  }
  return listings.sort((a, b) => compareText(a.campaign, b.campaign))
}
