import { keyOf } from '@polarstream/core'
import { azimuthKey, type Message, type MessageType } from '@polarstream/schemas'
import type { Topic } from './topics.ts'

/** Any message but a slice of one. */
export type WholeMessage = Message<Exclude<MessageType, 'Fragment'>>

export interface Route {
  topic: Topic
  key: string
}

/**
 * Keys that agents write are ids joined by slashes. They only pick a partition, so two that collide do no harm.
 * Keys of compacted topics decide what is kept, so they are unambiguous.
 */
export function routeOf({ type, body }: WholeMessage): Route {
  switch (type) {
    case 'Snapshot': {
      const sweep = `${body.txPol}/${azimuthKey(body.azimuthDeg)}`
      return { topic: 'impulse-responses', key: `${body.campaign}/${body.location}/${body.take}/${sweep}` }
    }
    case 'Take':
    case 'Sweep':
      return { topic: 'sweeps', key: `${body.campaign}/${body.location}/${body.take}` }
    case 'LocationResult':
      return { topic: 'locations', key: body.take.campaign }
    case 'Exclusion':
      return { topic: 'locations', key: body.campaign }
    case 'Progress':
      return { topic: 'progress', key: body.campaign }
    case 'AreaResult':
      return { topic: 'areas', key: keyOf(body.campaign, body.analysis.name, body.area) }
    case 'DeadLetter':
      return { topic: 'dead-letters', key: keyOf(body.stage, body.analysis, body.topic, body.partition, body.offset) }
  }
}

/** The partition that Kafka's Java client gives a key: MurmurHash2 of its UTF-8 bytes, without the sign bit. */
export function partitionOf(key: string, partitions: number): number {
  const multiplier = 0x5bd1e995
  const bytes = Buffer.from(key)
  const tailBytes = bytes.length % 4
  const tailAt = bytes.length - tailBytes
  let hash = 0x9747b28c ^ bytes.length
  for (let at = 0; at < tailAt; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), multiplier)
    hash = Math.imul(hash, multiplier) ^ Math.imul(word ^ (word >>> 24), multiplier)
  }
  if (tailBytes > 0) hash = Math.imul(hash ^ bytes.readUIntLE(tailAt, tailBytes), multiplier)
  hash = Math.imul(hash ^ (hash >>> 13), multiplier)
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions
}
