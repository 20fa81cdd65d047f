// node-rdkafka is optional, so the little that we use of it is typed here.
import type { EventEmitter } from 'node:events'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { isMainThread } from 'node:worker_threads'
import { messageOf, PolarstreamError } from '@polarstream/core'
import type { Connection, TopicPartition } from '../transport.ts'

type Callback<T = unknown> = (error: Error | null, result: T) => void

export interface Client extends EventEmitter {
  connect(options: { timeout: number; topic: string }, done: Callback): void
}

export interface Producer extends Client {
  produce(
    topic: string,
    partition: number,
    value: Buffer | null,
    key: Buffer,
    timestamp: null,
    opaque: undefined,
    headers: Record<string, string>[],
  ): void
  poll(): void
  disconnect(flushMs: number, done: Callback): void
}

export interface ConsumedRecord extends TopicPartition {
  offset: number
  key?: Buffer | null
  value: Buffer | null
  timestamp?: number
  headers?: Record<string, Buffer | string>[]
}

export interface Consumer extends Client {
  assign(starts: (TopicPartition & { offset: number })[]): void
  unassign(): void
  setDefaultConsumeTimeout(ms: number): void
  consume(count: number, done: Callback<ConsumedRecord[]>): void
  /** As of the last fetch; negative before the first. */
  getWatermarkOffsets(topic: string, partition: number): { highOffset: number }
  disconnect(done: Callback): void
}

export type Config = Record<string, string | number | boolean>

export interface Rdkafka {
  /** What it was built with. */
  features: string[]
  Producer: new (config: Config, topicConfig: Config) => Producer
  KafkaConsumer: new (config: Config, topicConfig: Config) => Consumer
}

/** Undefined if it is not installed and not required. */
function find(required: boolean): Rdkafka | undefined {
  const folder = process.env.POLARSTREAM_RDKAFKA_DIR
  try {
    if (!isMainThread) throw new Error('it crashes in worker threads')
    return createRequire(import.meta.url)(folder ? resolve(folder) : 'node-rdkafka')
  } catch (error) {
    if (!required && !folder) return undefined
    throw new PolarstreamError(
      'SETUP_NEEDED',
      `node-rdkafka cannot be loaded (${messageOf(error).split('\n')[0]}); run \`npm install node-rdkafka\` beside ` +
        'polarstream, set POLARSTREAM_RDKAFKA_DIR to its folder, or use --transport kafkajs',
    )
  }
}

/** Undefined if it cannot serve this connection and is not required. */
export function loadRdkafka({ tls, sasl }: Connection, required: boolean): Rdkafka | undefined {
  const rdkafka = find(required)
  const needsOpenSsl = tls !== undefined || (sasl !== undefined && sasl.mechanism !== 'plain')
  if (!rdkafka || !needsOpenSsl || rdkafka.features.includes('ssl')) return rdkafka
  if (!required) return undefined
  const advice = "install OpenSSL's headers (libssl-dev) and build it again, or use --transport kafkajs"
  throw new PolarstreamError('SETUP_NEEDED', `node-rdkafka was built without TLS and SCRAM; ${advice}`)
}
