import { keyOf } from '@polarstream/core'
import { CampaignState, naturallySorted, type ResultSet, type StateOptions } from '@polarstream/results'
import type { AreaResult, LocationResult, Message } from '@polarstream/schemas'
import { AnalysisCounts } from './analysis-counts.ts'
import { Area } from './area.ts'

/** So many areas keep their merged samples: about as many as vans are measuring at one time. */
const CACHED_AREAS = 8

/** Location results and exclusions in, area results out, for any number of campaigns and analyses. */
export class Aggregator {
  readonly #options: StateOptions
  readonly #campaigns = new Map<string, CampaignState>()
  readonly #areas = new Map<string, Area>()
  readonly #changed = new Set<Area>()
  /** The areas whose latest result was sent without confidence intervals. */
  readonly #provisional = new Set<Area>()
  /** The areas that were computed last, the oldest first. */
  readonly #cached = new Set<Area>()

  constructor(options: StateOptions = {}) {
    this.#options = options
  }

  /** In any order, and any number of times. Throws, changing no result, if a result's settings are invalid. */
  accept(message: Message<'LocationResult' | 'Exclusion'>): void {
    const campaign = message.type === 'Exclusion' ? message.body.campaign : message.body.take.campaign
    const state = this.#campaigns.get(campaign) ?? new CampaignState(this.#options)
    this.#campaigns.set(campaign, state)
    // The settings are checked here, because even an outdated result can give an empty area its analysis.
    if (message.type === 'LocationResult') state.settingsOf(message.body.analysis)
    for (const { before, after } of state.accept(message)) {
      if (before) this.#touch(before.result).remove(before)
      this.#touch(after.result).add(after, state.settingsOf(after.result.analysis))
    }
    // An outdated result may name an area that its location has left. Before a restart that area had figures, and
    // readers must be told that it is empty.
    if (message.type === 'LocationResult' && !this.#areas.has(areaKey(message.body))) this.#touch(message.body)
  }

  /**
   * The areas that changed since the last call. With `intervals`, also those last given out without.
   * An area that all its locations have left comes once more, with `locations` and `leftOut` at 0.
   * `limit` bounds the work of one call: the areas that have waited longest come first, and the others stay due.
   */
  changedAreas({ intervals, limit }: { intervals: boolean; limit?: number }): AreaResult[] {
    const due = [...new Set([...(intervals ? this.#provisional : []), ...this.#changed])].slice(0, limit)
    return naturallySorted(due, (area) => [area.campaign, area.analysis.name, area.id]).map((area) => {
      const result = this.#resultOf(area, intervals)
      this.#changed.delete(area)
      if (intervals) this.#provisional.delete(area)
      else this.#provisional.add(area)
      return result
    })
  }

  /** Always with intervals, and without `inputs`, which the caller knows. It leaves `changedAreas` as it was. */
  resultSet(campaign: string, analysisName: string): ResultSet | undefined {
    const locations = this.#campaigns.get(campaign)?.locations(analysisName) ?? []
    if (locations.length === 0) return undefined
    const keys = new Set(locations.map(({ result }) => areaKey(result)))
    const areas = [...keys].map((key) => this.#resultOf(this.#areas.get(key) as Area, true))
    const analyses = new AnalysisCounts()
    for (const { result } of locations) analyses.add(result.analysis, 1)
    return { campaign, ...analyses.prevailing(locations[0].result.analysis), locations, areas, inputs: [] }
  }

  /** Drops one analysis of a campaign, or with null the whole campaign. No result is given out for its areas. */
  forget(campaign: string, analysisName: string | null): void {
    this.#campaigns.get(campaign)?.forget(analysisName)
    for (const [key, area] of this.#areas) {
      if (area.campaign !== campaign || (analysisName !== null && area.analysis.name !== analysisName)) continue
      this.#areas.delete(key)
      for (const areas of [this.#changed, this.#provisional, this.#cached]) areas.delete(area)
    }
  }

  #resultOf(area: Area, intervals: boolean): AreaResult {
    if (this.#options.newStore) {
      this.#cached.delete(area)
      this.#cached.add(area)
      if (this.#cached.size > CACHED_AREAS) {
        const [oldest] = this.#cached
        oldest.dropCache()
        this.#cached.delete(oldest)
      }
    }
    return area.result(intervals)
  }

  #touch(result: LocationResult): Area {
    const key = areaKey(result)
    const lazy = this.#options.newStore !== undefined
    const area = this.#areas.get(key) ?? new Area(result.take.campaign, result.analysis, result.take.area, lazy)
    this.#areas.set(key, area)
    this.#changed.add(area)
    return area
  }
}

const areaKey = ({ take, analysis }: LocationResult) => keyOf(take.campaign, analysis.name, take.area)
