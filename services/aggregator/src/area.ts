import { type Settings, settingsOf } from '@polarstream/core'
import type { StandingLocation } from '@polarstream/results'
import type { Analysis, AreaResult } from '@polarstream/schemas'
import { AreaSamples, areaFigures, locationSample } from '@polarstream/statistics'
import { AnalysisCounts } from './analysis-counts.ts'

/** One area under one analysis. */
export class Area {
  readonly #samples = new AreaSamples()
  readonly #analyses = new AnalysisCounts()
  readonly #tally = { members: 0, simulated: 0, countedPartial: 0 }
  #latest: { result: AreaResult; intervals: boolean } | null = null

  /**
   * `analysis` labels the result of an area that has lost all its locations. With `lazy`, a location's sample is
   * computed from its paths whenever it is needed, and is not kept.
   */
  constructor(
    readonly campaign: string,
    readonly analysis: Analysis,
    readonly id: string,
    private readonly lazy: boolean,
  ) {}

  add(location: StandingLocation, { polarizedAngle }: Settings): void {
    const { result, counted } = location
    const sample = () => locationSample(result, polarizedAngle)
    this.#samples.set(result.take.location, counted ? (this.lazy ? sample : sample()) : null)
    this.#count(location, 1)
  }

  /** `location` must be the one that was added. */
  remove(location: StandingLocation): void {
    this.#samples.set(location.result.take.location, null)
    this.#count(location, -1)
  }

  result(intervals: boolean): AreaResult {
    if (this.#latest?.intervals !== intervals) this.#latest = { result: this.#compute(intervals), intervals }
    return this.#latest.result
  }

  /** Frees what only makes the next update faster. */
  dropCache(): void {
    this.#samples.dropCache()
  }

  #count({ result, status, counted }: StandingLocation, step: 1 | -1): void {
    this.#analyses.add(result.analysis, step)
    this.#tally.members += step
    if (result.take.simulated) this.#tally.simulated += step
    if (counted && status === 'partial') this.#tally.countedPartial += step
    this.#latest = null
  }

  #compute(intervals: boolean): AreaResult {
    const { members, simulated, countedPartial } = this.#tally
    const { analysis, warnings } = this.#analyses.prevailing(this.analysis)
    const { notes, ...figures } = areaFigures(this.#samples.units(), settingsOf(analysis), { intervals })
    if (simulated > 0 && simulated < members) warnings.push(`${simulated} of ${members} locations are simulated.`)
    if (countedPartial > 0)
      warnings.push(`${countedPartial} of the ${figures.locations} counted locations lack sweeps (includePartial).`)
    return {
      analysis,
      campaign: this.campaign,
      area: this.id,
      simulated: simulated > 0,
      leftOut: members - figures.locations,
      ...figures,
      notes: [...warnings, ...notes],
    }
  }
}
