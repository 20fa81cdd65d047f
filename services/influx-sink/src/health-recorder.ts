import type { ResultMessage, ResultSink } from '@polarstream/core'
import type { DeadLetter } from '@polarstream/schemas'
import { OpenLocations } from './open-locations.ts'
import { lineOf, pointOf, type Row } from './series.ts'
import type { SeriesStore } from './series-store.ts'
import { tagValue } from './tag-value.ts'

/** What the broker says of the pipeline at one moment. */
export interface PipelineSample {
  lags: { stage: string; topic: string; lag: number }[]
  /** The records ever written to each topic. */
  topics: { topic: string; records: number }[]
  /** Oldest first. */
  deadLetters: DeadLetter[]
}

const SAMPLE_INTERVAL_MS = 5000
const DEAD_LETTERS_SHOWN = 200

function letterRow({ stage, analysis, topic, partition, offset, campaign, location, code, reason }: DeadLetter): Row {
  const ids = { analysis_name: analysis, campaign_name: campaign ?? '', location_name: location ?? '' }
  return { stage, topic, partition, offset, campaign: tagValue(campaign ?? ''), ...ids, code, reason }
}

/**
 * Records the pipeline's health. It is given the results of all campaigns, and is flushed often. Samples are stamped
 * with the start of their interval, so several instances overwrite each other and are not counted twice.
 */
export class HealthRecorder implements ResultSink {
  readonly #open = new OpenLocations()
  #sampledMs: number | undefined

  constructor(
    private readonly store: SeriesStore,
    private readonly sample: () => Promise<PipelineSample>,
  ) {}

  accept({ type, body }: ResultMessage): void {
    if (type === 'Progress') this.#open.progress(body)
    else if (type === 'LocationResult') this.#open.result(body)
  }

  /** Drops the open locations of one analysis, or with null those of the whole campaign. */
  forget(campaign: string, analysis: string | null): void {
    this.#open.forget(campaign, analysis)
  }

  async flush(): Promise<void> {
    const timeMs = Math.floor(Date.now() / SAMPLE_INTERVAL_MS) * SAMPLE_INTERVAL_MS
    if (timeMs === this.#sampledMs) return
    const { lags, topics, deadLetters } = await this.sample()
    const open = this.#open.rows()
    await this.store.replace([
      { measurement: 'open_location', tags: {}, rows: () => open },
      { measurement: 'dead_letter', tags: {}, rows: () => deadLetters.slice(-DEAD_LETTERS_SHOWN).map(letterRow) },
    ])
    const points = [
      pointOf({ measurement: 'pipeline', tags: {} }, { open_locations: open.length, dead_letters: deadLetters.length }),
      ...lags.map(({ lag, stage, topic }) =>
        pointOf({ measurement: 'pipeline_stage', tags: { stage, topic } }, { lag }),
      ),
      ...topics.map(({ records, ...tags }) => pointOf({ measurement: 'pipeline_topic', tags }, { records })),
    ]
    await this.store.append(points.map((point) => lineOf(point, `${timeMs}000000`)))
    this.#sampledMs = timeMs
  }
}
