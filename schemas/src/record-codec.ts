// Encodes and decodes the record of a message field by field. avsc does the work, except for the sample fields:
// it would copy those, so they are passed as views.
import avro from 'avsc'
import { type NamedSchema, namedTypesOf, type RecordSchema, type Schema } from './avro-schema.ts'
import { MessageError } from './message.ts'
import { FORBIDDEN_MAP_KEY, LONG_LIMIT, Scanner } from './scan.ts'

type Fields = Record<string, unknown>

/** avsc wants Buffers for bytes, but worker threads deliver plain Uint8Arrays. */
export const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)

/** A sample field is a field of the message itself, not of a nested record, that holds `bytes` or optional `bytes`. */
const holdsSamples = (type: Schema) => (Array.isArray(type) ? type[1] : type) === 'bytes'

function compiledFields(schema: RecordSchema): avro.types.Field[] {
  const type = avro.Type.forSchema(schema as avro.Schema, { wrapUnions: false, omitRecordMethods: true })
  return (type as avro.types.RecordType).fields
}

function readSamples(scanner: Scanner, type: Schema): Uint8Array | null {
  return Array.isArray(type) && scanner.branch(type) === 'null' ? null : scanner.view()
}

/**
 * Reads a record of the schema `written`, from `start` to the end of `bytes`, as a record of the schema `current`.
 * Fields that the writer did not know get their defaults. Throws if the two schemas are incompatible.
 */
export function recordReader(written: RecordSchema, current: RecordSchema): (bytes: Buffer, start: number) => Fields {
  const named = namedTypesOf([written])
  const currentFields = compiledFields(current)
  const writtenFields = written === current ? currentFields : compiledFields(written)
  const added = currentFields.filter(({ name }) => !written.fields.some((field) => field.name === name))
  for (const field of added) {
    if (field.defaultValue() === undefined) throw new Error(`${current.name}.${field.name} is new, and has no default`)
  }

  const steps = written.fields.map(({ name, type }, index) => {
    const at = currentFields.findIndex((field) => field.name === name)
    if (at < 0) return (scanner: Scanner) => scanner.skip(type)
    const target = currentFields[at].type
    const resolver = written === current ? undefined : target.createResolver(writtenFields[index].type)
    const asView = holdsSamples(type) && holdsSamples(current.fields[at].type)
    return (scanner: Scanner, bytes: Buffer, body: Fields) => {
      if (asView) body[name] = readSamples(scanner, type)
      else {
        // The scanner goes first, so that avsc sees only bytes that have been checked.
        const position = scanner.position
        scanner.skip(type)
        body[name] = target.decode(bytes, position, resolver).value
      }
    }
  })

  // Every body lists its keys in the order of the current schema, whichever schema wrote it.
  const blank = Object.fromEntries(currentFields.map(({ name }) => [name, undefined]))
  return (bytes, start) => {
    const scanner = new Scanner(bytes, start, named)
    const body: Fields = { ...blank }
    for (const step of steps) step(scanner, bytes, body)
    for (const field of added) body[field.name] = field.defaultValue()
    const extraBytes = bytes.length - scanner.position
    if (extraBytes > 0) throw new MessageError('MESSAGE_MALFORMED', `${extraBytes} bytes follow its end`)
    return body
  }
}

type Prepare = (value: unknown) => unknown

/** Makes Buffers of bytes, and refuses values that would not be read back. Returns nothing if a type needs neither. */
function preparerOf(schema: Schema, named: Map<string, NamedSchema>, path: string): Prepare | undefined {
  const refuse = (what: string): never => {
    throw new MessageError('MESSAGE_MALFORMED', `${path} ${what}`)
  }
  if (schema === 'bytes') return (value) => (value instanceof Uint8Array ? asBuffer(value) : value)
  if (schema === 'long') {
    return (value) => (Math.abs(value as number) < LONG_LIMIT ? value : refuse(`is ${value}; it must be within ±2^52`))
  }
  if (typeof schema === 'string') {
    const definition = named.get(schema)
    return definition && preparerOf(definition, named, path)
  }
  if (Array.isArray(schema)) {
    const prepare = preparerOf(schema[1], named, path)
    return prepare && ((value) => (value === null ? null : prepare(value)))
  }
  if (schema.type === 'enum') return undefined
  if (schema.type === 'array') {
    const prepare = preparerOf(schema.items, named, path)
    return prepare && ((value) => (value as unknown[]).map(prepare))
  }
  if (schema.type === 'map') {
    const prepare = preparerOf(schema.values, named, path) ?? ((value) => value)
    return (value) => {
      if (Object.hasOwn(value as Fields, FORBIDDEN_MAP_KEY)) refuse(`cannot have the key ${FORBIDDEN_MAP_KEY}`)
      return Object.fromEntries(Object.entries(value as Fields).map(([key, entry]) => [key, prepare(entry)]))
    }
  }
  const fields = schema.fields.flatMap(({ name, type }) => {
    const prepare = preparerOf(type, named, `${path}.${name}`)
    return prepare ? [{ name, prepare }] : []
  })
  if (fields.length === 0) return undefined
  return (value) => {
    const copy = { ...(value as Fields) }
    for (const { name, prepare } of fields) if (copy[name] !== undefined) copy[name] = prepare(copy[name])
    return copy
  }
}

/** In a union of null and bytes, this index of the second branch comes before the bytes. */
const SECOND_BRANCH = Uint8Array.of(2)

/** Returns the pieces of an encoded record, with the samples uncopied. A field that is left out gets its default. */
export function recordWriter(schema: RecordSchema): (body: object) => Uint8Array[] {
  const prepare = preparerOf(schema, namedTypesOf([schema]), schema.name)
  const fields = compiledFields(schema)
  const lengthType = avro.Type.forSchema('long')
  return (given) => {
    const body = (prepare ? prepare(given) : given) as Fields
    const pieces: Uint8Array[] = []
    for (const [index, field] of fields.entries()) {
      const value = body[field.name] === undefined ? field.defaultValue() : body[field.name]
      const { type } = schema.fields[index]
      if (holdsSamples(type) && value instanceof Uint8Array) {
        if (Array.isArray(type)) pieces.push(SECOND_BRANCH)
        pieces.push(lengthType.toBuffer(value.length), value)
      } else pieces.push(field.type.toBuffer(value))
    }
    return pieces
  }
}
