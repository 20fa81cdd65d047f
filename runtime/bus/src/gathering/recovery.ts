// Brings a partition's checkpoint back in line with its input after the broker has lost or deleted records.
// Reading a message twice is harmless, so the states are kept and only the position goes back.
import { counted } from '@polarstream/core'
import type { Topic } from '@polarstream/topology'
import type { OutgoingRecord, PartitionRange } from '@polarstream/transport'
import type { RunContext } from '../context.ts'
import { NO_OWNER, type Refusal } from '../dead-letters.ts'
import { firstOffsetAfter, isReplaced, lostTailText, StaleStateError } from '../lost-tail.ts'
import { refOf } from '../message-store.ts'
import type { Outbox } from '../outbox.ts'
import { type Changelog, catchUp } from './changelog.ts'
import { byAge, POSITION_KEY } from './changelog-index.ts'

/** A stage goes back this much further than the broker's timestamps ask for, in case a clock was set back. */
const CLOCK_MARGIN_MS = 600_000

/** Moves the stored position back to `asOf`. The old position goes last, so that a crash leaves the work to be done again. */
export async function rewind(context: RunContext, outbox: Outbox, changelog: Changelog, asOf: number): Promise<void> {
  const { index } = changelog
  const replaced: OutgoingRecord[] = []
  for (const [key, versions] of index.versions) {
    const current = index.current(key)
    if (key === POSITION_KEY) continue
    if (!current || current.asOf <= asOf) {
      replaced.push(
        ...changelog.tombstonesOf(
          key,
          versions.filter((version) => version.asOf > asOf),
        ),
      )
      continue
    }
    const keyState = await changelog.load(key)
    if (keyState) outbox.add(changelog.stateRecords(key, keyState, asOf))
    const others = versions.filter((version) => !keyState || byAge(version, { ...current, asOf }) !== 0)
    replaced.push(...changelog.tombstonesOf(key, others))
    await outbox.waitForRoom()
  }
  const later = index.versions.get(POSITION_KEY)?.filter((version) => version.asOf > asOf) ?? []
  const { computation, schemas } = index.lastPosition?.notes ?? {}
  outbox.addAfter([...replaced, ...changelog.positionRecords(asOf, { computation, schemas })])
  outbox.addAfter(changelog.tombstonesOf(POSITION_KEY, later))
  await outbox.flush()
  await catchUp(context, [changelog])
}

function lossOf(topic: Topic, partition: number, offset: number, code: string, reason: string): Refusal {
  return { ...NO_OWNER, topic, ref: refOf(partition, [offset]), value: null, code, reason }
}

/** The dead letter for records that were deleted before the stage had read them. */
export function expiredRecords(
  { bus }: RunContext,
  topic: Topic,
  { partition, low }: PartitionRange,
  position: number,
) {
  const what = `the broker deleted ${counted(low - position, 'record')} of ${bus.nameOf(topic)}, partition ${partition}, before they were read`
  return lossOf(topic, partition, position, 'RECORDS_EXPIRED', `${what}; check its retention, and send the files again`)
}

/** If the input has lost records that the checkpoint has seen: the offset to go back to, and the dead letter. */
export async function findLostTail(context: RunContext, topic: Topic, changelog: Changelog, high: number) {
  const { partition, position } = changelog
  const { lastRecord, writtenMs = 0 } = changelog.index.lastPosition?.notes ?? {}
  if (position <= high && !(lastRecord && (await isReplaced(context, topic, partition, lastRecord)))) return undefined
  const seenUntilMs = lastRecord?.timestampMs ?? writtenMs
  const asOf = Math.min(position - 1, await firstOffsetAfter(context, topic, partition, seenUntilMs - CLOCK_MARGIN_MS))
  const until = new Date(seenUntilMs).toISOString()
  const reason = `${lostTailText(context, topic, partition)}, from just before ${until}; send the files of that time again`
  // The letter is filed under the checkpoint, because each lost offset may get a letter of its own.
  return { asOf, letter: lossOf(changelog.topic, partition, position, 'RECORDS_LOST', reason) }
}

/** Reads a member's changelogs, and throws if they are no longer as it has left them. All its records must be acknowledged. */
export async function catchUpOwn(context: RunContext, changelogs: Changelog[]): Promise<void> {
  const { bus } = context
  await catchUp(context, changelogs)
  for (const { topic, partition, home, intactPosition } of changelogs) {
    if (intactPosition !== undefined) throw new StaleStateError(lostTailText(context, topic, home))
    if (home !== partition % bus.partitions(topic)) {
      throw new StaleStateError(`partitions were added to ${bus.nameOf(topic)}`)
    }
  }
}

/** Withdraws the checkpoints that depend on earlier ones which the broker has lost. */
export async function repairChangelogs(context: RunContext, outbox: Outbox, changelogs: Changelog[]): Promise<void> {
  await outbox.flush()
  await catchUp(context, changelogs)
  for (const changelog of changelogs) {
    const { intactPosition = Infinity, position } = changelog
    if (intactPosition < position) await rewind(context, outbox, changelog, intactPosition)
  }
}
