import type { Topic } from '@polarstream/topology'
import type { Bus } from './bus.ts'
import { retryWithBackoff } from './outage.ts'

/** The part of pino that the runners use. */
interface Log {
  info(fields: object, text: string): void
  warn(fields: object, text: string): void
}

/** The metrics that a runner reports. */
export interface Meter {
  assigned(partitions: { topic: Topic; partition: number }[]): void
  /** It has its share of the partitions, or has read what is stored. */
  ready(): void
  consumed(records: number, bytes: number): void
  /** Keys that wait for messages, and keys that were reported unfinished. */
  waiting(open: number, settled: number): void
  deadLetter(code: string): void
  forwarded(): void
}

/** What every runner is given. */
export interface RunContext {
  bus: Bus
  log: Log
  meter?: Meter
  /** Asks for a clean stop. */
  signal: AbortSignal
  /** Fails at once in an outage. This suits a command that a person is waiting for. */
  failFast?: boolean
}

/** Does `work`, and retries it during an outage until the runner is stopped. */
export function withRetry<T>({ signal, log, failFast }: RunContext, work: () => Promise<T>): Promise<T> {
  if (failFast) return work()
  return retryWithBackoff(work, {
    signal,
    onOutage: (error) => log.warn({ reason: error.message }, 'waiting for a server'),
  })
}
