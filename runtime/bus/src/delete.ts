// Deletes a campaign or one of its analyses. deletions.ts explains what that means on Kafka.
import type { Deletion } from '@polarstream/schemas'
import { SINKS, STAGES, type Topic } from '@polarstream/topology'
import { type RunContext, withRetry } from './context.ts'
import { dismissDeadLetters, readDeadLetters } from './dead-letter-log.ts'
import { ownerOf } from './dead-letters.ts'
import { analysisOf, DELETIONS_MAX_AGE_MS, type DeletionNote, storeDeletionNote } from './deletions.ts'
import { campaignKeyPrefix } from './ledger/agent-ledger.ts'
import { pause } from './outage.ts'
import { TopicReader } from './partition-reader.ts'
import { Publisher } from './publisher.ts'
import { readRecords } from './records.ts'
import { pipelineLag } from './status.ts'

const RESULT_TOPICS: Topic[] = ['locations', 'areas', 'progress']
const MOST_ROUNDS = 4
/** How long to wait for a running service that makes no progress. */
const STALL_MS = 20_000
const POLL_MS = 250

export interface DeletionOutcome {
  /** The services that have not applied the deletion yet. They do so when they next run. */
  pending: string[]
  /** An agent or a replay was still sending messages of the deleted campaign or analysis. */
  stillArriving: boolean
}

async function endsOf(context: RunContext, topics: Topic[]): Promise<Pick<DeletionNote, 'before' | 'untilMs'>> {
  const before: DeletionNote['before'] = {}
  let untilMs = 0
  for (const topic of topics) {
    const ranges = await withRetry(context, () => context.bus.ranges(topic))
    before[topic] = ranges.map(({ high }) => high)
    // The note's own time would do, if the clocks of all brokers agreed.
    for (const { partition, low, high } of ranges) {
      for await (const { timestampMs } of readRecords(context, topic, partition, Math.max(low, high - 1), high)) {
        untilMs = Math.max(untilMs, timestampMs)
      }
    }
  }
  return { before, untilMs }
}

/** Waits until a service has processed all that is stored now. False if it does not run, or stalls. */
async function catchesUp(context: RunContext, name: string): Promise<boolean> {
  const { bus } = context
  const partitionsNow = async () => (await pipelineLag(bus, [name])).flatMap(({ partitions }) => partitions)
  const ends = (await partitionsNow()).map(({ position, lag }) => position + lag)
  let last = { left: Infinity, atMs: 0 }
  do {
    const left = (await partitionsNow()).reduce(
      (sum, { position }, at) => sum + Math.max(0, (ends[at] ?? 0) - position),
      0,
    )
    if (left === 0) return true
    if (left < last.left) last = { left, atMs: performance.now() }
    if ((await bus.admin.describeGroup(bus.nameOf(name))).members.length === 0) return false
  } while (performance.now() - last.atMs < STALL_MS && (await pause(POLL_MS, context.signal)))
  return false
}

async function hasArrivedSince(context: RunContext, { campaign, analysis, before }: DeletionNote): Promise<boolean> {
  for (const [topic, starts] of Object.entries(before)) {
    for await (const { message } of new TopicReader(context, topic as Topic).fresh(starts)) {
      const isOurs = ownerOf(message).campaign === campaign && (analysis === null || analysisOf(message) === analysis)
      if (isOurs && message.type !== 'Deletion') return true
    }
  }
  return false
}

/** In a compacted topic, the broker erases a record some time after a tombstone has been stored under its key. */
async function eraseKeys(context: RunContext, topic: Topic, prefix: string): Promise<void> {
  const { bus } = context
  for (const { partition, low, high } of await withRetry(context, () => bus.ranges(topic))) {
    const keys = new Set<string>()
    for await (const { key, value } of readRecords(context, topic, partition, low, high)) {
      if (key?.startsWith(prefix)) value ? keys.add(key) : keys.delete(key)
    }
    await new Publisher(bus).send([...keys].map((key) => ({ topic: bus.nameOf(topic), partition, key, value: null })))
  }
}

/** It may be run again after an interruption. */
export async function deleteStored(context: RunContext, deletion: Deletion): Promise<DeletionOutcome> {
  const { campaign, analysis } = deletion
  const topics = [...(analysis === null ? STAGES.map(({ input }) => input) : []), ...RESULT_TOPICS]
  const services = [...(analysis === null ? STAGES : []), ...SINKS.filter(({ grouped }) => grouped)].map(
    ({ name }) => name,
  )
  const outcome: DeletionOutcome = { pending: [], stillArriving: true }
  // Work that was in progress is written after the note, so the note is renewed until no more messages arrive.
  for (let round = 0; outcome.stillArriving && round < MOST_ROUNDS; round++) {
    const note = { ...deletion, ...(await endsOf(context, topics)) }
    await storeDeletionNote(context, note)
    await new Publisher(context.bus).publish([{ type: 'Deletion', body: deletion }])
    await pause(DELETIONS_MAX_AGE_MS, context.signal)
    outcome.pending = []
    for (const name of services) if (!(await catchesUp(context, name))) outcome.pending.push(name)
    outcome.stillArriving = await hasArrivedSince(context, note)
  }
  const letters = (await readDeadLetters(context)).filter((letter) => letter.campaign === campaign)
  await dismissDeadLetters(
    context,
    letters.filter((letter) => analysis === null || letter.analysis === analysis),
  )
  // Last, because an agent that is watching sends again whatever the ledger lacks.
  if (analysis === null) await eraseKeys(context, 'agent-ledger', campaignKeyPrefix(campaign))
  return outcome
}
