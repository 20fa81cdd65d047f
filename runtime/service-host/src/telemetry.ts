import {
  committedLag,
  findLogProblems,
  type Lag,
  type Meter,
  pause,
  type RunContext,
  type TopicPartition,
} from '@polarstream/bus'
import { messageOf } from '@polarstream/core'
import { STAGES } from '@polarstream/topology'
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client'
import { StallDetector } from './stall-detector.ts'

const PROBE_EVERY_MS = 2000
/** A broker that has not answered for this long counts as unavailable. */
const PROBE_STALE_MS = 8000
const CHECK_TOPICS_EVERY_MS = 60_000

type StageHealth = 'starting' | 'running' | 'stopped' | 'failed'

/** What /health and /metrics say about the stages of this process. */
export class Telemetry {
  readonly registry = new Registry()
  readonly #stages = new Map<string, StageHealth>()
  readonly #watched = new Map<string, { assigned: TopicPartition[]; detector: StallDetector }>()
  /** By stage: what has stalled. */
  readonly #stalls = new Map<string, string>()
  #topicProblems: string[] = []
  #brokerSeenMs = -Infinity
  #brokerProblem = 'the broker has not answered'
  readonly #records = this.#counter('records_total', 'Records read.')
  readonly #bytes = this.#counter('bytes_total', 'Bytes read.')
  readonly #forwarded = this.#counter('forwarded_total', 'Messages sent on from a wrong partition to the right one.')
  readonly #deadLetters = this.#counter('dead_letters_total', 'Messages refused.', 'code')
  readonly #lag = this.#gauge('lag_records', 'Records not yet committed, over all instances of the stage.', 'topic')
  readonly #stalled = this.#gauge('stalled', '1 while records wait and this instance makes no progress.')
  readonly #open = new Map(
    STAGES.map(({ name, openKeysMetric: metric }) => [name, metric && this.#gauge(metric.name, metric.help, 'state')]),
  )

  constructor() {
    collectDefaultMetrics({ register: this.registry })
  }

  meterOf(stage: string): Meter {
    this.#stages.set(stage, 'starting')
    const [records, bytes, forwarded] = [this.#records, this.#bytes, this.#forwarded].map((one) => one.labels(stage))
    // A series that appears with its first event would hide that event from rate().
    for (const counter of [records, bytes, forwarded, this.#deadLetters.labels(stage, 'MESSAGE_MALFORMED')])
      counter.inc(0)
    const open = this.#open.get(stage)
    return {
      assigned: (assigned) => {
        this.#watched.set(stage, { assigned, detector: this.#watched.get(stage)?.detector ?? new StallDetector() })
      },
      ready: () => this.#stages.set(stage, 'running'),
      consumed: (count, sizeBytes) => {
        records.inc(count)
        bytes.inc(sizeBytes)
      },
      waiting: (receiving, idle) => {
        open?.labels(stage, 'receiving').set(receiving)
        open?.labels(stage, 'idle').set(idle)
      },
      deadLetter: (code) => this.#deadLetters.labels(stage, code).inc(),
      forwarded: () => forwarded.inc(),
    }
  }

  ended(stage: string, how: 'stopped' | 'failed'): void {
    this.#stages.set(stage, how)
  }

  health() {
    const brokerUp = performance.now() - this.#brokerSeenMs < PROBE_STALE_MS
    const states = [...this.#stages.values()]
    const ok = brokerUp && states.includes('running') && !states.includes('starting') && this.#stalls.size === 0
    return {
      status: ok ? 'ok' : 'unavailable',
      broker: brokerUp ? 'ok' : this.#brokerProblem,
      stages: Object.fromEntries(
        [...this.#stages].map(([stage, state]) => [stage, this.#stalls.has(stage) ? 'stalled' : state]),
      ),
      problems: [...[...this.#stalls].map(([stage, stall]) => `${stage}: ${stall}`), ...this.#topicProblems],
    }
  }

  /**
   * Asks the broker for the lag until stopped. It runs separately from the stages, so that a stuck stage still shows
   * its lag.
   */
  async probe({ bus, log, signal }: RunContext): Promise<void> {
    do {
      try {
        const active = [...this.#stages].flatMap(([stage, health]) => (health === 'stopped' ? [] : [stage]))
        const lags = await committedLag(bus, active)
        if (lags.length === 0) await bus.ranges('locations')
        for (const { stage, topic, lag } of lags) this.#lag.labels(stage, topic).set(lag)
        this.#lookForStalls(lags, log)
        this.#brokerSeenMs = performance.now()
      } catch (error) {
        this.#brokerProblem = messageOf(error)
      }
    } while (await pause(PROBE_EVERY_MS, signal))
  }

  /** Looks for limited retention, added partitions and the like until stopped, and logs each problem once. */
  async watchTopics(context: RunContext): Promise<void> {
    do {
      // `probe` reports a broker that is unavailable.
      const found = await findLogProblems({ ...context, failFast: true }).catch(() => undefined)
      for (const { code, message } of found ?? []) {
        if (!this.#topicProblems.includes(message))
          context.log.warn({ code, reason: message }, 'a topic needs attention')
      }
      this.#topicProblems = found?.map(({ message }) => message) ?? this.#topicProblems
    } while (await pause(CHECK_TOPICS_EVERY_MS, context.signal))
  }

  #lookForStalls(lags: Lag[], log: RunContext['log']): void {
    const passedMs = performance.now() - this.#brokerSeenMs
    for (const [stage, { assigned, detector }] of this.#watched) {
      const own = this.#stages.get(stage) === 'running' ? lags.filter((lag) => lag.stage === stage) : []
      const stall = detector.look(own, assigned, passedMs)
      if (stall && !this.#stalls.has(stage)) log.warn({ stage, reason: stall }, 'stalled')
      if (stall) this.#stalls.set(stage, stall)
      else if (this.#stalls.delete(stage)) log.info({ stage }, 'making progress again')
      this.#stalled.labels(stage).set(stall ? 1 : 0)
    }
  }

  #counter(name: string, help: string, ...labels: string[]) {
    return new Counter(this.#metricOptions(name, help, labels))
  }

  #gauge(name: string, help: string, ...labels: string[]) {
    return new Gauge(this.#metricOptions(name, help, labels))
  }

  #metricOptions(name: string, help: string, labels: string[]) {
    return { name: `polarstream_${name}`, help, labelNames: ['stage', ...labels], registers: [this.registry] }
  }
}
