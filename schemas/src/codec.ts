// Avro single-object encoding: C3 01, the schema's fingerprint, then the record.
import avro from 'avsc'
import { type NamedSchema, namedTypesOf, type RecordSchema } from './avro-schema.ts'
import { CURRENT_SCHEMAS, OLDER_SCHEMAS } from './generated/schemas.ts'
import { LIMITS, type Message, MessageError, type MessageType } from './message.ts'
import { Scanner } from './scan.ts'
import { validateMessage } from './validate.ts'

const HEADER_BYTES = 10

/** A schema split before its trailing `bytes` fields, which we pass by view because avsc would copy them. */
interface Compiled {
  header: Buffer
  named: Map<string, NamedSchema>
  head: RecordSchema
  headType: avro.Type
  tailFields: string[]
}

/** avsc wants Buffers for bytes, but worker threads deliver plain Uint8Arrays. */
const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)

function compile(fingerprint: string, schema: RecordSchema): Compiled {
  const headLength = schema.fields.findLastIndex((field) => field.type !== 'bytes') + 1
  const head = { ...schema, fields: schema.fields.slice(0, headLength) }
  return {
    header: Buffer.from(`c301${fingerprint}`, 'hex'),
    named: namedTypesOf([schema]),
    head,
    headType: avro.Type.forSchema(head as avro.Schema, { wrapUnions: false, omitRecordMethods: true }),
    tailFields: schema.fields.slice(headLength).map((field) => field.name),
  }
}

function once<T>(make: () => T): () => T {
  let made: T | undefined
  return () => (made ??= make())
}

const writers = new Map<string, () => Compiled>()
const readers = new Map<string, (bytes: Buffer) => Message>()

for (const [fingerprint, schema] of Object.entries(CURRENT_SCHEMAS)) {
  const compiled = once(() => compile(fingerprint, schema))
  writers.set(schema.name, compiled)
  readers.set(fingerprint, (bytes) => readCurrent(compiled(), bytes))
}
for (const [fingerprint, schema] of Object.entries(OLDER_SCHEMAS)) {
  const reader = once(() => {
    const current = Object.values(CURRENT_SCHEMAS).find(({ name }) => name === schema.name) as RecordSchema
    return resolvingReader(schema, current)
  })
  readers.set(fingerprint, (bytes) => reader()(bytes))
}

function requireEnd(scanner: Scanner, bytes: Buffer): void {
  const extraBytes = bytes.length - scanner.position
  if (extraBytes > 0) throw new MessageError('MESSAGE_MALFORMED', `${extraBytes} bytes follow its end`)
}

function readCurrent({ named, head, headType, tailFields }: Compiled, bytes: Buffer): Message {
  const scanner = new Scanner(bytes, HEADER_BYTES, named)
  scanner.skip(head)
  const body = { ...headType.fromBuffer(bytes.subarray(HEADER_BYTES, scanner.position)) }
  for (const name of tailFields) body[name] = scanner.view()
  requireEnd(scanner, bytes)
  return { type: head.name as MessageType, body }
}

/** Reads messages written with an older schema as the current one. Throws if the two are incompatible. */
export function resolvingReader(older: RecordSchema, current: RecordSchema): (bytes: Buffer) => Message {
  const type = avro.Type.forSchema(current as avro.Schema, { wrapUnions: false, omitRecordMethods: true })
  const resolver = type.createResolver(avro.Type.forSchema(older as avro.Schema))
  const named = namedTypesOf([older])
  return (bytes) => {
    const scanner = new Scanner(bytes, HEADER_BYTES, named)
    scanner.skip(older)
    requireEnd(scanner, bytes)
    return { type: current.name as MessageType, body: { ...type.fromBuffer(bytes.subarray(HEADER_BYTES), resolver) } }
  }
}

const lengthType = once(() => avro.Type.forSchema('long'))

export function encodeMessage(message: Message): Buffer {
  validateMessage(message)
  const { header, headType, tailFields } = (writers.get(message.type) as () => Compiled)()
  const body = withBuffers(message)
  const tail = tailFields.flatMap((name) => {
    const bytes = body[name] as Uint8Array
    return [lengthType().toBuffer(bytes.length), bytes]
  })
  const encoded = Buffer.concat([header, headType.toBuffer(body), ...tail])
  requireSize(encoded.length)
  return encoded
}

/** Pictures are the only bytes that are not trailing fields of a message. */
function withBuffers(message: Message): Record<string, unknown> {
  if (message.type !== 'LocationResult' || !message.body.pictures) return { ...message.body }
  const pictures = Object.entries(message.body.pictures).map(([name, value]) => [
    name,
    value instanceof Uint8Array ? asBuffer(value) : value,
  ])
  return { ...message.body, pictures: Object.fromEntries(pictures) }
}

function requireSize(sizeBytes: number): void {
  if (sizeBytes > LIMITS.messageBytes) {
    throw new MessageError('MESSAGE_OVERSIZED', `it has ${sizeBytes} bytes; the limit is ${LIMITS.messageBytes}`)
  }
}

/** Decodes and validates, or throws a MessageError. Sample fields of the result are views into `encoded`. */
export function decodeMessage(encoded: Uint8Array): Message {
  requireSize(encoded.length)
  const bytes = asBuffer(encoded)
  if (bytes.length < HEADER_BYTES || bytes[0] !== 0xc3 || bytes[1] !== 0x01) {
    throw new MessageError('MESSAGE_MALFORMED', "it lacks the header of Avro's single-object encoding (C3 01)")
  }
  const fingerprint = bytes.toString('hex', 2, HEADER_BYTES)
  const read = readers.get(fingerprint)
  if (!read) {
    throw new MessageError(
      'MESSAGE_UNKNOWN_SCHEMA',
      `its schema (fingerprint ${fingerprint}) is unknown; use the .avsc files of this release, or upgrade polarstream`,
    )
  }
  const message = read(bytes)
  validateMessage(message)
  return message
}
