import { compareText, settingsOf } from '@polarstream/core'
import type { StandingLocation } from '@polarstream/results'
import type { Analysis, AreaResult } from '@polarstream/schemas'
import { areaFigures, type LocationSample } from '@polarstream/statistics'

/**
 * One name should stand for one set of settings, but a service may be restarted with others, or upgraded.
 * Gives the analysis of most locations, and a warning if it is not that of all.
 */
export function prevailingAnalysis(locations: readonly StandingLocation[]): { analysis: Analysis; warnings: string[] } {
  const kinds: { analysis: Analysis; count: number }[] = []
  for (const { result } of locations) {
    const { settingsJson, softwareVersion } = result.analysis
    const kind = kinds.find(
      ({ analysis }) => analysis.settingsJson === settingsJson && analysis.softwareVersion === softwareVersion,
    )
    if (kind) kind.count++
    else kinds.push({ analysis: result.analysis, count: 1 })
  }
  const text = ({ analysis }: (typeof kinds)[number]) => `${analysis.softwareVersion} ${analysis.settingsJson}`
  const [{ analysis, count }] = kinds.sort((a, b) => b.count - a.count || compareText(text(b), text(a)))
  const warning = `${locations.length - count} of ${locations.length} locations were analysed with other settings or another version than the rest; replay the campaign for uniform results.`
  return { analysis, warnings: kinds.length > 1 ? [warning] : [] }
}

/** A location of an area, with its sample if it counts. */
interface Member {
  location: StandingLocation
  sample: LocationSample | null
}

/** One area under one analysis. Its figures are summed anew in the order of the ids, so no history shows in them. */
export class Area {
  readonly #members = new Map<string, Member>()
  #latest: { result: AreaResult; intervals: boolean } | null = null

  /** `analysis` labels the result of an area that has lost all its locations. */
  constructor(
    readonly campaign: string,
    readonly analysis: Analysis,
    readonly id: string,
  ) {}

  get isEmpty(): boolean {
    return this.#members.size === 0
  }

  put(location: StandingLocation, sample: LocationSample | null): void {
    this.#members.set(location.result.take.location, { location, sample })
    this.#latest = null
  }

  remove(location: string): void {
    this.#members.delete(location)
    this.#latest = null
  }

  result(intervals: boolean): AreaResult {
    if (this.#latest?.intervals !== intervals) this.#latest = { result: this.#compute(intervals), intervals }
    return this.#latest.result
  }

  #compute(intervals: boolean): AreaResult {
    const members = [...this.#members.keys()].sort().map((id) => this.#members.get(id) as Member)
    const locations = members.map(({ location }) => location)
    const samples = members.map(({ sample }) => sample).filter((sample) => sample !== null)
    const { analysis, warnings } = this.isEmpty
      ? { analysis: this.analysis, warnings: [] }
      : prevailingAnalysis(locations)
    const { notes, ...figures } = areaFigures(samples, settingsOf(analysis), { intervals })
    const simulated = locations.filter(({ result }) => result.take.simulated).length
    const partial = locations.filter(({ status, counted }) => counted && status === 'partial').length
    if (simulated > 0 && simulated < locations.length)
      warnings.push(`${simulated} of ${locations.length} locations are simulated.`)
    if (partial > 0)
      warnings.push(`${partial} of the ${samples.length} counted locations lack sweeps (includePartial).`)
    return {
      analysis,
      campaign: this.campaign,
      area: this.id,
      simulated: simulated > 0,
      leftOut: members.length - samples.length,
      ...figures,
      notes: [...warnings, ...notes],
    }
  }
}
