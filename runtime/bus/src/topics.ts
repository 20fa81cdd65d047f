// The broker's settings for each kind of retention in the topology.
import { TOPICS, type Topic } from '@polarstream/topology'
import type { TopicSpec } from '@polarstream/transport'

// The broker stamps the time: it would refuse records from a van whose clock is an hour fast.
const BROKER_TIME = { 'message.timestamp.type': 'LogAppendTime' }

/** `config` decides what is kept. A managed cluster may refuse `tuning`, and the topics work without it. */
const SETTINGS = {
  forever: {
    config: { 'cleanup.policy': 'delete', 'retention.ms': '-1', 'retention.bytes': '-1' },
    tuning: BROKER_TIME,
  },
  week: {
    config: { 'cleanup.policy': 'delete' },
    tuning: { ...BROKER_TIME, 'retention.ms': '604800000', 'segment.ms': '86400000' },
  },
  compacted: {
    config: { 'cleanup.policy': 'compact' },
    // Segments are small, because the newest one is never compacted and every restart reads it.
    tuning: {
      ...BROKER_TIME,
      'segment.ms': '3600000',
      'segment.bytes': '16777216',
      'min.cleanable.dirty.ratio': '0.2',
      'min.compaction.lag.ms': '600000',
      'delete.retention.ms': '3600000',
    },
  },
}

/** The topics that every installation has. */
export const TOPIC_NAMES = (Object.keys(TOPICS) as Topic[]).filter((topic) => !TOPICS[topic].onDemand)

export function topicSettings(topic: Topic): Omit<TopicSpec, 'name'> {
  const { partitions, retention } = TOPICS[topic]
  return { partitions, ...SETTINGS[retention] }
}

export const isCompacted = (topic: Topic): boolean => TOPICS[topic].retention === 'compacted'
