// Kafka's classic group protocol, from kafkajs's requests. Its consumer sends no heartbeat while a handler works.
import { compareText } from '@polarstream/core'
import type { GroupMember as Subscriber } from 'kafkajs'
import { typeOf } from '../failures.ts'
import type { Connection, Position, TopicPartition } from '../transport.ts'
import { type Broker, kafkajs } from './internals.ts'
import { Link } from './link.ts'
import { committedOf } from './offsets.ts'
import { byTopic, type Session } from './session.ts'

const { MemberMetadata, MemberAssignment } = kafkajs.AssignerProtocol
const SESSION_TIMEOUT_MS = 8000
/** How long the group waits for a live member to finish its batch. */
const REBALANCE_TIMEOUT_MS = 120_000
const MOVED_ON = ['REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION', 'UNKNOWN_MEMBER_ID']

/** Kafka's range assignor: each topic's partitions in even runs, to its subscribers in the order of their ids. */
async function assignRanges(session: Session, members: Subscriber[]) {
  const shares = members
    .toSorted((a, b) => compareText(a.memberId, b.memberId))
    .map(({ memberId, memberMetadata }) => ({
      memberId,
      topics: MemberMetadata.decode(memberMetadata)?.topics ?? [],
      assignment: {} as Record<string, number[]>,
    }))
  for (const topic of new Set(shares.flatMap(({ topics }) => topics))) {
    const left = [...(await session.leaders(topic)).keys()]
    const takers = shares.filter(({ topics }) => topics.includes(topic))
    for (const [index, { assignment }] of takers.entries()) {
      assignment[topic] = left.splice(0, Math.ceil(left.length / (takers.length - index)))
    }
  }
  return shares.map(({ memberId, assignment }) => ({
    memberId,
    memberAssignment: MemberAssignment.encode({ version: 0, assignment, userData: Buffer.alloc(0) }),
  }))
}

/** One member's dealings with its group's coordinator. */
export class Membership {
  #link: Link
  #memberId = ''
  #generation = -1

  constructor(
    private readonly connection: Connection,
    readonly groupId: string,
    private readonly topics: string[],
  ) {
    this.#link = new Link(connection)
  }

  get #identity() {
    return { groupId: this.groupId, memberId: this.#memberId, groupGenerationId: this.#generation }
  }

  /** This member's partitions in a new generation; undefined if the group moved on meanwhile. */
  join(): Promise<TopicPartition[] | undefined> {
    const { groupId, topics } = this
    const metadata = MemberMetadata.encode({ version: 0, topics, userData: Buffer.alloc(0) })
    return this.#ask(REBALANCE_TIMEOUT_MS + 10_000, async (coordinator, session) => {
      // A leader that met an unknown topic would hold up the whole group.
      for (const topic of topics) await session.leaders(topic)
      const { memberId, leaderId, generationId, members } = await coordinator.joinGroup({
        ...this.#identity,
        sessionTimeout: this.connection.sessionTimeoutMs ?? SESSION_TIMEOUT_MS,
        rebalanceTimeout: REBALANCE_TIMEOUT_MS,
        groupProtocols: [{ name: 'range', metadata }],
      })
      this.#memberId = memberId
      this.#generation = generationId
      const groupAssignment = memberId === leaderId ? await assignRanges(session, members) : []
      const { memberAssignment } = await coordinator.syncGroup({ groupId, generationId, memberId, groupAssignment })
      return Object.entries(MemberAssignment.decode(memberAssignment)?.assignment ?? {}).flatMap(
        ([topic, partitions]) => partitions.map((partition) => ({ topic, partition })),
      )
    })
  }

  /** Where the group stands; 0 where it has committed nothing. */
  positions(partitions: TopicPartition[]): Promise<Position[]> {
    return this.#link.run(async (session) => {
      const positions: Position[] = []
      for (const [topic, ofTopic] of byTopic(partitions)) {
        const committed = await committedOf(session, this.groupId, topic)
        positions.push(...ofTopic.map((one) => ({ ...one, next: committed[one.partition] ?? 0 })))
      }
      return positions
    })
  }

  /** False if the group has moved on, as is that of `commit`. */
  async heartbeat(): Promise<boolean> {
    const identity = this.#identity
    return (await this.#ask(SESSION_TIMEOUT_MS, (coordinator) => coordinator.heartbeat(identity))) !== undefined
  }

  async commit(offsets: Position[]): Promise<boolean> {
    const topics = byTopic(offsets).map(([topic, ofTopic]) => ({
      topic,
      partitions: ofTopic.map(({ partition, next }) => ({ partition, offset: String(next) })),
    }))
    // Taken now: a commit that waits in the queue must not pass for one of the next generation.
    const request = { ...this.#identity, topics }
    return (await this.#ask(SESSION_TIMEOUT_MS, (coordinator) => coordinator.offsetCommit(request))) !== undefined
  }

  /** Ends all requests, and says goodbye if the broker can be had. Otherwise the session runs out. */
  async leave(): Promise<void> {
    this.#link.close()
    if (this.#memberId === '') return
    this.#link = new Link(this.connection)
    await this.#ask(3000, (coordinator) => coordinator.leaveGroup(this.#identity)).catch(() => {})
    this.#link.close()
  }

  #ask<T>(timeoutMs: number, work: (coordinator: Broker, session: Session) => Promise<T>): Promise<T | undefined> {
    const attempt = async (session: Session) => {
      try {
        return await work(await session.coordinator(this.groupId), session)
      } catch (error) {
        if (!MOVED_ON.includes(typeOf(error))) throw error
        if (typeOf(error) === 'UNKNOWN_MEMBER_ID') this.#memberId = ''
        return undefined
      }
    }
    return this.#link.run(attempt, { timeoutMs, patienceMs: 0 })
  }
}
