import { type MessageRef, PolarstreamError } from '@polarstream/core'
import { type Fragment, type Message, MessageError } from '@polarstream/schemas'
import { decodeMessage } from '@polarstream/schemas/codec'
import type { Topic, WholeMessage } from '@polarstream/topology'
import type { StoredRecord } from '@polarstream/transport'
import type { RunContext } from './context.ts'
import { join } from './fragments.ts'
import { readRecords } from './records.ts'
import type { UnresolvedRecord } from './schema-registry/framing.ts'

/** What a cached message costs beside its bytes. */
const ENTRY_BYTES = 1024
/** Records this near each other are fetched in one request. */
const NEAR_OFFSETS = 4

/** A message that came as fragments has several offsets. Refs are stored in checkpoints, so their form must stay. */
export const refOf = (partition: number, offsets: number[]): MessageRef => `${partition}:${offsets.join('+')}`

export function parseRef(ref: MessageRef): { partition: number; offsets: number[] } {
  const [partition, offsets] = ref.split(':')
  return { partition: Number(partition), offsets: offsets.split('+').map(Number) }
}

/** Throws a MessageError for a record that holds no valid message. */
export function decodeRecord(record: StoredRecord | UnresolvedRecord): Message {
  const { value, unreadable, damaged } = record
  if (unreadable) throw new MessageError(damaged ? 'MESSAGE_MALFORMED' : 'MESSAGE_OVERSIZED', unreadable)
  if ('schemaProblem' in record) throw new MessageError('MESSAGE_UNKNOWN_SCHEMA', record.schemaProblem)
  if (!value) throw new MessageError('MESSAGE_MALFORMED', 'it has no value')
  return decodeMessage(value)
}

interface Entry {
  value: Buffer
  message: Message
}

/** One topic's messages by reference: the recent ones from memory, the others from the broker. */
export class MessageStore {
  readonly #cache = new Map<MessageRef, Entry>()
  /** Those kept since the last `detach`. */
  readonly #views = new Set<Entry>()
  #cachedBytes = 0

  constructor(
    private readonly context: RunContext,
    readonly topic: Topic,
    private readonly limitBytes = 96 * 1024 * 1024,
  ) {}

  /** Caches a message. If the cache is full, the oldest messages are dropped. */
  keep(ref: MessageRef, value: Buffer, message: Message): void {
    this.release([ref])
    const entry = { value, message }
    this.#cache.set(ref, entry)
    if (value.buffer.byteLength > value.length + ENTRY_BYTES) this.#views.add(entry)
    this.#cachedBytes += value.length + ENTRY_BYTES
    for (const oldest of this.#cache.keys()) {
      if (this.#cachedBytes <= this.limitBytes) break
      this.release([oldest])
    }
  }

  release(refs: Iterable<MessageRef> = this.#cache.keys()): void {
    for (const ref of refs) {
      const entry = this.#cache.get(ref)
      if (!entry) continue
      this.#cachedBytes -= entry.value.length + ENTRY_BYTES
      this.#views.delete(entry)
      this.#cache.delete(ref)
    }
  }

  /**
   * Copies the cached messages out of their fetch responses. Otherwise one message would keep a whole response in
   * memory.
   */
  detach(): void {
    for (const entry of this.#views) Object.assign(entry, detached(entry.value))
    this.#views.clear()
  }

  /** Throws NOT_FOUND if one of the messages is no longer stored. */
  async load(refs: MessageRef[]): Promise<Message[]> {
    return (await this.loadExisting(refs)).map((message, at) => message ?? this.#missing(refs[at]))
  }

  /** Gives undefined where a reference no longer leads to a valid message. */
  async loadExisting(refs: MessageRef[]): Promise<(Message | undefined)[]> {
    const found = new Map(refs.map((ref) => [ref, this.#cache.get(ref)?.message]))
    const missing = refs.filter((ref) => !found.get(ref))
    const singles = missing.map(parseRef).filter(({ offsets }) => offsets.length === 1)
    for (const partition of new Set(singles.map((place) => place.partition))) {
      const offsets = singles.flatMap((place) => (place.partition === partition ? place.offsets : []))
      for await (const { offset, value } of this.#fetch(partition, offsets)) {
        const message = await unlessGone(async () => detached(value ?? Buffer.alloc(0)).message)
        // A message may also have come as one fragment, which is assembled below.
        if (message?.type === 'Fragment') found.delete(refOf(partition, [offset]))
        else found.set(refOf(partition, [offset]), message)
      }
    }
    for (const ref of missing.filter((ref) => !found.has(ref) || parseRef(ref).offsets.length > 1)) {
      found.set(ref, await unlessGone(async () => (await this.assemble(ref)).message))
    }
    return refs.map((ref) => found.get(ref))
  }

  /** The JSON value of one record or of several fragments. With `key`, the first record must have that key. */
  async json(ref: MessageRef, key?: string): Promise<unknown> {
    const first = await this.firstRecord(ref)
    if (!first.value || (key !== undefined && first.key !== key)) this.#missing(ref)
    const value = parseRef(ref).offsets.length > 1 ? await this.joined(ref) : first.value
    return JSON.parse(value.toString())
  }

  /** The message whose fragments `ref` names. Throws a MessageError if they make none. */
  async assemble(ref: MessageRef): Promise<{ value: Buffer; message: WholeMessage }> {
    const value = await this.joined(ref)
    const message = decodeMessage(value)
    if (message.type === 'Fragment') throw new MessageError('MESSAGE_MALFORMED', 'its fragments make another fragment')
    return { value, message }
  }

  /** The bytes whose fragments `ref` names. */
  joined(ref: MessageRef): Promise<Buffer> {
    return join(this.#slices(ref))
  }

  /** The value of the first record that `ref` names. */
  async firstValue(ref: MessageRef): Promise<Buffer> {
    const { partition, offsets } = parseRef(ref)
    const cached = this.#cache.get(refOf(partition, [offsets[0]]))?.value
    return cached ?? (await this.firstRecord(ref)).value ?? this.#missing(ref)
  }

  async firstRecord(ref: MessageRef): Promise<StoredRecord> {
    const { partition, offsets } = parseRef(ref)
    for await (const record of this.#fetch(partition, [offsets[0]])) return record
    return this.#missing(ref)
  }

  async *#slices(ref: MessageRef): AsyncIterable<Fragment> {
    const { partition, offsets } = parseRef(ref)
    for (const offset of offsets) {
      const slice = refOf(partition, [offset])
      const { type, body } = decodeMessage(await this.firstValue(slice))
      yield type === 'Fragment' ? body : this.#missing(slice)
      this.release([slice])
    }
  }

  async *#fetch(partition: number, offsets: number[]): AsyncIterable<StoredRecord> {
    const wanted = new Set(offsets)
    const sorted = [...wanted].sort((a, b) => a - b)
    for (let first = 0, last = 0; first < sorted.length; first = ++last) {
      while (sorted[last + 1] - sorted[last] <= NEAR_OFFSETS) last++
      for await (const record of readRecords(this.context, this.topic, partition, sorted[first], sorted[last] + 1)) {
        if (wanted.delete(record.offset)) yield record
      }
    }
  }

  #missing(ref: MessageRef): never {
    const { partition, offsets } = parseRef(ref)
    const place = `offset ${offsets[0]} of ${this.context.bus.nameOf(this.topic)}, partition ${partition},`
    throw new PolarstreamError('NOT_FOUND', `${place} is needed but no longer stored; check the topic's retention`)
  }
}

function detached(view: Buffer): Entry {
  const value = Buffer.allocUnsafeSlow(view.length)
  view.copy(value)
  return { value, message: decodeMessage(value) }
}

/** Whether an error of `load` says that the message is no longer there, as opposed to a failure of the broker. */
export const isGone = (error: unknown): error is MessageError | PolarstreamError =>
  error instanceof MessageError || (error instanceof PolarstreamError && error.code === 'NOT_FOUND')

/** Undefined if the message that `load` needs is no longer there. */
export const unlessGone = <T>(load: () => Promise<T>): Promise<T | undefined> =>
  load().catch((error) => (isGone(error) ? undefined : Promise.reject(error)))
