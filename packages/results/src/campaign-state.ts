import { compareText, type Settings, settingsOf } from '@polarstream/core'
import type { Analysis, Exclusion, LocationResult, Message } from '@polarstream/schemas'
import { naturallySorted } from './natural-order.ts'
import type { StandingLocation } from './result-set.ts'
import { standingOrder } from './standing-order.ts'

/** What a message did to one location under one analysis. */
export interface LocationChange {
  before: StandingLocation | undefined
  after: StandingLocation
}

/** Holds the results of one analysis in less memory than they would take as they are. */
export interface ResultStore {
  keep(result: LocationResult): LocationResult
  /** After this, the results that it gave must not be used. */
  close(): void
}

export interface StateOptions {
  /** Without it, results stay whole in memory. */
  newStore?(): ResultStore
  /** False drops the pictures, which are most of a result's size. True by default. */
  keepPictures?: boolean
}

/** Of two operators' decisions with one revision, the one that keeps the location out wins. */
function exclusionOrder(a: Exclusion, b: Exclusion): number {
  return a.revision - b.revision || Number(a.excluded) - Number(b.excluded) || compareText(a.reason, b.reason)
}

/** The current state of the locations of one campaign, under each analysis. Messages may come in any order, and again. */
export class CampaignState {
  readonly #keepPictures: boolean
  readonly #newStore: StateOptions['newStore']
  readonly #stores = new Map<string, ResultStore>()
  /** By analysis name, then location id. */
  readonly #standing = new Map<string, Map<string, StandingLocation>>()
  readonly #exclusions = new Map<string, Exclusion>()
  readonly #settings = new Map<string, Settings>()

  constructor({ keepPictures = true, newStore }: StateOptions = {}) {
    this.#keepPictures = keepPictures
    this.#newStore = newStore
  }

  /** Returns nothing for a duplicate or outdated message. Throws, changing nothing, if a result's settings are invalid. */
  accept(message: Message<'LocationResult' | 'Exclusion'>): LocationChange[] {
    return message.type === 'Exclusion' ? this.#exclude(message.body) : this.#offer(message.body)
  }

  /** Drops the results of one analysis. With null it drops those of every analysis, and the exclusions too. */
  forget(analysisName: string | null): void {
    for (const name of analysisName === null ? this.analysisNames() : [analysisName]) {
      this.#standing.delete(name)
      this.#stores.get(name)?.close()
      this.#stores.delete(name)
    }
    if (analysisName === null) this.#exclusions.clear()
  }

  analysisNames(): string[] {
    return naturallySorted(this.#standing.keys(), (name) => [name])
  }

  location(analysisName: string, location: string): StandingLocation | undefined {
    return this.#standing.get(analysisName)?.get(location)
  }

  /** By area, then by id, in natural order. */
  locations(analysisName: string): StandingLocation[] {
    const locations = this.#standing.get(analysisName)?.values() ?? []
    return naturallySorted(locations, ({ result }) => [result.take.area, result.take.location])
  }

  /** The latest decision on a location, which may precede its results. */
  exclusion(location: string): Exclusion | undefined {
    return this.#exclusions.get(location)
  }

  /** Parsed once for each text. */
  settingsOf(analysis: Analysis): Settings {
    const settings = this.#settings.get(analysis.settingsJson) ?? settingsOf(analysis)
    this.#settings.set(analysis.settingsJson, settings)
    return settings
  }

  #offer(offered: LocationResult): LocationChange[] {
    const result = this.#keepPictures ? offered : { ...offered, pictures: null }
    const before = this.location(result.analysis.name, result.take.location)
    if (before && standingOrder(result, before.result) <= 0) return []
    return [{ before, after: this.#stand(this.#stored(result)) }]
  }

  #stored(result: LocationResult): LocationResult {
    const store = this.#stores.get(result.analysis.name) ?? this.#newStore?.()
    if (!store) return result
    this.#stores.set(result.analysis.name, store)
    return store.keep(result)
  }

  #exclude(exclusion: Exclusion): LocationChange[] {
    const earlier = this.#exclusions.get(exclusion.location)
    if (earlier && exclusionOrder(exclusion, earlier) <= 0) return []
    this.#exclusions.set(exclusion.location, exclusion)
    return this.analysisNames().flatMap((name) => {
      const before = this.location(name, exclusion.location)
      return before ? [{ before, after: this.#stand(before.result) }] : []
    })
  }

  #stand(result: LocationResult): StandingLocation {
    const { includePartial } = this.settingsOf(result.analysis)
    const decision = this.#exclusions.get(result.take.location)
    const excludedReason = decision ? (decision.excluded ? decision.reason : null) : result.take.excludedReason
    const status = excludedReason === null ? result.status : 'excluded'
    const counted = status === 'complete' || (status === 'partial' && includePartial)
    const standing: StandingLocation = { result, status, excludedReason, counted }
    const locations = this.#standing.get(result.analysis.name) ?? new Map()
    this.#standing.set(result.analysis.name, locations.set(result.take.location, standing))
    return standing
  }
}
