// Avro single-object encoding: C3 01, the schema's fingerprint, then the record.
import type { RecordSchema } from './avro-schema.ts'
import { CURRENT_SCHEMAS, OLDER_SCHEMAS } from './generated/schemas.ts'
import { LIMITS, type Message, MessageError, type MessageType } from './message.ts'
import { asBuffer, recordReader, recordWriter } from './record-codec.ts'
import { validateMessage } from './validate.ts'

const HEADER_BYTES = 10

/** Compiling a schema takes milliseconds, so each is compiled when it is first needed. */
function once<T>(make: () => T): () => T {
  let made: T | undefined
  return () => (made ??= make())
}

const writers = new Map<string, (body: object) => Buffer>()
const readers = new Map<string, (bytes: Buffer) => Message>()

for (const [fingerprint, schema] of Object.entries(CURRENT_SCHEMAS)) {
  const header = Buffer.from(`c301${fingerprint}`, 'hex')
  const writer = once(() => recordWriter(schema))
  writers.set(schema.name, (body) => Buffer.concat([header, ...writer()(body)]))
}
for (const [fingerprint, schema] of Object.entries({ ...OLDER_SCHEMAS, ...CURRENT_SCHEMAS })) {
  const current = Object.values(CURRENT_SCHEMAS).find(({ name }) => name === schema.name) as RecordSchema
  const reader = once(() => resolvingReader(schema, current))
  readers.set(fingerprint, (bytes) => reader()(bytes))
}

/** Reads messages that were written with one schema as messages of the current one. Throws if the two are incompatible. */
export function resolvingReader(written: RecordSchema, current: RecordSchema): (bytes: Buffer) => Message {
  const read = recordReader(written, current)
  return (bytes) => ({ type: current.name as MessageType, body: read(bytes, HEADER_BYTES) as object }) as Message
}

export function encodeMessage(message: Message): Buffer {
  validateMessage(message)
  const encoded = (writers.get(message.type) as (body: object) => Buffer)(message.body)
  requireSize(encoded.length)
  return encoded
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
    const advice = bytes[0] === 0 ? "; if it is in Confluent's framing, give --schema-registry" : ''
    throw new MessageError('MESSAGE_MALFORMED', `it lacks the header of Avro's single-object encoding (C3 01)${advice}`)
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

/** The type that a message's header names, even if the rest of it cannot be read. */
export function typeOfHeader(encoded: Uint8Array): MessageType | undefined {
  const fingerprint = asBuffer(encoded).toString('hex', 2, HEADER_BYTES)
  return (CURRENT_SCHEMAS[fingerprint] ?? OLDER_SCHEMAS[fingerprint])?.name as MessageType | undefined
}

/** The fingerprints with which this release writes these types of message. */
export function fingerprintsOf(types: MessageType[]): string[] {
  return Object.keys(CURRENT_SCHEMAS).filter((key) => types.includes(CURRENT_SCHEMAS[key].name as MessageType))
}

export const isKnownFingerprint = (fingerprint: string): boolean => readers.has(fingerprint)
