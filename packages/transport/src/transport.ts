export interface Connection {
  brokers: string[]
  /** Other brokers of the same cluster, tried when those in `brokers` do not answer. See `knownBrokers`. */
  fallbackBrokers?: string[]
  /** File names of PEM files; an empty object trusts the system's authorities. */
  tls?: { caFile?: string; certFile?: string; keyFile?: string }
  sasl?: { mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512'; username: string; password: string }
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
  /** Settings that the topic can do without. Those that the cluster refuses are left out. */
  tuning?: Record<string, string>
}

/** The caller picks the partition, so that no client's own partitioner matters. */
export interface OutgoingRecord extends TopicPartition {
  key: string
  /** Null is a tombstone. */
  value: Buffer | null
  /** A few short ones at most. */
  headers?: Record<string, string>
}

export interface StoredRecord {
  offset: number
  key: string | null
  /** May be a view into a fetch response of several megabytes: copy what is kept for long. */
  value: Buffer | null
  /** In milliseconds since 1970. It is the broker's time if the topic has message.timestamp.type=LogAppendTime. */
  timestampMs: number
  /** Absent if it has none but the transport's own. */
  headers?: Record<string, string>
  /** Why the record could not be read. Its value is then empty. */
  unreadable?: string
  /** Set beside `unreadable` if the cause is a wrong checksum. */
  damaged?: boolean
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
   * the position that this returns for it, or else from its committed offset or its start.
   * A rebalance that leaves this member's share as it was need not call it.
   */
  onAssignment(partitions: TopicPartition[]): Promise<Position[] | undefined> | Promise<void>
  /** The records from `next` up to `low` were deleted before they were read. Delivery continues at `low`. */
  onExpired?(lost: Position & { low: number }): void
  /**
   * The member has stopped permanently: a handler threw, the broker refuses us, or a partition now ends before the
   * position that was reached in it (NOT_FOUND). An outage is not fatal.
   */
  onFatal(error: Error): void
  /** Called once at the start of each outage. The member keeps trying. */
  onOutage?(error: Error): void
}

export interface GroupMember {
  /** Stores the offsets to read next. False if the group has moved on or the broker is unavailable. Never automatic. */
  commit(offsets: Position[]): Promise<boolean>
  /** Waits for a running handler, then leaves the group. */
  close(): Promise<void>
}

/**
 * All that polarstream asks of a Kafka client. It connects when first used. Failures are PolarstreamErrors:
 * SERVER_UNAVAILABLE after trying for a few seconds (under 30 on a silent link), NOT_FOUND for a missing topic,
 * or SERVER_REFUSED.
 */
export interface Transport {
  readonly name: TransportName
  /** Resolves when every replica has the records, in order within a partition. After a rejection some may be stored. */
  send(records: OutgoingRecord[]): Promise<void>
  /** Returns at once and joins in the background. Partition n of each topic goes to the same member. */
  join(group: string, topics: string[], handlers: GroupHandlers): Promise<GroupMember>
  /** Reads offsets `from` up to, not including, `to`, outside any group. Cheap enough to fetch single records. */
  read(topic: string, partition: number, from: number, to: number): AsyncIterable<StoredRecord[]>
  /** Watches partitions for records from the given positions on, outside any group. The caller closes it. */
  watch(starts: Position[]): Watch
  close(): Promise<void>
}

export interface Watch {
  /** True as soon as new records are stored, and false after about a second without any. A rejection ends the watch. */
  next(): Promise<boolean>
  close(): Promise<unknown>
}

export interface GroupDescription {
  /** As Kafka names it, such as Stable or Empty. A group that does not exist is Dead. */
  state: string
  members: { id: string; host: string; partitions: TopicPartition[] }[]
}

export interface Admin {
  /**
   * Creates those that are missing, and resolves when they have leaders. A topic that exists gets each setting for
   * which it has no value of its own. Returns warnings that name the settings which the cluster refused.
   */
  ensureTopics(topics: TopicSpec[]): Promise<string[]>
  /** Fails while any partition in the cluster has no leader, so prefer `existingTopics`. */
  listTopics(): Promise<string[]>
  /** Those of the named topics that exist. */
  existingTopics(topics: string[]): Promise<string[]>
  /** In the order of `topics`, from one request. */
  partitionCounts(topics: string[]): Promise<number[]>
  /** The settings in force, defaults included. Undefined if the account may not see them. */
  topicConfig(topic: string): Promise<Record<string, string> | undefined>
  /** One entry per partition, in order. The number of partitions is never taken from a cache. */
  ranges(topic: string): Promise<PartitionRange[]>
  /** By partition; null where the group has committed nothing. */
  committed(group: string, topic: string): Promise<(number | null)[]>
  listGroups(): Promise<string[]>
  describeGroup(group: string): Promise<GroupDescription>
  /** Deletes the records before each position. Kafka refuses this for compacted topics. */
  deleteRecords(before: Position[]): Promise<void>
  /** A group that does not exist is no error. One that still has members is refused. */
  deleteGroups(groups: string[]): Promise<void>
  /** A topic that does not exist is no error. */
  deleteTopics(topics: string[]): Promise<void>
  close(): Promise<void>
}
