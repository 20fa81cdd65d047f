import { createHash } from 'node:crypto'
import { setImmediate as yieldToEventLoop } from 'node:timers/promises'
import type { ResultMessage, ResultSink } from '@polarstream/core'
import type { AreaResult, Message } from '@polarstream/schemas'
import { routeOf, sinkNamed } from '@polarstream/topology'
import type { RunContext } from './context.ts'
import { Outbox } from './outbox.ts'
import { TopicReader } from './partition-reader.ts'
import { runSink } from './sink-runner.ts'

/** Intervals are computed when a campaign has been quiet for this long, or has lacked them for OVERDUE_MS. */
const QUIET_MS = 1000
const OVERDUE_MS = 30_000
/** No further area gets its intervals in a tick that has taken this long: new results and heartbeats come first. */
const TICK_BUDGET_MS = 200
const REPAIR_EVERY_MS = 10_000

export interface AreaAggregator {
  accept(message: Message<'LocationResult' | 'Exclusion'>): void
  forget(campaign: string, analysis: string | null): void
  changedAreas(options: { intervals: boolean; limit: number }): AreaResult[]
}

const keyOfArea = (body: AreaResult) => routeOf({ type: 'AreaResult', body }).key

function digestOf(area: AreaResult, { intervals }: { intervals: boolean }): string {
  // Sorted, because a decoded area has its fields in the schema's order and a computed one need not.
  const json = JSON.stringify(area, (name, value) => {
    if (!intervals && name.endsWith('Interval')) return null
    return value && typeof value === 'object' && !Array.isArray(value) ? sortedFields(value) : value
  })
  return createHash('sha256').update(json).digest('base64')
}

const sortedFields = (value: object) => Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))

/** The last result of each area in the topic. */
class StoredAreas {
  readonly latest = new Map<string, AreaResult>()
  readonly #reader: TopicReader

  constructor(context: RunContext) {
    this.#reader = new TopicReader({ ...context, meter: undefined }, 'areas')
  }

  async refresh(): Promise<void> {
    for await (const { message } of this.#reader.fresh())
      this.latest.set(routeOf(message).key, message.body as AreaResult)
  }
}

/** The aggregator's share of the campaigns, for one assignment. */
class AreaPublisher implements ResultSink {
  readonly #aggregators = new Map<string, AreaAggregator>()
  readonly #changed = new Set<AreaAggregator>()
  readonly #lackingIntervals = new Map<AreaAggregator, { sinceMs: number; changedMs: number }>()
  readonly #own = new Map<string, AreaResult>()
  readonly #outbox: Outbox
  #repairedMs = performance.now()

  constructor(
    private readonly context: RunContext,
    private readonly stored: StoredAreas,
    private readonly newAggregator: () => AreaAggregator,
  ) {
    this.#outbox = new Outbox(context)
  }

  accept(message: ResultMessage): void {
    if (message.type !== 'LocationResult' && message.type !== 'Exclusion') return
    const campaign = routeOf(message).key
    const aggregator = this.#aggregators.get(campaign) ?? this.newAggregator()
    this.#aggregators.set(campaign, aggregator)
    aggregator.accept(message)
    this.#changed.add(aggregator)
  }

  forget(campaign: string, analysis: string | null): void {
    this.#aggregators.get(campaign)?.forget(campaign, analysis)
    for (const areas of [this.#own, this.stored.latest]) {
      for (const [key, area] of areas) {
        if (area.campaign === campaign && (analysis ?? area.analysis.name) === area.analysis.name) areas.delete(key)
      }
    }
  }

  async flush(): Promise<void> {
    for (const aggregator of this.#changed) {
      await this.#publish(aggregator, { intervals: false, limit: Infinity })
      this.#changed.delete(aggregator)
      const changedMs = performance.now()
      this.#lackingIntervals.set(aggregator, {
        sinceMs: changedMs,
        ...this.#lackingIntervals.get(aggregator),
        changedMs,
      })
    }
    await this.#outbox.flush()
  }

  async tick(): Promise<void> {
    if (this.context.signal.aborted) return
    const nowMs = performance.now()
    for (const [aggregator, { sinceMs, changedMs }] of this.#lackingIntervals) {
      if (nowMs - changedMs < QUIET_MS && nowMs - sinceMs < OVERDUE_MS) continue
      while (this.#lackingIntervals.has(aggregator) && performance.now() - nowMs < TICK_BUDGET_MS) {
        const areas = await this.#publish(aggregator, { intervals: true, limit: 1 })
        if (areas === 0) this.#lackingIntervals.delete(aggregator)
      }
    }
    await this.#outbox.flush()
    if (nowMs - this.#repairedMs >= REPAIR_EVERY_MS) await this.#repair()
  }

  /** Returns how many areas were due. */
  async #publish(aggregator: AreaAggregator, detail: { intervals: boolean; limit: number }): Promise<number> {
    const areas = aggregator.changedAreas(detail)
    for (const area of areas) {
      const key = keyOfArea(area)
      const last = this.#own.get(key) ?? this.stored.latest.get(key)
      // After a restart, this keeps the stored intervals in place until they have been computed again.
      const same = last !== undefined && digestOf(last, detail) === digestOf(area, detail)
      this.#own.set(key, same ? last : area)
      if (!same) this.#outbox.post({ type: 'AreaResult', body: area })
    }
    await yieldToEventLoop()
    return areas.length
  }

  /** An instance that has lost a campaign without knowing it may have written last, and compaction keeps the last. */
  async #repair(): Promise<void> {
    await this.stored.refresh()
    for (const [key, area] of this.#own) {
      const last = this.stored.latest.get(key)
      if (last === area) continue
      if (last && digestOf(last, { intervals: true }) === digestOf(area, { intervals: true })) this.#own.set(key, last)
      else this.#outbox.post({ type: 'AreaResult', body: area })
    }
    await this.#outbox.flush()
    this.#repairedMs = performance.now()
  }
}

/** Keeps the topic `areas` in step with `locations`, as a member of the aggregators' group, until stopped. */
export function runAggregator(context: RunContext, newAggregator: () => AreaAggregator): Promise<void> {
  const stored = new StoredAreas(context)
  let publisher: AreaPublisher | undefined
  return runSink(context, {
    ...sinkNamed('aggregator'),
    async openSink() {
      await stored.refresh()
      publisher = new AreaPublisher(context, stored, newAggregator)
      return publisher
    },
    onTick: async () => publisher?.tick(),
  })
}
