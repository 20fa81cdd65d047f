// Decides which dead letters of a location are resolved by a later message.
import type { DeadLetter } from '@polarstream/schemas'
import { typeOfHeader } from '@polarstream/schemas/codec'
import { routeOf } from '@polarstream/topology'
import type { RunContext } from '../context.ts'
import type { Arrival } from '../intake.ts'
import { MessageStore, parseRef, refOf, unlessGone } from '../message-store.ts'
import { TOPIC_NAMES } from '../topics.ts'
import type { Handled } from './processor.ts'

/** With these codes the message could not be used, and a valid one with the same key can replace it. */
const REPLACEABLE = ['MESSAGE_MALFORMED', 'MESSAGE_OVERSIZED', 'MESSAGE_MISPLACED', 'STAGE_FAILED', 'NOT_FOUND']

/** What the refused record says about itself. */
interface Refused {
  key: string
  /** Set if it is a valid Take. */
  revision?: number
}

/** The number of the take in a record's key, or NaN. The ids before it may hold slashes. */
function takeIn(key: string | undefined, { campaign, location }: DeadLetter): number {
  const ids = `${campaign}/${location}/`
  return key?.startsWith(ids) ? Number.parseInt(key.slice(ids.length), 10) : NaN
}

export class ResolvedLetters {
  /** Each refused record is read once. */
  readonly #refused = new WeakMap<DeadLetter, Refused | undefined>()

  constructor(private readonly context: RunContext) {}

  /** `letter` and `arrival` are of the same campaign and location. */
  async isResolved(letter: DeadLetter, { message, ref }: Arrival, { completed }: Handled): Promise<boolean> {
    const route = routeOf(message)
    const { partition, offsets } = parseRef(ref)
    const isSamePartition = letter.topic === this.context.bus.nameOf(route.topic) && letter.partition === partition
    if (isSamePartition && Number(letter.offset) >= Math.max(...offsets)) return false
    // A whole retake replaces everything of the earlier takes.
    const take = completed && (message.type === 'Take' || message.type === 'Sweep') ? message.body.take : 1
    if (take > 1 && takeIn((await this.#read(letter))?.key, letter) < take) return true
    if (letter.code === 'MESSAGE_CONFLICT' && message.type === 'Take' && isSamePartition) {
      const refused = await this.#read(letter)
      return refused?.key === route.key && message.body.revision > (refused.revision ?? Infinity)
    }
    if (!REPLACEABLE.includes(letter.code) || (await this.#read(letter))?.key !== route.key) return false
    // Only a Take can replace a Take. The header identifies a Take even if the rest cannot be read.
    return typeOfHeader(letter.head) === 'Take' ? message.type === 'Take' : completed
  }

  async #read(letter: DeadLetter): Promise<Refused | undefined> {
    const topic = TOPIC_NAMES.find((name) => this.context.bus.nameOf(name) === letter.topic)
    if (this.#refused.has(letter) || !topic || letter.code === 'MESSAGE_LOST') return this.#refused.get(letter)
    const store = new MessageStore(this.context, topic, 0)
    const ref = refOf(letter.partition, [Number(letter.offset)])
    const record = await unlessGone(() => store.firstRecord(ref))
    const [message] = letter.code === 'MESSAGE_CONFLICT' ? await store.loadExisting([ref]) : []
    const revision = message?.type === 'Take' ? message.body.revision : undefined
    this.#refused.set(letter, record?.key ? { key: record.key, revision } : undefined)
    return this.#refused.get(letter)
  }
}
