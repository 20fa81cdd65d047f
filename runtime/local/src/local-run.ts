import { setImmediate } from 'node:timers/promises'
import { Aggregator } from '@polarstream/aggregator'
import { LIVE_ANALYSIS, messageOf, type ResultSink, type Settings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import type { ResultSet } from '@polarstream/results'
import { spooling } from '@polarstream/results/files'
import { type Analysis, type LocationResult, type Take, validateMessage } from '@polarstream/schemas'
import type { JobEvent, JobSource } from './job.ts'
import { runTakePipeline } from './take-pipeline.ts'
import type { WorkerPool } from './worker-pool.ts'

/** The take with its paths unpacked, or with the reason why they are refused. */
function checkedList(take: Take): Take {
  const body = { ...take, pathList: take.pathList && { ...take.pathList } }
  try {
    validateMessage({ type: 'Take', body })
    return body
  } catch (error) {
    return { ...take, problem: messageOf(error) }
  }
}

/** A campaign in one process: takes run in worker threads, and their results meet in an aggregator here. */
export class LocalRun {
  // The report shows the pictures, which would take most of the memory in a large campaign.
  readonly #aggregator = new Aggregator(spooling())
  readonly #analysis: Analysis
  readonly #warnings = new Set<string>()
  /** Path lists are analysed one after another, on this thread. */
  #pathLists = Promise.resolve()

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
    const take = { ...source.location.take, revision: source.kind === 'files' ? source.revision : 1 }
    const runHere = (body: Take) =>
      runTakePipeline([{ type: 'Take', body }], { analysis, pictures: false, emit: onEvent, warn: () => {} })
    if (take.pathList && !this.monitor) {
      // A listed path needs no estimating. Copying it to a thread and back would double the memory of a large list.
      this.#pathLists = this.#pathLists.then(async () => {
        await setImmediate()
        await runHere(checkedList(take))
      })
      await this.#pathLists
      return results.at(-1)
    }
    try {
      await this.pool.run({ source, analysis, watched: this.monitor !== undefined }, onEvent)
    } catch (error) {
      await runHere({ ...take, problem: `its worker thread died: ${messageOf(error)}` })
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
