// The broker's settings for each kind of retention in the topology.
import { TOPICS, type Topic } from '@polarstream/topology'

// The broker stamps the time: it would refuse records from a van whose clock is an hour fast.
const BROKER_TIME = { 'message.timestamp.type': 'LogAppendTime' }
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

const CONFIGS = { forever: FOR_EVER, week: FOR_A_WEEK, compacted: LATEST_OF_KEY }

export const TOPIC_NAMES = Object.keys(TOPICS) as Topic[]

export function topicSettings(topic: Topic): { partitions: number; config: Record<string, string> } {
  const { partitions, retention } = TOPICS[topic]
  return { partitions, config: CONFIGS[retention] }
}

export const isCompacted = (topic: Topic): boolean => TOPICS[topic].retention === 'compacted'
