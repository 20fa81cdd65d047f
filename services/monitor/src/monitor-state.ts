import { randomBytes } from 'node:crypto'
import { LIVE_ANALYSIS, type ResultMessage } from '@polarstream/core'
import { CampaignState, naturallySorted, type StateOptions } from '@polarstream/results'
import type { DeadLetter } from '@polarstream/schemas'
import { AnalysisState } from './analysis-state.ts'

interface Campaign {
  state: CampaignState
  analyses: Map<string, AnalysisState>
}

const inOrder = (names: Iterable<string>) => naturallySorted(names, (name) => [name])

/** All that the monitor knows. Messages may come twice, and in any order. */
export class MonitorState {
  /** Part of every stamp, so that a page is drawn anew after the monitor restarts. */
  readonly runId = randomBytes(6).toString('hex')
  /** When a campaign or analysis was last added or dropped. */
  listedAt = 0
  /** The open dead letters of all campaigns, and when they last changed. */
  deadLetters: { open: readonly DeadLetter[]; changedAt: number } = { open: [], changedAt: 0 }
  readonly #campaigns = new Map<string, Campaign>()
  readonly #waiting = new Set<() => void>()
  #now = 0
  #latestCampaign: string | undefined

  constructor(private readonly options: StateOptions = {}) {}

  accept(message: ResultMessage): void {
    const now = ++this.#now
    if (message.type === 'Progress')
      this.#analysis(message.body.campaign, message.body.analysis).noteProgress(message.body, now)
    else if (message.type === 'AreaResult')
      this.#analysis(message.body.campaign, message.body.analysis.name).noteArea(message.body, now)
    else {
      const result = message.type === 'LocationResult' ? message.body : undefined
      const campaign = message.type === 'LocationResult' ? message.body.take.campaign : message.body.campaign
      for (const { after } of this.#campaign(campaign).state.accept(message)) {
        this.#analysis(campaign, after.result.analysis.name).noteChange(after.result.take.location, now, result)
      }
    }
    this.#wakeAll()
  }

  showDeadLetters(open: readonly DeadLetter[]): void {
    this.deadLetters = { open, changedAt: ++this.#now }
    this.#wakeAll()
  }

  forget(campaignName: string, analysis: string | null): void {
    const campaign = this.#campaigns.get(campaignName)
    if (!campaign) return
    campaign.state.forget(analysis)
    if (analysis === null) campaign.analyses.clear()
    else campaign.analyses.delete(analysis)
    if (this.#latestCampaign === campaignName && campaign.analyses.size === 0) {
      this.#latestCampaign = this.campaignNames().at(-1)
    }
    this.listedAt = ++this.#now
    this.#wakeAll()
  }

  #wakeAll(): void {
    for (const wake of this.#waiting) wake()
  }

  /** Resolves after the next message, or when `signal` aborts. */
  nextChange(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        this.#waiting.delete(wake)
        signal.removeEventListener('abort', wake)
        // This lets the other messages of the same batch arrive first.
        setImmediate(resolve)
      }
      this.#waiting.add(wake)
      signal.addEventListener('abort', wake)
    })
  }

  campaignNames(): string[] {
    return inOrder([...this.#campaigns].flatMap(([name, { analyses }]) => (analyses.size > 0 ? name : [])))
  }

  analysisNames(campaign: string): string[] {
    return inOrder(this.#campaigns.get(campaign)?.analyses.keys() ?? [])
  }

  /** By default the campaign last heard from, and its live analysis. */
  find(campaign = this.#latestCampaign, analysis?: string): AnalysisState | undefined {
    const analyses = campaign === undefined ? undefined : this.#campaigns.get(campaign)?.analyses
    if (analysis !== undefined) return analyses?.get(analysis)
    return analyses?.get(LIVE_ANALYSIS) ?? analyses?.values().next().value
  }

  #campaign(name: string): Campaign {
    const campaign = this.#campaigns.get(name) ?? {
      state: new CampaignState(this.options),
      analyses: new Map(),
    }
    this.#campaigns.set(name, campaign)
    return campaign
  }

  #analysis(campaignName: string, name: string): AnalysisState {
    const { state, analyses } = this.#campaign(campaignName)
    if (!analyses.has(name)) {
      analyses.set(name, new AnalysisState(campaignName, name, state))
      this.listedAt = this.#now
    }
    this.#latestCampaign = campaignName
    return analyses.get(name) as AnalysisState
  }
}
