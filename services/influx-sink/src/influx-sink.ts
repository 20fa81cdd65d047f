import { keyOf, type ResultMessage, type ResultSink } from '@polarstream/core'
import { CampaignState, type StateOptions } from '@polarstream/results'
import type { LocationResult } from '@polarstream/schemas'
import { AREA_MEASUREMENTS, areaSeries } from './area-series.ts'
import { LOCATION_MEASUREMENTS, locationSeries, pathSeries, profileSeries } from './location-series.ts'
import type { SeriesContent } from './series.ts'
import type { SeriesStore } from './series-store.ts'

const SERIES_AT_ONCE = 60
const NO_BYTES = new Uint8Array()

/** Of the pictures, InfluxDB gets only the delay profile. */
function withProfileOnly(result: LocationResult): LocationResult {
  const { pictures } = result
  return { ...result, pictures: pictures && { ...pictures, azimuthDelayDb: NO_BYTES, azimuthElevationDb: NO_BYTES } }
}

/**
 * Keeps InfluxDB equal to the current results. It must be given a campaign's whole history before its first
 * flush, as the runner does: it decides from that alone, and overwrites whatever the database holds.
 */
export class InfluxSink implements ResultSink {
  readonly #campaigns = new Map<string, CampaignState>()
  /** The latest content of each series that waits, so an outage holds no more than one entry a series. */
  readonly #waiting = new Map<string, SeriesContent>()
  /** The tags of the campaigns and analyses that are still to be deleted. */
  readonly #deletions: SeriesContent['tags'][] = []

  constructor(
    private readonly store: SeriesStore,
    private readonly options: Pick<StateOptions, 'newStore'> = {},
  ) {}

  accept(message: ResultMessage): void {
    if (message.type === 'Progress') return
    if (message.type === 'AreaResult') {
      this.#queue(areaSeries(message.body))
      return
    }
    const campaign = message.type === 'Exclusion' ? message.body.campaign : message.body.take.campaign
    const state = this.#campaigns.get(campaign) ?? new CampaignState(this.options)
    this.#campaigns.set(campaign, state)
    const lighter = message.type === 'Exclusion' ? message : { ...message, body: withProfileOnly(message.body) }
    for (const { after } of state.accept(lighter)) {
      if (message.type === 'LocationResult') this.#queue([pathSeries(after.result), profileSeries(after.result)])
      this.#queue([locationSeries(after)])
    }
  }

  /** The next flush deletes the series of one analysis, or with null those of the whole campaign. */
  forget(campaign: string, analysis: string | null): void {
    this.#campaigns.get(campaign)?.forget(analysis)
    for (const [key, { tags }] of this.#waiting) {
      if (tags.campaign === campaign && (analysis === null || tags.analysis === analysis)) this.#waiting.delete(key)
    }
    this.#deletions.push(analysis === null ? { campaign } : { campaign, analysis })
  }

  /** In an outage it rejects with SERVER_UNAVAILABLE and keeps what is unwritten; the runner calls it again. */
  async flush(): Promise<void> {
    while (this.#deletions.length > 0) {
      await this.store.delete([...LOCATION_MEASUREMENTS, ...AREA_MEASUREMENTS], this.#deletions[0])
      this.#deletions.shift()
    }
    while (this.#waiting.size > 0) {
      const batch: [string, SeriesContent][] = []
      for (const entry of this.#waiting) if (batch.push(entry) === SERIES_AT_ONCE) break
      await this.store.replace(batch.map(([, series]) => series))
      for (const [key, series] of batch) if (this.#waiting.get(key) === series) this.#waiting.delete(key)
    }
  }

  #queue(contents: SeriesContent[]): void {
    for (const series of contents) this.#waiting.set(keyOf(series.measurement, ...Object.values(series.tags)), series)
  }
}
