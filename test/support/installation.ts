// polarstream on a test broker, under a topic prefix of its own, driven through the built command line.

import { randomUUID } from 'node:crypto'
import { Bus, Publisher, type RunContext, retryWithBackoff, TopicReader } from '@polarstream/bus'
import { freePort } from '@polarstream/deploy'
import type { MessageBodies } from '@polarstream/schemas'
import type { WholeMessage } from '@polarstream/topology'
import { openAdmin, openTransport } from '@polarstream/transport'
import { type Run, runCli, startCli } from './cli.ts'
import type { TestKafka } from './stack.ts'
import { until } from './until.ts'

export const STAGES = ['delay-profile', 'path-extraction', 'aggregator']

const TOPIC_OF = {
  Sweep: 'sweeps',
  LocationResult: 'locations',
  AreaResult: 'areas',
  Progress: 'progress',
  DeadLetter: 'dead-letters',
} as const

/** One `polarstream service` process. */
export class Instance {
  constructor(
    readonly name: string,
    readonly run: Run,
  ) {}

  get running(): boolean {
    return this.run.child.exitCode === null && this.run.child.signalCode === null
  }

  /** Its log so far. Every line must be JSON. */
  logs(): Record<string, unknown>[] {
    return this.run.stderr
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
  }

  async get(path: '/health' | '/metrics'): Promise<Response> {
    const url = await until(`${this.name} listens`, () => {
      if (!this.running) throw new Error(`${this.name} has exited:\n${this.run.stderr}`)
      return /"metrics":"([^"]+)"/.exec(this.run.stderr)?.[1]
    })
    return fetch(url + path)
  }

  async healthy(): Promise<this> {
    await until(`${this.name} is healthy`, async () => (await this.get('/health')).ok)
    return this
  }

  /** The sum of the series whose name and labels start with `series`. */
  async metric(series: string): Promise<number> {
    const lines = (await (await this.get('/metrics')).text()).split('\n')
    const values = lines.filter((line) => line.startsWith(series)).map((line) => Number(line.split(' ').at(-1)))
    if (values.length === 0) return NaN
    return values.reduce((sum, value) => sum + value)
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.run.child.kill(signal)
    return this.run.exited
  }
}

export class Installation {
  readonly instances: Instance[] = []
  readonly #runs: Run[] = []

  private constructor(
    readonly context: RunContext,
    readonly env: Record<string, string>,
  ) {}

  static async open(kafka: TestKafka, env: Record<string, string> = {}): Promise<Installation> {
    const prefix = env.POLARSTREAM_TOPIC_PREFIX ?? `${randomUUID().slice(0, 8)}.`
    const transport = await openTransport(kafka.connection, 'kafkajs')
    const bus = await Bus.open(transport, await openAdmin(kafka.connection), { prefix })
    const context = { bus, log: { info() {}, warn() {} }, signal: new AbortController().signal }
    const own = {
      POLARSTREAM_TOPIC_PREFIX: prefix,
      POLARSTREAM_TRANSPORT: 'kafkajs',
      POLARSTREAM_METRICS_PORT: '0',
      POLARSTREAM_MONITOR_PORT: '0',
      // Where nothing listens: the default may be a developer's own InfluxDB.
      POLARSTREAM_INFLUX_URL: `http://127.0.0.1:${await freePort()}`,
    }
    return new Installation(context, { ...kafka.env, ...own, ...env })
  }

  get bus(): Bus {
    return this.context.bus
  }

  /** Starts a command, which `close` will end. */
  start(args: string[], env: Record<string, string> = {}): Run {
    const run = startCli(args, { ...this.env, ...env })
    this.#runs.push(run)
    return run
  }

  service(name: string, ...args: string[]): Instance {
    const instance = new Instance(name, this.start(['service', name, ...args]))
    this.instances.push(instance)
    return instance
  }

  /** The instances of a service that still run. */
  running(name: string): Instance[] {
    return this.instances.filter((instance) => instance.name === name && instance.running)
  }

  cli(...args: string[]) {
    return runCli(args, this.env)
  }

  /** Through any outage. */
  publish(messages: WholeMessage[]): Promise<void> {
    return retryWithBackoff(() => new Publisher(this.bus).publish(messages), this.context)
  }

  /** All stored messages of a type. */
  async stored<T extends keyof typeof TOPIC_OF>(type: T): Promise<MessageBodies[T][]> {
    const bodies = []
    for await (const { message } of new TopicReader(this.context, TOPIC_OF[type]).fresh()) {
      if (message.type === type) bodies.push(message.body as MessageBodies[T])
    }
    return bodies
  }

  async close(): Promise<void> {
    for (const { child } of this.#runs) child.kill('SIGKILL')
    await Promise.all([...this.#runs.map(({ exited }) => exited), this.bus.close()])
  }
}
