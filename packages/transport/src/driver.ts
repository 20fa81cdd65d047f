// Producing and fetching, which each client does in its own way. Groups and administration always use kafkajs.
import type { Session } from './connection/session.ts'
import type { Batch, OutgoingRecord, Position } from './transport.ts'

export interface FetchOptions {
  /** How long the broker may wait for new records. With 0, a fetch at the end of the log returns at once. */
  waitMs: number
  /** About how many records are wanted, so that a read of a few does not download megabytes. */
  records: number
}

/** One run of fetches. The caller advances the positions to `next` of the batches that it gets. */
export interface Fetcher {
  /** A batch that does not advance tells where its log ends. Throws OFFSET_OUT_OF_RANGE as Kafka does. */
  fetch(session: Session, positions: Position[]): Promise<Batch[]>
  close(): void
}

export interface Driver {
  /** The most that one call of `produce` takes. */
  portionBytes: number
  /** Resolves when every replica has the records. */
  produce(session: Session, records: OutgoingRecord[]): Promise<void>
  /** Divides partitions into sets that need a fetcher each. */
  divide(session: Session, positions: Position[]): Promise<Position[][]>
  fetcher(options: FetchOptions): Fetcher
}

/** How long a transfer may take on the slowest link that is supported, 64 kbit/s. */
export const transferTimeoutMs = (bytes: number): number => 30_000 + Math.ceil(bytes / 7)
