import { adminOf, type Session } from '../connection/session.ts'
import type { PartitionRange } from '../transport.ts'

const byPartition = (a: { partition: number }, b: { partition: number }) => a.partition - b.partition

/** kafkajs's admin client keeps no metadata between calls, so this sees partitions that were added. */
export async function rangesOf(session: Session, topic: string): Promise<PartitionRange[]> {
  const offsets = await (await adminOf(session)).fetchTopicOffsets(topic)
  return offsets
    .map(({ partition, low, high }) => ({ partition, low: Number(low), high: Number(high) }))
    .sort(byPartition)
}

/** The session must have asked for some topic's ranges before; see `scopedAdmin`. */
export async function committedOf(session: Session, groupId: string, topic: string): Promise<(number | null)[]> {
  const [{ partitions }] = await (await adminOf(session)).fetchOffsets({ groupId, topics: [topic] })
  return partitions.sort(byPartition).map(({ offset }) => (Number(offset) < 0 ? null : Number(offset)))
}
