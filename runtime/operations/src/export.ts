import { Aggregator } from '@polarstream/aggregator'
import {
  AnalysisRegistry,
  awaitLive,
  awaitReplay,
  findLogProblems,
  ownerOf,
  type RunContext,
  readDeadLetters,
  reportedResults,
  TopicReader,
} from '@polarstream/bus'
import { LIVE_ANALYSIS, messageOf, PolarstreamError } from '@polarstream/core'
import type { ResultSet } from '@polarstream/results'
import { limitHeapGrowth, spooling } from '@polarstream/results/files'
import type { LocationResult } from '@polarstream/schemas'
import { announcedTakes, neverArrived } from './announced.ts'
import {
  deadLetterWarnings,
  lettersOf,
  newerMessageWarnings,
  olderComputations,
  outdatedInReplay,
  withoutResult,
} from './export-warnings.ts'
import { differingSounders, expiredUnread, lostResults, shortfallOfReplay, sortProblems } from './loss-warnings.ts'
import { notStored } from './not-stored.ts'

export interface ExportOptions {
  analysis: string
  /** How many seconds to wait while the services make no progress. */
  wait: number
  /** Do not wait for the services. */
  asIs?: boolean
  onWait(what: string): void
}

/** Returns what is not yet processed, if the user has asked to continue without it. */
async function awaitResults(
  context: RunContext,
  campaign: string,
  options: ExportOptions,
): Promise<string | undefined> {
  const waitOptions = { stallMs: options.asIs ? 0 : options.wait * 1000, onWait: options.onWait }
  const live = options.analysis === LIVE_ANALYSIS
  const analyses = await new AnalysisRegistry(context).of(campaign)
  if (!live && !analyses.has(options.analysis)) {
    throw notStored(`analysis "${options.analysis}" of campaign "${campaign}"`, options.analysis, analyses.keys())
  }
  const behind = await (live
    ? awaitLive(context, campaign, waitOptions)
    : awaitReplay(context, campaign, options.analysis, waitOptions))
  if (!behind || options.asIs) return behind
  const advice = live ? 'start the services (polarstream service all)' : 'run the replay again'
  throw new PolarstreamError(
    'NOT_FOUND',
    `${behind}, and there has been no progress for ${options.wait} s; ${advice}, raise --wait, or pass --as-is to export what there is`,
  )
}

/** The areas are computed here, from the locations, so that they can be neither behind nor stale. */
async function readResults(context: RunContext, campaign: string, name: string) {
  limitHeapGrowth()
  const aggregator = new Aggregator(spooling({ onFallback: (warning) => context.log.warn({}, warning) }))
  const campaigns = new Set<string>()
  const live: LocationResult[] = []
  let newer = 0
  const reader = new TopicReader(context, 'locations', (refusal) => {
    if (refusal.code === 'MESSAGE_UNKNOWN_SCHEMA' && [campaign, null].includes(refusal.campaign)) newer++
  })
  for await (const { message } of reader.fresh()) {
    if (message.type === 'Deletion') continue
    campaigns.add(ownerOf(message).campaign as string)
    if (ownerOf(message).campaign !== campaign) continue
    try {
      if (message.type === 'Exclusion') aggregator.accept(message)
      else if (message.type !== 'LocationResult') continue
      else if (message.body.analysis.name === name) aggregator.accept(message)
      else if (message.body.analysis.name === LIVE_ANALYSIS) live.push({ ...message.body, paths: [], pictures: null })
    } catch (error) {
      if (error instanceof PolarstreamError && error.code === 'SETTING_INVALID') newer++
      context.log.warn({ reason: messageOf(error) }, 'a stored result was skipped')
    }
  }
  return { set: aggregator.resultSet(campaign, name), campaigns, live, newer }
}

/** The results of a stored campaign. `whole` is false if something is known to be missing from them. */
export async function collectResults(context: RunContext, campaign: string, options: ExportOptions) {
  const topics = sortProblems(await findLogProblems(context))
  for (const problem of topics.harmless) context.log.warn({}, problem)
  const isLive = options.analysis === LIVE_ANALYSIS
  // Before the wait, so that it names no take that an agent begins meanwhile.
  const announced = isLive ? await announcedTakes(context, campaign) : new Map()
  const behind = await awaitResults(context, campaign, options)
  // These two are read before the results, so that they name none that is still on its way.
  const reported = isLive ? await reportedResults(context, campaign) : new Map()
  const analyses = await new AnalysisRegistry(context).of(campaign)
  const { set, campaigns, live, newer } = await readResults(context, campaign, options.analysis)
  const letters = lettersOf(await readDeadLetters(context), campaign, options.analysis)
  const unread = newerMessageWarnings(letters, newer)
  const results = set?.locations.map(({ result }) => result) ?? []
  const lost = [
    ...topics.gaps,
    ...expiredUnread(letters),
    ...lostResults(reported, results, context.bus.nameOf('locations')),
    ...(behind ? [] : neverArrived(announced, results)),
    ...shortfallOfReplay(analyses.get(options.analysis), results),
  ]
  if (!set) {
    for (const warning of topics.notes) context.log.warn({}, warning)
    for (const warning of deadLetterWarnings(letters)) context.log.warn({}, warning)
    const what = `result of campaign "${campaign}" under the analysis "${options.analysis}"`
    if (behind) throw new PolarstreamError('NOT_FOUND', `there is no ${what} yet: ${behind}`)
    if (unread.length > 0) throw new PolarstreamError('SETUP_NEEDED', `there is no ${what} yet: ${unread.join('. ')}`)
    if (lost.length > 0) throw new PolarstreamError('NOT_FOUND', `there is no ${what}: ${lost.join('. ')}`)
    if (!campaigns.has(campaign)) throw notStored(what, campaign, campaigns)
    throw notStored(what, options.analysis, analyses.keys())
  }
  const older = olderComputations(set)
  const gaps = [
    ...older.gaps,
    ...(behind ? [`exported before all was processed: ${behind}`] : []),
    ...withoutResult(letters, set),
    ...unread,
    ...lost,
    ...outdatedInReplay(live, set),
  ]
  const notes = [...older.notes, ...topics.notes, ...differingSounders(results)]
  const warnings = [...set.warnings, ...gaps, ...notes, ...deadLetterWarnings(letters)]
  const inputs = [`Kafka topic ${context.bus.nameOf('locations')}`]
  return { set: { ...set, inputs, warnings } satisfies ResultSet, whole: gaps.length === 0 }
}
