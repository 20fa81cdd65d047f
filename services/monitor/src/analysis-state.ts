import { resolveSettings, type Settings } from '@polarstream/core'
import { type CampaignState, naturallySorted, type ResultSet, type StandingLocation } from '@polarstream/results'
import { interner } from '@polarstream/results/files'
import type { Analysis, AreaResult, LocationResult, Progress } from '@polarstream/schemas'

/** What is known of a location besides its current result. Moments are counts of the monitor's changes, not times. */
export interface Stop {
  location: string
  progress: Progress | null
  /** When its current result came, when its progress last grew, and when anything about it last changed. */
  resultAt: number
  progressAt: number
  changedAt: number
}

const sweepsIn = ({ passes }: Progress) =>
  passes.reduce((sum, { received }) => sum + received.filter(Boolean).length, 0)

/** The current state of one campaign under one analysis. */
export class AnalysisState {
  readonly stops = new Map<string, Stop>()
  /** When a result, exclusion or area last changed, and when anything did. */
  resultsAt = 0
  changedAt = 0
  /** Whether simulated data has come, measured data, or both. */
  readonly simulated = new Set<boolean>()
  readonly #state: CampaignState
  readonly #areas = new Map<string, AreaResult>()
  // Nearly all finished stops have the same azimuths and the same received sweeps.
  readonly #azimuths = interner<Progress['azimuthsDeg']>()
  readonly #passes = interner<Progress['passes']>()
  #analysis: Analysis | undefined
  #sorted: StandingLocation[] | undefined

  constructor(
    readonly campaign: string,
    readonly name: string,
    state: CampaignState,
  ) {
    this.#state = state
  }

  /** After the campaign's state has changed this location: by a new result, or else by an exclusion. */
  noteChange(location: string, now: number, result?: LocationResult): void {
    const stop = this.#stop(location)
    stop.changedAt = this.resultsAt = this.changedAt = now
    this.#sorted = undefined
    if (!result) return
    stop.resultAt = now
    this.#analysis = result.analysis
    this.simulated.add(result.take.simulated)
  }

  noteProgress(progress: Progress, now: number): void {
    const stop = this.#stop(progress.location)
    if (stop.progress && (progress.take - stop.progress.take || sweepsIn(progress) - sweepsIn(stop.progress)) <= 0)
      return
    const { azimuthsDeg, passes } = progress
    const whole = passes.every(({ received }) => received.every(Boolean))
    stop.progress = {
      ...progress,
      azimuthsDeg: this.#azimuths(azimuthsDeg),
      passes: whole ? this.#passes(passes) : passes,
    }
    stop.changedAt = this.changedAt = now
    // A progress message that arrives after its result does not show where the van is now.
    if (this.isOpen(stop)) stop.progressAt = now
    this.simulated.add(progress.simulated)
  }

  noteArea(area: AreaResult, now: number): void {
    if (area.locations + area.leftOut > 0) this.#areas.set(area.area, area)
    else this.#areas.delete(area.area)
    this.resultsAt = this.changedAt = now
  }

  get settings(): Settings {
    return this.#analysis ? this.#state.settingsOf(this.#analysis) : resolveSettings()
  }

  standing(location: string): StandingLocation | undefined {
    return this.#state.location(this.name, location)
  }

  /** Whether sweeps have come that its current result does not cover. */
  isOpen({ location, progress }: Stop): boolean {
    const result = this.standing(location)?.result
    if (!progress || !result) return progress !== null
    if (progress.take !== result.take.take) return progress.take > result.take.take
    return result.status === 'partial' && sweepsIn(progress) > result.sweeps
  }

  locations(): StandingLocation[] {
    this.#sorted ??= this.#state.locations(this.name)
    return this.#sorted
  }

  areas(): AreaResult[] {
    return naturallySorted(this.#areas.values(), ({ area }) => [area])
  }

  resultSet(): ResultSet | undefined {
    const warnings = [
      'The monitor made this report from the results that had arrived. The campaign may have continued since then.',
    ]
    const analysis = this.#analysis
    return (
      analysis && {
        campaign: this.campaign,
        analysis,
        locations: this.locations(),
        areas: this.areas(),
        inputs: [],
        warnings,
      }
    )
  }

  #stop(location: string): Stop {
    const stop = this.stops.get(location) ?? {
      location,
      progress: null,
      resultAt: 0,
      progressAt: 0,
      changedAt: 0,
    }
    this.stops.set(location, stop)
    return stop
  }
}
