import { typeOf } from '../failures.ts'
import type { Admin, Connection, TopicSpec } from '../transport.ts'
import { type Broker, kafkajs } from './internals.ts'
import { Link } from './link.ts'
import { committedOf, rangesOf } from './offsets.ts'
import type { Session } from './session.ts'

const BROKER_DEFAULT = -1
const CREATION_MS = 15_000

const entriesOf = (config: Record<string, string>) => Object.entries(config).map(([name, value]) => ({ name, value }))

async function listTopics(session: Session): Promise<string[]> {
  const { topicMetadata } = await (await session.anyBroker()).metadata([])
  return topicMetadata.map(({ topic }) => topic).sort()
}

async function create(broker: Broker, specs: TopicSpec[]): Promise<void> {
  const topics = specs.map(({ name, partitions, config }) => ({
    topic: name,
    numPartitions: partitions,
    replicationFactor: BROKER_DEFAULT,
    configEntries: entriesOf(config),
  }))
  try {
    await broker.createTopics({ topics, timeout: CREATION_MS })
  } catch (error) {
    // Another process may be starting at the same moment.
    const failure = ((error as AggregateError).errors ?? [error]).find((one) => typeOf(one) !== 'TOPIC_ALREADY_EXISTS')
    if (failure) throw failure
  }
}

/** A topic that a producer created by accident forgets its records in a week. What an operator has set is kept. */
async function completeSettings(broker: Broker, specs: TopicSpec[]): Promise<void> {
  const type = kafkajs.ConfigResourceTypes.TOPIC
  const described = await broker.describeConfigs({ resources: specs.map(({ name }) => ({ type, name })) }).then(
    ({ resources }) => resources,
    (error) => {
      // A van's account may be allowed to write and no more.
      if (typeOf(error) === 'TOPIC_AUTHORIZATION_FAILED') return []
      throw error
    },
  )
  for (const { resourceName: name, configEntries } of described) {
    const { config } = specs.find((spec) => spec.name === name) as TopicSpec
    const own = configEntries.filter(({ configSource }) => configSource === kafkajs.ConfigSource.TOPIC_CONFIG)
    const wanted = { ...config, ...Object.fromEntries(own.map((entry) => [entry.configName, entry.configValue])) }
    if (Object.keys(wanted).length === own.length) continue
    await broker.alterConfigs({ resources: [{ type, name, configEntries: entriesOf(wanted) }] })
  }
}

export async function openAdmin(connection: Connection): Promise<Admin> {
  const link = new Link(connection)
  return {
    async ensureTopics(topics) {
      await link.run(async (session) => {
        const names = await listTopics(session)
        const missing = topics.filter(({ name }) => !names.includes(name))
        const present = topics.filter(({ name }) => names.includes(name))
        if (missing.length > 0) await create(await session.anyBroker(), missing)
        if (present.length > 0) await completeSettings(await session.anyBroker(), present)
      })
      // A leader is named a moment before it serves; asking for offsets waits for that.
      for (const { name } of topics) await link.run((session) => rangesOf(session, name), { patienceMs: 60_000 })
    },
    listTopics: () => link.run(listTopics),
    ranges: (topic) => link.run((session) => rangesOf(session, topic)),
    committed: (group, topic) => link.run((session) => committedOf(session, group, topic), { patienceMs: CREATION_MS }),
    close: async () => link.close(),
  }
}
