import { type Bus, type Meter, pause, pipelineLag } from '@polarstream/bus'
import { messageOf } from '@polarstream/core'
import { STAGES } from '@polarstream/topology'
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client'

const PROBE_EVERY_MS = 2000
/** A broker that has not answered for this long counts as away. */
const PROBE_STALE_MS = 8000

type StageHealth = 'starting' | 'running' | 'stopped' | 'failed'

/** What /health and /metrics say about the stages of this process. */
export class Telemetry {
  readonly registry = new Registry()
  readonly #stages = new Map<string, StageHealth>()
  #brokerSeenMs = -Infinity
  #brokerProblem = 'the broker has not answered'
  readonly #records = this.#counter('records_total', 'Records read.')
  readonly #bytes = this.#counter('bytes_total', 'Bytes read.')
  readonly #forwarded = this.#counter('forwarded_total', 'Messages sent on from a wrong partition to the right one.')
  readonly #deadLetters = this.#counter('dead_letters_total', 'Messages refused.', 'code')
  readonly #lag = this.#gauge('lag_records', 'Records not yet committed, over all instances of the stage.', 'topic')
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
    const ok = brokerUp && states.includes('running') && !states.includes('starting')
    return {
      status: ok ? 'ok' : 'unavailable',
      broker: brokerUp ? 'ok' : this.#brokerProblem,
      stages: Object.fromEntries(this.#stages),
    }
  }

  /** Asks the broker for the lag until stopped. Apart from the stages, so that one that is stuck still shows its lag. */
  async probe(bus: Bus, signal: AbortSignal): Promise<void> {
    do {
      try {
        const active = [...this.#stages].flatMap(([stage, health]) => (health === 'stopped' ? [] : [stage]))
        const lags = await pipelineLag(bus, active)
        if (lags.length === 0) await bus.ranges('locations')
        for (const { stage, topic, lag } of lags) this.#lag.labels(stage, topic).set(lag)
        this.#brokerSeenMs = performance.now()
      } catch (error) {
        this.#brokerProblem = messageOf(error)
      }
    } while (await pause(PROBE_EVERY_MS, signal))
  }

  #counter(name: string, help: string, ...labels: string[]) {
    return new Counter({
      name: `polarstream_${name}`,
      help,
      labelNames: ['stage', ...labels],
      registers: [this.registry],
    })
  }

  #gauge(name: string, help: string, ...labels: string[]) {
    return new Gauge({
      name: `polarstream_${name}`,
      help,
      labelNames: ['stage', ...labels],
      registers: [this.registry],
    })
  }
}
