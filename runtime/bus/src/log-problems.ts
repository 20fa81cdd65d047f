// What an operator or a failure may have done to the topics, and that would otherwise go unnoticed.
import { counted } from '@polarstream/core'
import { STAGES, type Stage, TOPICS, type Topic } from '@polarstream/topology'
import { type RunContext, withRetry } from './context.ts'
import { storedPartitionCounts } from './gathering/partition-counts.ts'
import { checkpointPositions } from './gathering/positions.ts'
import { lostTailText } from './lost-tail.ts'
import { TOPIC_NAMES } from './topics.ts'

export interface LogProblem {
  code:
    | 'RETENTION_LIMITED'
    | 'COMPACTED'
    | 'RECORDS_DELETED'
    | 'UNREAD_RECORDS_DELETED'
    | 'LOST_TAIL'
    | 'PARTITIONS_ADDED'
  topic: Topic
  /** What has happened and what to do. */
  message: string
}

/** Only a replay from raw data needs old snapshots, and the other two topics are no part of any result. */
const MAY_EXPIRE: Topic[] = ['impulse-responses', 'progress', 'dead-letters']

/** What added partitions do to a topic that no stage reads. Where there is no entry, they do no harm. */
const AFTER_ADDING: Partial<Record<Topic, string>> = {
  locations: "a campaign's results now lie in two of them, so run only one aggregator and one influx-sink",
  areas: 'the live page and the dashboards may show outdated areas, although `export` is right',
  'agent-ledger': 'agents no longer find what they have sent, so raise "take" for any earlier location that you change',
  'dead-letters': 'a dead letter that was cleared may be listed again',
}

async function settingProblems(context: RunContext, topic: Topic): Promise<LogProblem[]> {
  const name = context.bus.nameOf(topic)
  const config = await withRetry(context, () => context.bus.admin.topicConfig(name))
  const policy = config?.['cleanup.policy'] ?? ''
  const limits = ['retention.ms', 'retention.bytes'].filter((setting) => Number(config?.[setting]) >= 0)
  const problems: LogProblem[] = []
  if (TOPICS[topic].retention === 'forever' && policy.includes('compact')) {
    const message = `${name} is compacted, so the broker deletes records that are still needed; set cleanup.policy=delete`
    problems.push({ code: 'COMPACTED', topic, message })
  }
  if (!MAY_EXPIRE.includes(topic) && policy.includes('delete') && limits.length > 0) {
    const given = limits.map((setting) => `${setting}=${config?.[setting]}`).join(' and ')
    const advice = TOPICS[topic].retention === 'forever' ? 'set the limit to -1' : 'set cleanup.policy=compact'
    const message = `${name} has ${given}, so the broker deletes records that are still needed; ${advice}`
    problems.push({ code: 'RETENTION_LIMITED', topic, message })
  }
  return problems
}

async function deletionProblems(context: RunContext, topic: Topic): Promise<LogProblem[]> {
  if (TOPICS[topic].retention !== 'forever' || MAY_EXPIRE.includes(topic)) return []
  const deleted = (await withRetry(context, () => context.bus.ranges(topic))).reduce((sum, { low }) => sum + low, 0)
  const what = `${context.bus.nameOf(topic)} has lost its oldest records (${deleted})`
  const message = `${what}, so a campaign that began before then may be incomplete`
  return deleted > 0 ? [{ code: 'RECORDS_DELETED', topic, message }] : []
}

async function positionProblems(context: RunContext, stage: Stage): Promise<LogProblem[]> {
  const topic = stage.input
  // The positions are read first. They then cannot be beyond the ends unless records were lost.
  const positions = await checkpointPositions(context, stage, context.bus.partitions(topic))
  return (await withRetry(context, () => context.bus.ranges(topic))).flatMap(
    ({ partition, low, high }): LogProblem[] => {
      const position = positions[partition] ?? 0
      if (position > high) {
        const advice = `start ${stage.name} if it is not running, and send the latest files again`
        return [{ code: 'LOST_TAIL', topic, message: `${lostTailText(context, topic, partition)}; ${advice}` }]
      }
      const what = `${counted(low - position, 'record')} of ${context.bus.nameOf(topic)}, partition ${partition}`
      const message = `the broker deleted ${what}, before ${stage.name} had read that far; send the files again`
      return position < low ? [{ code: 'UNREAD_RECORDS_DELETED', topic, message }] : []
    },
  )
}

async function partitionProblems(context: RunContext): Promise<LogProblem[]> {
  const stored = await Promise.all(STAGES.map((stage) => storedPartitionCounts(context, stage)))
  const problems: LogProblem[] = []
  for (const topic of [...STAGES.map(({ input }) => input), ...(Object.keys(AFTER_ADDING) as Topic[])]) {
    const reader = STAGES.findIndex(({ input }) => input === topic)
    const noted = reader < 0 ? stored : [stored[reader]]
    const first = Math.min(...noted.map((one) => one?.counts[topic] ?? Infinity))
    const present = (await withRetry(context, () => context.bus.ranges(topic))).length
    const name = context.bus.nameOf(topic)
    const add = (message: string) => problems.push({ code: 'PARTITIONS_ADDED', topic, message })
    if (stored[reader]?.strayKeys) {
      add(
        `partitions were added to ${name} under an older release, which may have split takes; rebuild the checkpoints`,
      )
    } else if (present > first) {
      const forwards = `results stay right, but ${STAGES[reader]?.name} forwards messages to the first ${first}`
      add(`${name} has grown from ${first} to ${present} partitions; ${AFTER_ADDING[topic] ?? forwards}`)
    }
  }
  return problems
}

/** docs/operations.md says how to recover. */
export async function findLogProblems(context: RunContext): Promise<LogProblem[]> {
  const found = await Promise.all([
    ...STAGES.map((stage) => positionProblems(context, stage)),
    ...TOPIC_NAMES.map((topic) => deletionProblems(context, topic)),
    ...TOPIC_NAMES.map((topic) => settingProblems(context, topic)),
    partitionProblems(context),
  ])
  return found.flat()
}
