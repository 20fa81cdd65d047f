import { keyOf, PolarstreamError, SETTING_NAMES, settingsOf } from '@polarstream/core'
import type { Analysis } from '@polarstream/schemas'
import { type RunContext, withRetry } from './context.ts'
import { deletionNoteIn } from './deletions.ts'
import { Publisher } from './publisher.ts'
import { readRecords } from './records.ts'
import { requireKnownVersion } from './versions.ts'

/** Raise it for a change that older code must not ignore. */
const VERSION = 1

/** One pass of a replay over a campaign's takes. */
export interface ReplayRun {
  id: string
  /** The run that its planner knew as the latest. Of several that follow the same one, only the first counts. */
  follows: string | null
  from: 'sweeps' | 'raw'
  computationVersion: number
  /** By the name of the stage: the offsets of its input up to which the run covers the campaign. */
  ends: Record<string, number[]>
  /** Where its tasks are, by partition. */
  offsets: { from: number; to: number }[]
  tasks: number
  /** The locations that have a result once it has finished. */
  locations: number
  /** In a replay from raw data: the locations that had none, because a van had reduced it. */
  reducedByVans: number
  /** What it cannot do as it was asked to. */
  warnings: string[]
}

interface Entry {
  /** The first release stored none, which means 1. */
  version?: number
  campaign: string
  analysis: Analysis
  event: 'started' | 'finished'
  run?: ReplayRun
}

export interface StoredAnalysis {
  analysis: Analysis
  /** A replay has run to its end since one last started. Never set for the live analysis. */
  finished: boolean
  /** The latest run of a replay. The first release stored none. */
  run?: ReplayRun
}

/** The settings in which two analyses differ, as `a` has them, such as `delayRangeDb=20`. */
export function differingSettings(a: Analysis, b: Analysis): string[] {
  const unknown = Object.keys(JSON.parse(a.settingsJson)).filter((name) => !(SETTING_NAMES as string[]).includes(name))
  if (unknown.length > 0) {
    const problem = `the analysis "${a.name}" was begun by a newer polarstream, which has the setting ${unknown.join(', ')}`
    throw new PolarstreamError('SETUP_NEEDED', `${problem}; upgrade this installation`)
  }
  const others: Record<string, unknown> = { ...settingsOf(b) }
  return Object.entries(settingsOf(a))
    .filter(([name, value]) => String(value) !== String(others[name]))
    .map(([name, value]) => `${name}=${value}`)
}

/**
 * The settings of each analysis of a campaign. All processes read one partition, so they agree on who used a name
 * first.
 */
export class AnalysisRegistry {
  readonly #campaigns = new Map<string, Map<string, StoredAnalysis>>()
  /** The highest version among each campaign's entries. */
  readonly #versions = new Map<string, number>()
  readonly #finishedRuns = new Set<string>()
  #readTo = 0

  constructor(private readonly context: RunContext) {}

  /** By name. */
  async of(campaign: string): Promise<ReadonlyMap<string, StoredAnalysis>> {
    await this.#refresh()
    requireKnownVersion(`an analysis of campaign "${campaign}"`, this.#versions.get(campaign) ?? 1, VERSION)
    return this.#campaigns.get(campaign) ?? new Map()
  }

  async hasFinished(runId: string): Promise<boolean> {
    await this.#refresh()
    return this.#finishedRuns.has(runId)
  }

  /** Returns the analysis that has the name in this campaign: `analysis`, unless another had it first. */
  async claim(campaign: string, analysis: Analysis): Promise<Analysis> {
    if (!(await this.of(campaign)).has(analysis.name)) await this.record(campaign, analysis, 'started')
    return ((await this.of(campaign)).get(analysis.name) as StoredAnalysis).analysis
  }

  async record(campaign: string, analysis: Analysis, event: Entry['event'], run?: ReplayRun): Promise<void> {
    const publisher = new Publisher(this.context.bus)
    const value = Buffer.from(JSON.stringify({ version: VERSION, campaign, analysis, event, run } satisfies Entry))
    const records = publisher.place({ topic: 'analyses', key: keyOf(campaign, analysis.name) }, value, 0)
    await withRetry(this.context, () => publisher.send(records))
  }

  async #refresh(): Promise<void> {
    const [{ low, high }] = await withRetry(this.context, () => this.context.bus.ranges('analyses'))
    for await (const { value } of readRecords(this.context, 'analyses', 0, Math.max(low, this.#readTo), high)) {
      const entry = entryOf(value)
      if (entry) this.#note(entry)
      const deleted = deletionNoteIn(value)
      if (deleted?.analysis === null) this.#campaigns.delete(deleted.campaign)
      else if (deleted) this.#campaigns.get(deleted.campaign)?.delete(deleted.analysis)
    }
    this.#readTo = high
  }

  #note({ version = 1, campaign, analysis, event, run }: Entry): void {
    if (version > VERSION) {
      this.#versions.set(campaign, version)
      return
    }
    const named = this.#campaigns.get(campaign) ?? new Map<string, StoredAnalysis>()
    const known = named.get(analysis.name)
    const finished = event === 'finished'
    if (run && finished) this.#finishedRuns.add(run.id)
    if (run && (finished ? run.id : run.follows) !== (known?.run?.id ?? null)) return
    const stored = { analysis: known?.analysis ?? analysis, finished, run: run ?? known?.run }
    this.#campaigns.set(campaign, named.set(analysis.name, stored))
  }
}

/** Undefined for a stray record, which must not stop every stage permanently. */
function entryOf(value: Buffer | null): Entry | undefined {
  try {
    const entry: Entry = JSON.parse(String(value))
    return (entry.version ?? 1) > VERSION || typeof entry.analysis.settingsJson === 'string' ? entry : undefined
  } catch {
    return undefined
  }
}
