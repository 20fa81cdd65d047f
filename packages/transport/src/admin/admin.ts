import kafkajs, { type Admin as KafkajsAdmin } from 'kafkajs'
import { RetryingClient } from '../connection/client.ts'
import { ignoring } from '../connection/failures.ts'
import { adminOf, type Session } from '../connection/session.ts'
import { byTopic } from '../records.ts'
import type { Admin, Connection, GroupDescription, TopicSpec } from '../transport.ts'
import { committedOf, rangesOf } from './offsets.ts'
import * as topics from './topics.ts'

/** A new topic, or the coordinator of a cluster's first group, can take this long to get ready on a busy machine. */
const CREATION_MS = 20_000

async function describeGroup(admin: KafkajsAdmin, group: string): Promise<GroupDescription> {
  const [{ state, members }] = (await admin.describeGroups([group])).groups
  return {
    state,
    members: members.map(({ memberId, clientHost, memberAssignment }) => {
      const { assignment = {} } = kafkajs.AssignerProtocol.MemberAssignment.decode(memberAssignment) ?? {}
      const partitions = Object.entries(assignment).flatMap(([topic, numbers]) =>
        numbers.map((partition) => ({ topic, partition })),
      )
      return { id: memberId, host: clientHost.replace(/^\//, ''), partitions }
    }),
  }
}

export async function openAdmin(connection: Connection): Promise<Admin> {
  const client = new RetryingClient(connection)
  const scoped = new WeakSet<Session>()
  const seenTopics = new Set<string>()

  /**
   * Until kafkajs's admin client has been asked for some topic's offsets, it loads the metadata of every topic, and
   * fails if any partition lacks a leader. So it is first asked about one of ours, or else about Kafka's own.
   */
  async function scopedAdmin(session: Session): Promise<KafkajsAdmin> {
    const unusable = ignoring('UNKNOWN_TOPIC_OR_PARTITION', 'TOPIC_AUTHORIZATION_FAILED')
    for (const topic of [...seenTopics, '__consumer_offsets']) {
      if (!scoped.has(session) && (await rangesOf(session, topic).catch(unusable))) scoped.add(session)
    }
    return adminOf(session)
  }

  const run = <T>(action: string, work: (admin: KafkajsAdmin, session: Session) => Promise<T>, retryMs?: number) =>
    client.run(action, async (session) => work(await scopedAdmin(session), session), { retryMs })

  async function existingTopics(names: string[]): Promise<string[]> {
    const existing = await client.run(`describe ${names.join(', ')}`, async (session) =>
      topics.existingTopics(await adminOf(session), names),
    )
    for (const name of existing) seenTopics.add(name)
    return existing
  }

  async function ranges(topic: string, retryMs?: number) {
    const work = (session: Session) => rangesOf(session, topic).finally(() => scoped.add(session))
    const found = await client.run(`list the offsets of ${topic}`, work, { retryMs })
    seenTopics.add(topic)
    return found
  }

  async function ensureTopics(specs: TopicSpec[]): Promise<string[]> {
    const existing = await existingTopics(specs.map(({ name }) => name))
    const missing = specs.filter(({ name }) => !existing.includes(name))
    const action = `create ${missing.map(({ name }) => name).join(', ')}`
    const tuned =
      missing.length === 0 || (await run(action, (admin) => topics.createTopics(admin, missing), CREATION_MS))
    // A leader is named a moment before it serves. Asking for the offsets waits for that.
    for (const { name } of missing) await ranges(name, CREATION_MS)
    const unchecked = tuned ? specs.filter((spec) => !missing.includes(spec)) : specs
    return unchecked.length === 0 ? [] : run('set up the topics', (admin) => topics.completeSettings(admin, unchecked))
  }

  return {
    ensureTopics,
    existingTopics,
    ranges: (topic) => ranges(topic),
    partitionCounts: (names) =>
      client.run(`describe ${names.join(', ')}`, async (session) => {
        const described = await (await adminOf(session)).fetchTopicMetadata({ topics: [...names] })
        return names.map((name) => described.topics.find((topic) => topic.name === name)?.partitions.length as number)
      }),
    listTopics: () =>
      client.run('list the topics', async (session) => (await (await adminOf(session)).listTopics()).sort()),
    async topicConfig(topic) {
      seenTopics.add(topic)
      const described = await run(`describe ${topic}`, (admin) => topics.describeSettings(admin, [topic]))
      return described && topics.settingsOf(described[0].configEntries)
    },
    committed(group, topic) {
      seenTopics.add(topic)
      return run(
        `read the offsets of the group ${group}`,
        (_, session) => committedOf(session, group, topic),
        CREATION_MS,
      )
    },
    listGroups: () =>
      run('list the groups', async (admin) => (await admin.listGroups()).groups.map(({ groupId }) => groupId).sort()),
    describeGroup: (group) => run(`describe the group ${group}`, (admin) => describeGroup(admin, group), CREATION_MS),
    async deleteRecords(before) {
      for (const [topic, positions] of byTopic(before)) {
        const partitions = positions.map(({ partition, next }) => ({ partition, offset: String(next) }))
        await client.run(`delete records of ${topic}`, async (session) => {
          // kafkajs looks for the leaders before it has loaded them.
          await rangesOf(session, topic)
          await (await adminOf(session)).deleteTopicRecords({ topic, partitions })
        })
      }
    },
    async deleteGroups(groups) {
      for (const group of groups) {
        const remove = (admin: KafkajsAdmin) => admin.deleteGroups([group]).catch(ignoring('GROUP_ID_NOT_FOUND'))
        await run(`delete the group ${group}`, remove)
      }
    },
    async deleteTopics(names) {
      for (const name of names) seenTopics.delete(name)
      for (const name of names) {
        await run(`delete ${name}`, async (admin, session) => {
          const request = { topics: [name], timeout: topics.CONTROLLER_TIMEOUT_MS }
          await admin.deleteTopics(request).catch(ignoring('UNKNOWN_TOPIC_OR_PARTITION'))
          scoped.delete(session)
        })
      }
    },
    close: () => client.close(),
  }
}
