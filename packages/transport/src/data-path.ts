// The two heavy jobs, which each client does in its own way. Membership, offsets and single reads are kafkajs's.
import type { Batch, OutgoingRecord, Position } from './transport.ts'

/** The records of an assignment, in order, with a bounded amount fetched ahead. */
export interface Feed {
  /** Resolves within about a second, if need be with nothing. After a rejection the feed is of no more use. */
  next(): Promise<Batch[]>
  close(): Promise<void>
}

export interface DataPath {
  send(records: OutgoingRecord[]): Promise<void>
  /** Starts at the given offsets; one that is not stored stands for the partition's start. */
  feed(positions: Position[], group: string): Feed
  close(): Promise<void>
}

/** Key and value of one record, and all records of one batch. Brokers allow 1,048,588 bytes by default. */
export const BATCH_BYTES = 1_000_000
/** What one fetch may bring, in all and from one partition. */
export const FETCH_BYTES = 8 * 2 ** 20
export const PARTITION_FETCH_BYTES = 4 * 2 ** 20
/** How long a broker holds an empty fetch. It answers as soon as a record arrives. */
export const FETCH_WAIT_MS = 400

/** A link is taken for dead when it is slower than 64 kbit/s. */
export const timeoutMsFor = (bytes: number): number => 20_000 + Math.ceil(bytes / 8)

export const sizeOf = ({ key, value }: OutgoingRecord): number => Buffer.byteLength(key) + (value?.length ?? 0)
