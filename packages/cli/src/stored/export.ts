import { Aggregator } from '@polarstream/aggregator'
import {
  AnalysisRegistry,
  awaitLive,
  awaitReplay,
  ownerOf,
  type RunContext,
  readDeadLetters,
  TopicReader,
} from '@polarstream/bus'
import { LIVE_ANALYSIS, messageOf, PolarstreamError } from '@polarstream/core'
import type { ResultSet } from '@polarstream/results'
import type { LocationResult } from '@polarstream/schemas'
import type { BusOptions } from '../bus-options.ts'
import { conclude, EXIT_LEFT_OUT, prepareOutput, writeOutput } from '../output.ts'
import { deadLetterWarnings, lettersOf, outdatedInReplay, withoutResult } from './export-warnings.ts'
import { notStored, say, withBus } from './session.ts'

const SAY_EVERY_MS = 5000

interface ExportOptions extends BusOptions {
  out: string
  analysis: string
  wait: number
  asIs?: boolean
}

/** Returns what is not yet processed, if the user has asked to go on without it. */
async function awaitResults(
  context: RunContext,
  campaign: string,
  options: ExportOptions,
): Promise<string | undefined> {
  let saidMs = performance.now() - SAY_EVERY_MS + 1000
  const patience = {
    stallMs: options.asIs ? 0 : options.wait * 1000,
    onWait(what: string) {
      if (performance.now() - saidMs < SAY_EVERY_MS) return
      saidMs = performance.now()
      say(`Waiting: ${what}`)
    },
  }
  const live = options.analysis === LIVE_ANALYSIS
  const analyses = await new AnalysisRegistry(context).of(campaign)
  if (!live && !analyses.has(options.analysis)) {
    throw notStored(`analysis "${options.analysis}" of campaign "${campaign}"`, options.analysis, analyses.keys())
  }
  const behind = await (live
    ? awaitLive(context, campaign, patience)
    : awaitReplay(context, campaign, options.analysis, patience))
  if (!behind || options.asIs) return behind
  const mend = live ? 'start the services (polarstream service all)' : 'run the replay again'
  throw new PolarstreamError(
    'NOT_FOUND',
    `${behind}, and nothing has moved for ${options.wait} s; ${mend}, raise --wait, or pass --as-is to export what there is`,
  )
}

/** The areas are computed here, from the locations, so that they can be neither behind nor stale. */
async function readResults(context: RunContext, campaign: string, name: string) {
  const aggregator = new Aggregator()
  const campaigns = new Set<string>()
  const live: LocationResult[] = []
  for await (const { message } of new TopicReader(context, 'locations').fresh()) {
    campaigns.add(ownerOf(message).campaign as string)
    if (ownerOf(message).campaign !== campaign) continue
    try {
      if (message.type === 'Exclusion') aggregator.accept(message)
      else if (message.type !== 'LocationResult') continue
      else if (message.body.analysis.name === name) aggregator.accept(message)
      else if (message.body.analysis.name === LIVE_ANALYSIS) live.push({ ...message.body, paths: [], pictures: null })
    } catch (error) {
      context.log.warn({ reason: messageOf(error) }, 'a stored result was skipped')
    }
  }
  return { set: aggregator.resultSet(campaign, name), campaigns, live }
}

async function collect(context: RunContext, campaign: string, options: ExportOptions) {
  const behind = await awaitResults(context, campaign, options)
  const { set, campaigns, live } = await readResults(context, campaign, options.analysis)
  const letters = lettersOf(await readDeadLetters(context), campaign, options.analysis)
  if (!set) {
    for (const warning of deadLetterWarnings(letters)) say(`warning: ${warning}`)
    const what = `result of campaign "${campaign}" under the analysis "${options.analysis}"`
    if (behind) throw new PolarstreamError('NOT_FOUND', `there is no ${what} yet: ${behind}`)
    if (!campaigns.has(campaign)) throw notStored(what, campaign, campaigns)
    const analyses = await new AnalysisRegistry(context).of(campaign)
    throw notStored(what, options.analysis, analyses.keys())
  }
  const gaps = [
    ...(behind ? [`exported before all was processed: ${behind}`] : []),
    ...withoutResult(letters, set),
    ...outdatedInReplay(live, set),
  ]
  const warnings = [...set.warnings, ...gaps, ...deadLetterWarnings(letters)]
  const inputs = [`Kafka topic ${context.bus.nameOf('locations')}`]
  return { set: { ...set, inputs, warnings } satisfies ResultSet, whole: gaps.length === 0 }
}

export async function exportCampaign(campaign: string, options: ExportOptions): Promise<void> {
  await prepareOutput(options.out)
  const { set, whole } = await withBus(options, (context) => collect(context, campaign, options))
  await writeOutput(options.out, set)
  conclude(set, options.out)
  if (!whole) process.exitCode = EXIT_LEFT_OUT
}
