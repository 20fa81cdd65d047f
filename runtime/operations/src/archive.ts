// Writes the stored data of a campaign as a campaign folder.
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import {
  campaignStates,
  differingSettings,
  type KeyState,
  MessageStore,
  type RunContext,
  TopicReader,
} from '@polarstream/bus'
import { TakeFolderWriter } from '@polarstream/campaign/archive'
import { compareText, counted, keyOf, LIVE_ANALYSIS, resolveSettings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { plannedSweeps, restoreTakeState, type TakeState } from '@polarstream/path-extraction/take-state'
import type { StandingLocation } from '@polarstream/results'
import type { Sweep, Take } from '@polarstream/schemas'
import { type Stage, stageAccepting } from '@polarstream/topology'
import { collectResults, type ExportOptions } from './export.ts'

export interface ArchiveOptions extends Omit<ExportOptions, 'analysis'> {
  out: string
  /** False leaves the raw snapshots out. */
  raw: boolean
  onProgress(what: string): void
}

export interface ArchiveSummary {
  locations: number
  takes: number
  /** Takes of which every raw snapshot is in the archive, and takes that were recorded at all. */
  takesWithRaw: number
  recordedTakes: number
  /** The settings of the live analysis that are not the defaults, such as `delayRangeDb=20`. */
  settings: string[]
  warnings: string[]
  /** False if something that is stored, or should be, is not in the archive. */
  whole: boolean
}

interface Archived {
  take: Take
  name: string
  writer: TakeFolderWriter
  snapshots: number
}

/** Safe on every file system. The number keeps ids apart that differ only in case or in other characters. */
const folderName = ({ location, take }: Take, number: number) =>
  `takes/${location.replace(/[^A-Za-z0-9_-]/g, '_').slice(0, 60)}-take${take}-${number}`

/** After a log has lost its tail, an offset may lead to another take's message. */
const isOf = (take: Take, body: Take | Sweep) =>
  body.campaign === take.campaign && body.location === take.location && body.take === take.take

/** A checkpoint leaves out the paths of a path list. They are in the Take message, and in the result. */
async function wholeTake(store: MessageStore, state: TakeState, lastRef: string, standing?: StandingLocation) {
  const { take } = state
  if (!take?.pathList) return take
  const [message] = await store.loadExisting([state.takeRef ?? lastRef])
  if (message?.type === 'Take' && isOf(take, message.body) && message.body.revision === take.revision)
    return message.body
  return standing?.result.take.take === take.take
    ? { ...take, pathList: { ...take.pathList, paths: standing.result.paths } }
    : null
}

/** The checkpoints of path extraction name the very messages that the live results were computed from. */
async function readTake(store: MessageStore, keyState: KeyState, standing?: StandingLocation) {
  const state = restoreTakeState(keyState.state as TakeState)
  const take = await wholeTake(store, state, keyState.lastRef, standing)
  if (!take) return undefined
  const refs = plannedSweeps(state)
    .flat()
    .flatMap((entry) => (entry ? [entry.ref] : []))
  const sweeps = (await store.loadExisting(refs)).flatMap((one) =>
    one?.type === 'Sweep' && isOf(take, one.body) ? [one.body] : [],
  )
  // An operator's decision on a location holds for all its takes.
  const excludedReason = standing ? standing.excludedReason : take.excludedReason
  return {
    take: { ...take, revision: 1, sweepsSent: null, excludedReason },
    sweeps,
    whole: sweeps.length === refs.length,
  }
}

/** Returns how many snapshots belong to no archived take. */
async function addRawData(
  context: RunContext,
  campaign: string,
  archived: Map<string, Archived>,
  options: ArchiveOptions,
) {
  let [readBytes, strays] = [0, 0]
  for await (const { message, value } of new TopicReader(
    context,
    (stageAccepting('Snapshot') as Stage).input,
  ).fresh()) {
    readBytes += value.length
    options.onProgress(`${(readBytes / 1e9).toFixed(1)} GB of raw data searched`)
    if (message.type !== 'Snapshot' || message.body.campaign !== campaign) continue
    const take = archived.get(keyOf(message.body.location, message.body.take))
    if (take) await take.writer.addSnapshot(message.body)
    else strays++
  }
  return strays
}

/** JSON strings are valid YAML, once the characters that YAML forbids or takes for line breaks are escaped. */
const quoted = (text: string) =>
  JSON.stringify(text).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )

function campaignText(campaign: string, takes: Archived[], settings: string[]): string {
  const rows = takes
    .toSorted((a, b) => compareText(a.take.location, b.take.location) || a.take.take - b.take.take)
    .map(({ name, take }) => {
      const excluded = take.excludedReason === null ? '' : `, excluded: ${quoted(take.excludedReason)}`
      return `  - { folder: ${name} } # ${quoted(take.location)} in ${quoted(take.area)}${excluded}`
    })
  const flags = settings.map((setting) => ` --set ${setting}`).join('')
  const heading = `# Written by polarstream archive. The live results are those of: polarstream analyze . --out results${flags}`
  return `${[heading, `campaign: ${quoted(campaign)}`, 'archived:', ...rows].join('\n')}\n`
}

/** Every take is archived, also one that a later take has replaced. The campaign file is written last. */
export async function archiveCampaign(
  context: RunContext,
  campaign: string,
  options: ArchiveOptions,
): Promise<ArchiveSummary> {
  const { set, whole } = await collectResults(context, campaign, { ...options, analysis: LIVE_ANALYSIS })
  const standing = new Map(set.locations.map((location) => [location.result.take.location, location]))
  const stage = stageAccepting('Take') as Stage
  const store = new MessageStore(context, stage.input, 0)
  const archived = new Map<string, Archived>()
  const leftOut = new Set<string>()
  for await (const keyState of campaignStates(context, stage, campaign)) {
    const read = await readTake(store, keyState, standing.get(keyState.location as string))
    if (!read?.whole) leftOut.add(keyState.location as string)
    if (!read) continue
    const { take, sweeps } = read
    const name = folderName(take, archived.size + 1)
    const writer = new TakeFolderWriter(join(options.out, name))
    await writer.write(take, sweeps)
    const snapshots = sweeps.reduce((sum, sweep) => sum + sweep.snapshots, 0)
    archived.set(keyOf(take.location, take.take), {
      take: { ...take, recording: null, pathList: null },
      name,
      writer,
      snapshots,
    })
    options.onProgress(`${counted(archived.size, 'take')} written`)
  }
  for (const [location, { result }] of standing)
    if (!archived.has(keyOf(location, result.take.take))) leftOut.add(location)
  const strays = options.raw ? await addRawData(context, campaign, archived, options) : 0

  const settings = differingSettings(set.analysis, defineAnalysis(LIVE_ANALYSIS, resolveSettings()))
  const takes = [...archived.values()]
  await writeFile(join(options.out, 'campaign.yaml'), campaignText(campaign, takes, settings), { flush: true })
  const gaps = [
    ...(leftOut.size > 0
      ? [`the archive lacks data of ${[...leftOut].join(', ')}, because a Take or sweeps are not stored`]
      : []),
    ...(strays > 0 ? [`${counted(strays, 'snapshot')} of no known take could not be archived`] : []),
  ]
  const recorded = takes.filter(({ snapshots }) => snapshots > 0)
  return {
    locations: new Set(takes.map(({ take }) => take.location)).size,
    takes: takes.length,
    recordedTakes: recorded.length,
    takesWithRaw: recorded.filter(({ writer, snapshots }) => writer.snapshots >= snapshots).length,
    settings,
    warnings: [...set.warnings, ...gaps],
    whole: whole && gaps.length === 0,
  }
}
