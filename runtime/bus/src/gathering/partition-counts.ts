// A stage keeps each key in the partition that the key had when the stage first ran. If partitions are added later,
// writers send some messages elsewhere, and the stage forwards them. So no take is ever split between two partitions.
import type { Stage, Topic } from '@polarstream/topology'
import type { Bus } from '../bus.ts'
import { type RunContext, withRetry } from '../context.ts'
import { readRecords } from '../records.ts'
import { partitionOf } from '../routing.ts'
import { TOPIC_NAMES } from '../topics.ts'
import { catchUp, changelogsOf } from './changelog.ts'

/** In partition 0 of the stage's checkpoints, so that deleting those lets the stage use the added partitions. */
const RECORD_KEY = 'partitions'

type StageTopics = Pick<Stage, 'input' | 'changelog' | 'recordKeyOf'>

export interface PartitionCounts {
  /** Of every topic, when the stage first ran. */
  counts: Partial<Record<Topic, number>>
  /** Keys that lie in another partition than these counts give. The first release left them if partitions were added. */
  strayKeys: number
}

/** The record never changes, so it is read once. */
const known = new WeakMap<Bus, Map<Topic, PartitionCounts>>()

/** Undefined until the stage has run. */
export async function storedPartitionCounts(context: RunContext, { changelog }: StageTopics) {
  const byTopic = known.get(context.bus) ?? new Map<Topic, PartitionCounts>()
  known.set(context.bus, byTopic)
  if (byTopic.has(changelog)) return byTopic.get(changelog)
  const [{ low, high }] = await withRetry(context, () => context.bus.ranges(changelog))
  for await (const { key, value } of readRecords(context, changelog, 0, low, high)) {
    if (key === RECORD_KEY && value) return byTopic.set(changelog, JSON.parse(value.toString())).get(changelog)
  }
  return undefined
}

/** The first release noted no count, so it is the one that explains most of the stored keys' partitions. */
async function inferPartitionCounts(context: RunContext, stage: StageTopics): Promise<PartitionCounts> {
  const { bus } = context
  const present = (await withRetry(context, () => bus.ranges(stage.input))).length
  const changelogs = changelogsOf(context, stage)
  await catchUp(context, changelogs)
  const placed = changelogs.flatMap((changelog) =>
    changelog.stageKeys().flatMap((key) => (stage.recordKeyOf ? [{ key: stage.recordKeyOf(key), changelog }] : [])),
  )
  let best = { count: present, strayKeys: Infinity }
  for (let count = present; count > 0 && best.strayKeys > 0; count--) {
    const strayKeys = placed.filter(({ key, changelog }) => partitionOf(key, count) !== changelog.partition).length
    if (strayKeys < best.strayKeys) best = { count, strayKeys }
  }
  const counts = Object.fromEntries(TOPIC_NAMES.map((topic) => [topic, bus.partitions(topic)]))
  return { counts: { ...counts, [stage.input]: best.count }, strayKeys: best.strayKeys }
}

/** The number of partitions over which the stage spreads its keys. The first call of all stores it. */
export async function partitionsInUse(context: RunContext, stage: StageTopics): Promise<number> {
  let stored = await storedPartitionCounts(context, stage)
  while (!stored) {
    const { bus } = context
    const value = Buffer.from(JSON.stringify(await inferPartitionCounts(context, stage)))
    const record = { topic: bus.nameOf(stage.changelog), partition: 0, key: RECORD_KEY, value }
    await withRetry(context, () => bus.transport.send([record]))
    stored = await storedPartitionCounts(context, stage)
  }
  return stored.counts[stage.input] as number
}
