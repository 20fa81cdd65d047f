import { createInterface } from 'node:readline'
import { type DeletionOutcome, deleteStored } from '@polarstream/bus'
import { counted, LIVE_ANALYSIS, PolarstreamError } from '@polarstream/core'
import { type CampaignListing, listCampaigns, notStored } from '@polarstream/operations'
import type { BusOptions } from '../bus-options.ts'
import { EXIT_LEFT_OUT } from '../exit-codes.ts'
import { sizeText } from '../tables.ts'
import { say, warn } from '../terminal.ts'
import { withBus } from '../with-bus.ts'

const NOT_ERASED =
  'Kafka cannot erase the records at once, because they share their topics with other campaigns. polarstream no longer ' +
  "reads them, but they stay on the broker's disk, where other Kafka clients can read them, until their topic expires or is deleted."

function describeCampaign({ campaign, locations, rawBytes, sweepBytes, analyses }: CampaignListing): string[] {
  return [
    `This deletes the campaign "${campaign}", on Kafka and in InfluxDB:`,
    `  ${counted(locations, 'location')}, with about ${sizeText(rawBytes)} of raw data and ${sizeText(sweepBytes)} of sweeps`,
    ...analyses.map(({ name, locations }) => `  the analysis "${name}", with ${counted(locations, 'result')}`),
    '  its exclusions and its dead letters',
    'This cannot be undone, and "polarstream archive" keeps a copy. Stop its agents first, or they will send it all again.',
  ]
}

function describeAnalysis({ campaign, analyses }: CampaignListing, name: string): string[] {
  const analysis = analyses.find((one) => one.name === name)
  if (!analysis)
    throw notStored(
      `analysis "${name}" of campaign "${campaign}"`,
      name,
      analyses.map((one) => one.name),
    )
  return [
    `This deletes the analysis "${name}" of campaign "${campaign}", on Kafka and in InfluxDB:`,
    `  ${counted(analysis.locations, 'result')} (${sizeText(analysis.resultBytes)}), its area figures and its dead letters`,
    'The measurements and the other analyses stay, so a replay can compute it again.',
  ]
}

/** The name is asked for, so that a slip of one key cannot delete a day of driving. */
async function confirm(name: string): Promise<void> {
  if (!process.stdin.isTTY) throw new PolarstreamError('USAGE', 'nothing was deleted; pass --yes to delete it')
  say(`Type ${name} to delete it:`)
  for await (const answer of createInterface({ input: process.stdin })) {
    process.stdin.unref()
    if (answer.trim() === name) return
    break
  }
  throw new PolarstreamError('USAGE', 'nothing was deleted')
}

function report(what: string, { pending, stillArriving }: DeletionOutcome): void {
  say(`Deleted ${what}.`)
  if (pending.includes('influx-sink')) say('If InfluxDB holds its series, influx-sink drops them when it next runs.')
  if (!stillArriving) return
  warn('more of it is still arriving; stop its agents or its replay, and delete it again')
  process.exitCode = EXIT_LEFT_OUT
}

export async function deleteCampaign(campaign: string, options: BusOptions & { analysis?: string; yes?: boolean }) {
  const { analysis = null } = options
  if (analysis === LIVE_ANALYSIS) {
    throw new PolarstreamError(
      'USAGE',
      'the live analysis can only be deleted together with its campaign; leave out --analysis',
    )
  }
  await withBus(options, async (context) => {
    const campaigns = await listCampaigns(context)
    const listing = campaigns.find((one) => one.campaign === campaign)
    if (!listing)
      throw notStored(
        `stored campaign "${campaign}"`,
        campaign,
        campaigns.map((one) => one.campaign),
      )
    const lines = analysis === null ? describeCampaign(listing) : describeAnalysis(listing, analysis)
    for (const line of [...lines, NOT_ERASED]) say(line)
    if (!options.yes) await confirm(analysis ?? campaign)
    const what = analysis === null ? `the campaign "${campaign}"` : `the analysis "${analysis}"`
    report(what, await deleteStored(context, { campaign, analysis }))
  })
}
