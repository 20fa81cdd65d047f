// Converts between Confluent's framing on the broker and the single-object encoding that the rest of the code uses.
import { messageOf } from '@polarstream/core'
import * as confluent from '@polarstream/schemas/confluent'
import type {
  GroupHandlers,
  GroupMember,
  OutgoingRecord,
  Position,
  StoredRecord,
  Transport,
  Watch,
} from '@polarstream/transport'
import { retryWithBackoff } from '../outage.ts'
import { type RegistryOptions, SchemaRegistry } from './client.ts'

/** Names the schema of a record that we framed, so that a campaign can still be read if its registry is lost. */
const FINGERPRINT_HEADER = 'polarstream-schema'

/** A record whose schema id the registry could not resolve. Its value is as it was stored. */
export interface UnresolvedRecord extends StoredRecord {
  schemaProblem: string
}

/** Without a registry it writes records unchanged, and converts only those that carry our header. */
export class FramingTransport implements Transport {
  readonly #closing = new AbortController()
  readonly #registry: SchemaRegistry | undefined
  #framed: Promise<unknown> = Promise.resolve()

  constructor(
    private readonly inner: Transport,
    /** A large checkpoint is stored as Fragment messages, but no other tool reads those, so they are not framed. */
    private readonly checkpointTopics: ReadonlySet<string>,
    options?: RegistryOptions,
  ) {
    this.#registry = options && new SchemaRegistry(options, this.#closing.signal)
  }

  get name() {
    return this.inner.name
  }

  /** Lets other tools find every subject before its first message. A failure is returned as a warning. */
  async registerSchemas(): Promise<string[]> {
    const schemas = confluent.CURRENT_FINGERPRINTS.flatMap(
      (fingerprint) => confluent.registrySchemaOf(fingerprint) ?? [],
    )
    try {
      for (const schema of schemas) await this.#registry?.idOf(schema)
      return []
    } catch (error) {
      return [messageOf(error)]
    }
  }

  async send(records: OutgoingRecord[]): Promise<void> {
    const registry = this.#registry
    if (!registry) return this.inner.send(records)
    // A call that waits for the registry must not be overtaken by a later one.
    const framed = this.#framed.then(() => this.#frame(registry, records))
    this.#framed = framed.catch(() => {})
    return this.inner.send(await framed)
  }

  async #frame(registry: SchemaRegistry, records: OutgoingRecord[]): Promise<OutgoingRecord[]> {
    const framed: OutgoingRecord[] = []
    for (const record of records) {
      const fingerprint = this.checkpointTopics.has(record.topic) ? undefined : confluent.fingerprintIn(record.value)
      const schema = fingerprint ? confluent.registrySchemaOf(fingerprint) : undefined
      if (schema) {
        const value = confluent.toConfluent(record.value as Buffer, await registry.idOf(schema))
        framed.push({ ...record, value, headers: { [FINGERPRINT_HEADER]: schema.fingerprint } })
      } else framed.push(record)
    }
    return framed
  }

  async #unframe(records: StoredRecord[]): Promise<StoredRecord[]> {
    const converted: (StoredRecord | UnresolvedRecord)[] = []
    for (const record of records) {
      const id = confluent.schemaIdIn(record.value)
      const named = record.headers?.[FINGERPRINT_HEADER] ?? ''
      const resolution =
        id && (/^[0-9a-f]{16}$/.test(named) ? { fingerprint: named } : await this.#registry?.resolve(id))
      if (!resolution) converted.push(record)
      else if ('problem' in resolution) converted.push({ ...record, schemaProblem: resolution.problem })
      else
        converted.push({ ...record, value: confluent.toSingleObject(record.value as Buffer, resolution.fingerprint) })
    }
    return converted
  }

  async *read(...range: Parameters<Transport['read']>): AsyncIterable<StoredRecord[]> {
    for await (const records of this.inner.read(...range)) yield await this.#unframe(records)
  }

  watch(starts: Position[]): Watch {
    return this.inner.watch(starts)
  }

  /** A batch waits for as long as the registry is unavailable. */
  async join(group: string, topics: string[], handlers: GroupHandlers): Promise<GroupMember> {
    const leaving = new AbortController()
    const signal = AbortSignal.any([leaving.signal, this.#closing.signal])
    const member = await this.inner.join(group, topics, {
      ...handlers,
      onBatch: async (batch) => {
        const records = await retryWithBackoff(() => this.#unframe(batch.records), {
          signal,
          onOutage: handlers.onOutage,
        }).catch((error) => (signal.aborted ? undefined : Promise.reject(error)))
        if (records) await handlers.onBatch({ ...batch, records })
      },
    })
    return {
      commit: (offsets) => member.commit(offsets),
      close() {
        leaving.abort()
        return member.close()
      },
    }
  }

  close(): Promise<void> {
    this.#closing.abort()
    return this.inner.close()
  }
}
