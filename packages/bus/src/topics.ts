// Every topic, and how long it keeps what.

// The broker stamps the time: it would refuse records from a van whose clock is an hour fast.
const BROKER_TIME = { 'message.timestamp.type': 'LogAppendTime' }
/** Never compacted: checkpoints point at offsets, and the last record of a key need not be the one that stands. */
const FOR_EVER = { ...BROKER_TIME, 'cleanup.policy': 'delete', 'retention.ms': '-1', 'retention.bytes': '-1' }
const FOR_A_WEEK = { ...BROKER_TIME, 'cleanup.policy': 'delete', 'retention.ms': '604800000', 'segment.ms': '86400000' }
/** Small segments, because the newest one is never compacted and every restart reads it. */
const LATEST_OF_KEY = {
  ...BROKER_TIME,
  'cleanup.policy': 'compact',
  'segment.ms': '3600000',
  'segment.bytes': '16777216',
  'min.cleanable.dirty.ratio': '0.2',
  'min.compaction.lag.ms': '600000',
  'delete.retention.ms': '3600000',
}

export const TOPICS = {
  'impulse-responses': { partitions: 12, config: FOR_EVER },
  sweeps: { partitions: 12, config: FOR_EVER },
  locations: { partitions: 4, config: FOR_EVER },
  areas: { partitions: 4, config: LATEST_OF_KEY },
  progress: { partitions: 1, config: FOR_A_WEEK },
  'dead-letters': { partitions: 1, config: LATEST_OF_KEY },
  analyses: { partitions: 1, config: FOR_EVER },
  'agent-ledger': { partitions: 8, config: LATEST_OF_KEY },
  'delay-profile-state': { partitions: 12, config: LATEST_OF_KEY },
  'path-extraction-state': { partitions: 12, config: LATEST_OF_KEY },
} as const

/** A topic's name without the prefix. */
export type Topic = keyof typeof TOPICS

export const TOPIC_NAMES = Object.keys(TOPICS) as Topic[]

export const isCompacted = (topic: Topic): boolean => TOPICS[topic].config === LATEST_OF_KEY

/** Where a stage that gathers messages reads them, and where it keeps its checkpoints. */
export interface StageTopics {
  input: Topic
  changelog: Topic
}

export const DELAY_PROFILE_TOPICS: StageTopics = { input: 'impulse-responses', changelog: 'delay-profile-state' }
export const PATH_EXTRACTION_TOPICS: StageTopics = { input: 'sweeps', changelog: 'path-extraction-state' }
