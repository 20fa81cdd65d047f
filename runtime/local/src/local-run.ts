import { Aggregator } from '@polarstream/aggregator'
import { LIVE_ANALYSIS, messageOf, type ResultSink, type Settings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import type { ResultSet } from '@polarstream/results'
import { spooling } from '@polarstream/results/files'
import type { Analysis, LocationResult } from '@polarstream/schemas'
import type { JobEvent, JobSource } from './job.ts'
import { runTakePipeline } from './take-pipeline.ts'
import type { WorkerPool } from './worker-pool.ts'

/** A campaign in one process: takes run in worker threads, and their results meet in an aggregator here. */
export class LocalRun {
  // The report shows the pictures, which would take most of the memory in a large campaign.
  readonly #aggregator = new Aggregator(spooling())
  readonly #analysis: Analysis
  readonly #warnings = new Set<string>()

  constructor(
    private readonly pool: WorkerPool,
    settings: Settings,
    private readonly monitor?: ResultSink,
  ) {
    this.#analysis = defineAnalysis(LIVE_ANALYSIS, settings)
  }

  /** Resolves with the take's result, a failed one if need be; with none if its files are still growing and unreadable. */
  async process(source: JobSource): Promise<LocationResult | undefined> {
    const results: LocationResult[] = []
    const onEvent = (event: Exclude<JobEvent, { type: 'Done' }>) => {
      if (event.type === 'Warning') this.#warnings.add(event.body)
      else this.monitor?.accept(event)
      if (event.type !== 'LocationResult') return
      results.push(event.body)
      this.#aggregator.accept(event)
    }
    const analysis = this.#analysis
    try {
      await this.pool.run({ source, analysis, watched: this.monitor !== undefined }, onEvent)
    } catch (error) {
      const revision = source.kind === 'files' ? source.revision : 1
      const body = { ...source.location.take, revision, problem: `its worker thread died: ${messageOf(error)}` }
      await runTakePipeline([{ type: 'Take', body }], { analysis, pictures: false, emit: onEvent, warn: () => {} })
    }
    this.#showAreas()
    return results.at(-1)
  }

  /** Undefined while there is no result. */
  resultSet(campaign: string, inputs: string[], warnings: string[]): ResultSet | undefined {
    const set = this.#aggregator.resultSet(campaign, LIVE_ANALYSIS)
    return set && { ...set, inputs, warnings: [...set.warnings, ...warnings, ...[...this.#warnings].sort()] }
  }

  #showAreas(): void {
    if (!this.monitor) return
    for (const body of this.#aggregator.changedAreas({ intervals: true }))
      this.monitor.accept({ type: 'AreaResult', body })
  }
}
