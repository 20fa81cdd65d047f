import { keyOf, type ResultMessage, type ResultSink } from '@polarstream/core'
import { CampaignState } from '@polarstream/results'
import { areaSeries } from './area-series.ts'
import { locationSeries, pathSeries, profileSeries } from './location-series.ts'
import type { SeriesContent } from './series.ts'
import type { SeriesStore } from './series-store.ts'

const SERIES_AT_ONCE = 30

/**
 * Keeps InfluxDB equal to the results as they stand. It must be given a campaign's whole history before its first
 * flush, as the runner does: it decides from that alone, and overwrites whatever the database holds.
 */
export class InfluxSink implements ResultSink {
  readonly #campaigns = new Map<string, CampaignState>()
  /** The latest content of each series that waits, so an outage holds no more than one entry a series. */
  readonly #waiting = new Map<string, SeriesContent>()

  constructor(private readonly store: SeriesStore) {}

  accept(message: ResultMessage): void {
    if (message.type === 'Progress') return
    if (message.type === 'AreaResult') {
      this.#queue(areaSeries(message.body))
      return
    }
    const campaign = message.type === 'Exclusion' ? message.body.campaign : message.body.take.campaign
    const state = this.#campaigns.get(campaign) ?? new CampaignState({ keepPictures: false })
    this.#campaigns.set(campaign, state)
    for (const { after } of state.accept(message)) {
      if (message.type === 'LocationResult') this.#queue([pathSeries(after.result), profileSeries(message.body)])
      this.#queue([locationSeries(after)])
    }
  }

  /** In an outage it rejects with SERVER_UNAVAILABLE and keeps what is unwritten; the runner calls it again. */
  async flush(): Promise<void> {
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
