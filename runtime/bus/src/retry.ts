// Gives a refused message another chance. It is appended to its topic again, so a stage handles it like any other
// message, and its dead letter is cleared only after that. A crash in between makes a duplicate, which is harmless.
import { PolarstreamError } from '@polarstream/core'
import type { DeadLetter, Fragment } from '@polarstream/schemas'
import { isKnownFingerprint } from '@polarstream/schemas/codec'
import { routeOf, type Topic } from '@polarstream/topology'
import type { OutgoingRecord, StoredRecord } from '@polarstream/transport'
import { type RunContext, withRetry } from './context.ts'
import { dismissDeadLetters } from './dead-letter-log.ts'
import { type Assembly, addSlice, assemblyKey } from './fragments.ts'
import { decodeRecord, MessageStore, refOf } from './message-store.ts'
import { Publisher } from './publisher.ts'
import { readRecords } from './records.ts'
import { TOPIC_NAMES } from './topics.ts'

/** The offset in such a letter may hold another message by now. */
const LOSSES = ['MESSAGE_LOST', 'RECORDS_LOST', 'RECORDS_EXPIRED']

/** Whether the letter is about a schema that its writer did not know, but that this release knows. */
export function isReadableNow({ code, reason }: DeadLetter): boolean {
  // The letter's `head` would not do: for a message in fragments, it holds the header of a fragment.
  const fingerprint = /fingerprint ([0-9a-f]{16})/.exec(reason)?.[1]
  return code === 'MESSAGE_UNKNOWN_SCHEMA' && isKnownFingerprint(fingerprint ?? '')
}

function fragmentIn(record: StoredRecord): Fragment | undefined {
  try {
    const message = decodeRecord(record)
    return message.type === 'Fragment' ? message.body : undefined
  } catch {
    return undefined
  }
}

/** A letter names one slice. The others may lie anywhere in the partition, but are usually near, so it searches outwards. */
async function findSlices(context: RunContext, topic: Topic, partition: number, offset: number, known: Fragment) {
  const { low, high } = (await withRetry(context, () => context.bus.ranges(topic)))[partition]
  const assembly: Assembly = {}
  let offsets = addSlice(assembly, known, offset)
  const search = async (from: number, to: number) => {
    if (offsets) return
    for await (const record of readRecords(context, topic, partition, Math.max(low, from), Math.min(high, to))) {
      const fragment = fragmentIn(record)
      if (fragment && assemblyKey(fragment) === assemblyKey(known))
        offsets = addSlice(assembly, fragment, record.offset)
      if (offsets) return
    }
  }
  for (let near = 0, far = known.count; !offsets; near = far, far *= 2) {
    if (offset - near <= low && offset + 1 + near >= high) {
      throw new PolarstreamError('NOT_FOUND', 'some of its fragments are no longer stored; send it again')
    }
    await search(offset + 1 + near, offset + 1 + far)
    await search(offset - far, offset - near)
  }
  return offsets
}

/** The records that append a letter's message to the topic where it belongs. Throws if it is gone or still unreadable. */
export async function recordsForRetry(context: RunContext, letter: DeadLetter): Promise<OutgoingRecord[]> {
  const { bus } = context
  const { partition } = letter
  const offset = Number(letter.offset)
  const topic = TOPIC_NAMES.find((name) => bus.nameOf(name) === letter.topic)
  if (LOSSES.includes(letter.code)) throw new PolarstreamError('NOT_FOUND', 'the broker has lost it; send it again')
  if (!topic) throw new PolarstreamError('NOT_FOUND', `${letter.topic} is not a topic of this installation`)
  for await (const record of readRecords(context, topic, partition, offset, offset + 1)) {
    const first = decodeRecord(record)
    const offsets = first.type === 'Fragment' ? await findSlices(context, topic, partition, offset, first.body) : []
    const { message, value } =
      first.type === 'Fragment'
        ? await new MessageStore(context, topic, 0).assemble(refOf(partition, offsets))
        : { message: first, value: Buffer.from(record.value as Buffer) }
    return new Publisher(bus).place(routeOf(message), value)
  }
  throw new PolarstreamError('NOT_FOUND', `it is no longer stored in ${letter.topic}; send it again`)
}

/** Throws a MessageError if the message still cannot be read, and NOT_FOUND if it has expired. The letter then stays. */
export async function retryDeadLetter(context: RunContext, letter: DeadLetter): Promise<void> {
  const records = await recordsForRetry(context, letter)
  await withRetry(context, () => context.bus.transport.send(records))
  await dismissDeadLetters(context, [letter])
}
