import type { PartitionRange } from '../transport.ts'
import type { Session } from './session.ts'

export async function rangesOf(session: Session, topic: string): Promise<PartitionRange[]> {
  const partitions = (await session.leaders(topic)).map((_, partition) => ({ partition }))
  const ends = async (fromBeginning: boolean) => {
    const [found] = await session.cluster.fetchTopicsOffset([{ topic, partitions, fromBeginning }])
    return new Map(found.partitions.map(({ partition, offset }) => [partition, Number(offset)]))
  }
  const [lows, highs] = [await ends(true), await ends(false)]
  return partitions.map(({ partition }) => ({
    partition,
    low: lows.get(partition) as number,
    high: highs.get(partition) as number,
  }))
}

export async function committedOf(session: Session, groupId: string, topic: string): Promise<(number | null)[]> {
  const partitions = (await session.leaders(topic)).map((_, partition) => ({ partition, offset: '' }))
  const coordinator = await session.coordinator(groupId)
  const { responses } = await coordinator.offsetFetch({ groupId, topics: [{ topic, partitions }] })
  return responses[0].partitions
    .toSorted((a, b) => a.partition - b.partition)
    .map(({ offset }) => (Number(offset) < 0 ? null : Number(offset)))
}
