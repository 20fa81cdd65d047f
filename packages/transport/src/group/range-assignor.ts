import { compareText } from '@polarstream/core'
import kafkajs, { type Assigner, type Cluster } from 'kafkajs'

const { MemberMetadata, MemberAssignment } = kafkajs.AssignerProtocol
const NO_USER_DATA = Buffer.alloc(0)

/**
 * Kafka's range assignor, which kafkajs lacks: each topic's partitions in even runs, to its subscribers in the order
 * of their ids. The first release uses it too, so its instances can share a group with ours during an upgrade.
 */
export function rangeAssignor(cluster: Cluster, onJoin: () => void): Assigner {
  return {
    name: 'range',
    version: 0,
    protocol({ topics }) {
      onJoin()
      return { name: 'range', metadata: MemberMetadata.encode({ version: 0, topics, userData: NO_USER_DATA }) }
    },
    async assign({ members }) {
      const shares = members
        .toSorted((a, b) => compareText(a.memberId, b.memberId))
        .map(({ memberId, memberMetadata }) => ({
          memberId,
          topics: MemberMetadata.decode(memberMetadata)?.topics ?? [],
          assignment: {} as Record<string, number[]>,
        }))
      const allTopics = [...new Set(shares.flatMap(({ topics }) => topics))]
      await cluster.addMultipleTargetTopics(allTopics)
      for (const topic of allTopics) {
        const left = [...cluster.findTopicPartitionMetadata(topic).keys()]
        const subscribers = shares.filter(({ topics }) => topics.includes(topic))
        for (const [index, { assignment }] of subscribers.entries()) {
          assignment[topic] = left.splice(0, Math.ceil(left.length / (subscribers.length - index)))
        }
      }
      return shares.map(({ memberId, assignment }) => ({
        memberId,
        memberAssignment: MemberAssignment.encode({ version: 0, assignment, userData: NO_USER_DATA }),
      }))
    },
  }
}
