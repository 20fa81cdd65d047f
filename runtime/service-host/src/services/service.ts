import type { RunContext } from '@polarstream/bus'
import type { Settings } from '@polarstream/core'
import type { InfluxConnection } from '@polarstream/influx-sink'
import type { MonitorSettings } from '@polarstream/monitor'

/** The functions throw for options that are wrong. A service calls only those that it needs. */
export interface ServiceConfig {
  /** How long an unfinished sweep or take may wait for its next message. */
  idleMs: number
  settings(): Settings
  influx(): InfluxConnection
  monitor(): MonitorSettings
}

/** A stage or sink of the topology, ready to run on Kafka. Import heavy modules inside `run`. */
export interface Service {
  name: string
  /** Throws for options that can never work, before anything waits for a broker. */
  check?(config: ServiceConfig): unknown
  /** Under `service all`, its failure is logged and the other services continue. */
  optional?: boolean
  /** Resolves after a clean stop, which `context.signal` asks for. `alone` is false under `service all`. */
  run(context: RunContext, config: ServiceConfig, alone: boolean): Promise<void>
}

export type SinkService = Omit<Service, 'name'>
