// Creates topics and completes their settings. Managed clusters refuse some settings, so those are tried one by one.
import kafkajs, { type Admin, type ConfigEntries } from 'kafkajs'
import { hasCode, ignoring } from '../connection/failures.ts'
import type { TopicSpec } from '../transport.ts'

type Settings = Record<string, string>

const BROKER_DEFAULT = -1
/** Just under the silence at which a connection counts as dead. */
export const CONTROLLER_TIMEOUT_MS = 10_000
const SETTING_REFUSED = ['INVALID_CONFIG', 'POLICY_VIOLATION', 'INVALID_REQUEST'] as const
const TOPIC = kafkajs.ConfigResourceTypes.TOPIC

const entriesOf = (settings: Settings) => Object.entries(settings).map(([name, value]) => ({ name, value }))

export const settingsOf = (entries: ConfigEntries[]): Settings =>
  Object.fromEntries(entries.map(({ configName, configValue }) => [configName, configValue]))

/** kafkajs fails a whole request for one missing topic, so after such a failure each topic is asked for alone. */
export async function existingTopics(admin: Admin, topics: string[]): Promise<string[]> {
  if (topics.length === 0) return []
  try {
    await admin.fetchTopicMetadata({ topics: [...topics] })
    return topics
  } catch (error) {
    if (!hasCode(error, 'UNKNOWN_TOPIC_OR_PARTITION', 'LEADER_NOT_AVAILABLE')) throw error
    if (topics.length === 1) return hasCode(error, 'LEADER_NOT_AVAILABLE') ? topics : []
    const existing = []
    for (const topic of topics) existing.push(...(await existingTopics(admin, [topic])))
    return existing
  }
}

/** Undefined if the account may not see the settings, as a van's usually may not. */
export async function describeSettings(admin: Admin, topics: string[]) {
  const resources = topics.map((name) => ({ type: TOPIC, name }))
  const described = await admin
    .describeConfigs({ resources, includeSynonyms: false })
    .catch(ignoring('TOPIC_AUTHORIZATION_FAILED'))
  return described?.resources
}

/** Returns false if the tuning settings had to be left out. A topic that another process has just made is no error. */
export async function createTopics(admin: Admin, specs: TopicSpec[]): Promise<boolean> {
  const create = (tuned: boolean) =>
    admin.createTopics({
      topics: specs.map(({ name, partitions, config, tuning }) => ({
        topic: name,
        numPartitions: partitions,
        replicationFactor: BROKER_DEFAULT,
        configEntries: entriesOf({ ...(tuned && tuning), ...config }),
      })),
      waitForLeaders: false,
      timeout: CONTROLLER_TIMEOUT_MS,
    })
  if ((await create(true).catch(ignoring(...SETTING_REFUSED))) !== undefined) return true
  await create(false)
  return false
}

/** Adds `missing` to a topic's own settings, as far as the cluster allows. Returns those that it refused. */
async function addSettings(admin: Admin, name: string, own: Settings, missing: Settings): Promise<Settings> {
  // This request replaces all settings of the topic, so it repeats those that are to stay.
  const alter = (settings: Settings) =>
    admin.alterConfigs({ validateOnly: false, resources: [{ type: TOPIC, name, configEntries: entriesOf(settings) }] })
  try {
    await alter({ ...own, ...missing })
    return {}
  } catch (error) {
    if (hasCode(error, 'TOPIC_AUTHORIZATION_FAILED')) return missing
    if (!hasCode(error, ...SETTING_REFUSED)) throw error
  }
  const [accepted, refused] = [{ ...own }, {} as Settings]
  for (const [key, value] of Object.entries(missing)) {
    const answer = await alter({ ...accepted, [key]: value }).catch(ignoring(...SETTING_REFUSED))
    Object.assign(answer ? accepted : refused, { [key]: value })
  }
  return refused
}

/**
 * A topic that a producer created by accident would forget its records in a week, so it gets the settings that it
 * lacks. What an operator has set is kept. Returns a warning for each topic that is left with other values.
 */
export async function completeSettings(admin: Admin, specs: TopicSpec[]): Promise<string[]> {
  const warnings: string[] = []
  const names = specs.map(({ name }) => name)
  for (const { resourceName: name, configEntries } of (await describeSettings(admin, names)) ?? []) {
    const { config, tuning } = specs[names.indexOf(name)]
    const inForce = settingsOf(configEntries)
    const own = settingsOf(configEntries.filter((entry) => entry.configSource === kafkajs.ConfigSource.TOPIC_CONFIG))
    const missing = Object.entries({ ...config, ...tuning }).filter(([key]) => !(key in own))
    if (missing.length === 0) continue
    const refused = await addSettings(admin, name, own, Object.fromEntries(missing))
    const differing = Object.keys(refused).filter((key) => refused[key] !== inForce[key])
    if (differing.length === 0) continue
    const effect = differing.some((key) => key in config)
      ? "so it may lose records; ask the cluster's operator to set them"
      : 'which only tune it'
    const listed = differing.map((key) => `${key}=${refused[key]}`).join(', ')
    warnings.push(`the cluster refused settings of the topic ${name} (${listed}), ${effect}`)
  }
  return warnings
}
