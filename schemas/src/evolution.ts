// Messages gain fields with defaults. These functions keep such fields from changing what is stored or compared.
import { type Field, type NamedSchema, namedTypesOf, type RecordSchema, type Schema } from './avro-schema.ts'
import { CURRENT_SCHEMAS, OLDER_SCHEMAS } from './generated/schemas.ts'
import type { MessageBodies } from './generated/types.ts'
import type { MessageType } from './message.ts'

/** The fingerprints of the first release's Take, Snapshot, Sweep and LocationResult. */
const FIRST_RELEASE = ['19cba47231f2debc', '25a82f073ff400c4', '6ae311e1e21fdd7d', '967c46585d73e0c6']

type Fields = Record<string, unknown>
type Entries = [Field, unknown][]

/** Compares the records of today's schemas with those of the first release. */
export class SchemaHistory {
  readonly #named: Map<string, NamedSchema>
  /** As `Record.field`. */
  readonly #firstFields = new Set<string>()

  constructor(current: RecordSchema[], first: RecordSchema[]) {
    this.#named = namedTypesOf(current)
    for (const schema of namedTypesOf(first).values()) {
      if (schema.type === 'record')
        for (const { name } of schema.fields) this.#firstFields.add(`${schema.name}.${name}`)
    }
  }

  /** A copy in which every missing field, at any depth, has its default. */
  withDefaults(type: string, body: unknown): unknown {
    return this.#rebuild(type, body, (_, entries) => entries)
  }

  /**
   * A copy without the fields that were added after the first release and are at their default. With the order
   * `schema`, equal messages give equal JSON, and that JSON is what the first release made of a decoded message.
   */
  withoutAddedDefaults(type: string, body: unknown, order: 'schema' | 'given' = 'schema'): unknown {
    return this.#rebuild(type, body, (record, entries, given) => {
      const kept = entries.filter((entry) => !this.#isAdded(record, entry[0]) || !this.#isDefault(entry))
      const names = Object.keys(given)
      return order === 'schema' ? kept : kept.sort(([a], [b]) => names.indexOf(a.name) - names.indexOf(b.name))
    })
  }

  /** The message's own fields that were added after the first release and are not at their default. */
  addedFields(type: string, body: unknown): [string, unknown][] {
    const record = this.#named.get(type) as RecordSchema
    return record.fields.flatMap((field): [string, unknown][] => {
      const value = (body as Fields)[field.name]
      if (value === undefined || !this.#isAdded(record, field) || this.#isDefault([field, value])) return []
      return [[field.name, this.#rebuild(field.type, value, (_, all) => all.filter((one) => !this.#isDefault(one)))]]
    })
  }

  /** The number of such fields at any depth. */
  countAddedFields(type: string, body: unknown): number {
    let count = 0
    this.#rebuild(type, body, (record, entries) => {
      count += entries.filter((entry) => this.#isAdded(record, entry[0]) && !this.#isDefault(entry)).length
      return entries
    })
    return count
  }

  #isAdded(record: RecordSchema, field: Field): boolean {
    return !this.#firstFields.has(`${record.name}.${field.name}`)
  }

  #isDefault([field, value]: Entries[number]): boolean {
    if (!('default' in field)) return false
    if (value instanceof Uint8Array) return value.length === 0 && field.default === ''
    const text = (one: unknown) =>
      JSON.stringify(
        this.#rebuild(field.type, one, (_, all) => all),
        (_, part) => (typeof part === 'number' && !Number.isFinite(part) ? String(part) : part),
      )
    const simple = value === null || typeof value !== 'object' || field.default === null
    return simple ? value === field.default : text(value) === text(field.default)
  }

  /** Copies a value. `choose` gets the fields of each record, with defaults filled in, and returns those to keep. */
  #rebuild(
    given: Schema,
    value: unknown,
    choose: (record: RecordSchema, entries: Entries, given: Fields) => Entries,
  ): unknown {
    if (value === null || typeof value !== 'object' || value instanceof Uint8Array) return value
    const schema = this.#resolve(given, value)
    const copy = (type: Schema, part: unknown) => this.#rebuild(type, part, choose)
    if (schema && 'items' in schema) return (value as unknown[]).map((item) => copy(schema.items, item))
    const fields = value as Fields
    if (schema && 'values' in schema) {
      const keys = Object.keys(fields).sort()
      return Object.fromEntries(keys.map((key) => [key, copy(schema.values as Schema, fields[key])]))
    }
    if (!schema || !('fields' in schema)) return value
    const entries = schema.fields.map((field): Entries[number] => {
      const missing = field.type === 'bytes' ? new Uint8Array() : field.default
      return [field, fields[field.name] === undefined ? missing : fields[field.name]]
    })
    return Object.fromEntries(
      choose(schema, entries, fields).map(([field, one]) => [field.name, copy(field.type, one)]),
    )
  }

  /** The array, map or record that describes an object. Of a union, it is the branch that fits. */
  #resolve(schema: Schema, value: object): Exclude<Schema, string | Schema[]> | undefined {
    if (typeof schema === 'string') return this.#named.get(schema)
    if (!Array.isArray(schema)) return schema
    const branches = schema.map((branch) => this.#resolve(branch, value))
    return branches.find((one) => one && one.type !== 'enum' && (one.type === 'array') === Array.isArray(value))
  }
}

let shared: SchemaHistory | undefined

function history(): SchemaHistory {
  const all = { ...OLDER_SCHEMAS, ...CURRENT_SCHEMAS }
  const first = () => FIRST_RELEASE.map((fingerprint) => all[fingerprint])
  shared ??= new SchemaHistory(Object.values(CURRENT_SCHEMAS), first())
  return shared
}

/** For a message that was stored as JSON, perhaps by an older release. */
export const withDefaults = <T extends MessageType>(type: T, body: MessageBodies[T]) =>
  history().withDefaults(type, body) as MessageBodies[T]

/** JSON to digest. It depends neither on the order of keys, unless asked, nor on fields at their default. */
export const canonicalJson = (type: 'Take', body: MessageBodies['Take'], order?: 'given'): string =>
  JSON.stringify(history().withoutAddedDefaults(type, body, order))

/** See `SchemaHistory.addedFields`. */
export const addedFields = <T extends 'Snapshot' | 'Sweep'>(type: T, body: MessageBodies[T]) =>
  history().addedFields(type, body)

/** See `SchemaHistory.countAddedFields`. */
export const countAddedFields = (type: 'LocationResult', body: MessageBodies['LocationResult']): number =>
  history().countAddedFields(type, body)
