export interface Connection {
  brokers: string[]
  /** File names of PEM files; an empty object trusts the system's authorities. */
  tls?: { caFile?: string; certFile?: string; keyFile?: string }
  sasl?: { mechanism: 'scram-sha-256' | 'scram-sha-512'; username: string; password: string }
  /** How long a group waits for a silent member before it hands its partitions on. */
  sessionTimeoutMs?: number
}

export type TransportName = 'kafkajs' | 'rdkafka'

export interface TopicPartition {
  topic: string
  partition: number
}

/** A partition, and the offset to read next. */
export interface Position extends TopicPartition {
  next: number
}

export interface TopicSpec {
  name: string
  partitions: number
  config: Record<string, string>
}

/** The caller picks the partition, so that no client's own partitioner matters. */
export interface OutgoingRecord extends TopicPartition {
  key: string
  /** Null is a tombstone. */
  value: Buffer | null
}

export interface StoredRecord {
  offset: number
  key: string | null
  /** May be a view into a fetch response of several megabytes: copy what is kept for long. */
  value: Buffer | null
  /** Why a compressed batch was not unpacked. This one record, with an empty value, then stands for all of it. */
  unreadable?: string
}

export interface PartitionRange {
  partition: number
  /** The first stored offset, and the one that the next record gets. */
  low: number
  high: number
}

/** `next` also passes compacted offsets and transaction markers, so there may be no records. */
export interface Batch extends Position {
  records: StoredRecord[]
  high: number
}

export interface GroupHandlers {
  /** One call at a time, in offset order for each partition. The transport keeps the membership alive meanwhile. */
  onBatch(batch: Batch): Promise<void>
  /**
   * The whole new assignment, never during `onBatch`. After it, every partition, kept or new, is delivered again from
   * its committed offset (or its start), so the caller drops all that it held.
   */
  onAssignment(partitions: TopicPartition[]): Promise<void>
  /** The member has stopped for good: a handler threw, or the broker refuses us. An outage is not fatal. */
  onFatal(error: Error): void
  /** The broker has gone away; the member keeps trying. Called once until it answers again. */
  onOutage?(error: Error): void
}

export interface GroupMember {
  /** Stores the offsets to read next. False if the group has moved on or the broker is away. Never automatic. */
  commit(offsets: Position[]): Promise<boolean>
  /** Waits for a running handler, then leaves the group. */
  close(): Promise<void>
}

/**
 * All that polarstream asks of a Kafka client. It connects when first used. Failures are PolarstreamErrors:
 * SERVER_UNAVAILABLE, after trying for a few seconds, or SERVER_REFUSED.
 */
export interface Transport {
  readonly name: TransportName
  /** Resolves when every replica has the records, in order within a partition. After a rejection some may be stored. */
  send(records: OutgoingRecord[]): Promise<void>
  /** Returns at once and joins in the background. Partition n of each topic goes to the same member. */
  join(group: string, topics: string[], handlers: GroupHandlers): Promise<GroupMember>
  /** Reads offsets `from` up to, not including, `to`, outside any group. Cheap enough to fetch single records. */
  read(topic: string, partition: number, from: number, to: number): AsyncIterable<StoredRecord[]>
  close(): Promise<void>
}

export interface Admin {
  /**
   * Creates those that are missing, and resolves when all have leaders.
   * A topic that exists gets each setting for which it has no value of its own.
   */
  ensureTopics(topics: TopicSpec[]): Promise<void>
  listTopics(): Promise<string[]>
  /** One entry per partition, in order. */
  ranges(topic: string): Promise<PartitionRange[]>
  /** By partition; null where the group has committed nothing. */
  committed(group: string, topic: string): Promise<(number | null)[]>
  close(): Promise<void>
}
