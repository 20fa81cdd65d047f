// Confluent's framing: a zero byte, the schema's id in a registry as four big-endian bytes, then the record.
// The record is the same as in Avro's single-object encoding, so converting only replaces the first bytes.
import avro from 'avsc'
import { fingerprintOf, NAMESPACE } from './avro-schema.ts'
import { CURRENT_SCHEMAS, OLDER_SCHEMAS } from './generated/schemas.ts'

const CONFLUENT_HEADER_BYTES = 5
const SINGLE_OBJECT_HEADER_BYTES = 10
const SINGLE_OBJECT_MARKER = 'c301'

/** A schema with the types that it uses written into it, under the subject that Confluent's RecordNameStrategy gives. */
export interface RegistrySchema {
  fingerprint: string
  subject: string
  text: string
}

const SCHEMAS = new Map(Object.entries({ ...OLDER_SCHEMAS, ...CURRENT_SCHEMAS }))

/** Undefined for a schema that this release does not know. */
export function registrySchemaOf(fingerprint: string): RegistrySchema | undefined {
  const schema = SCHEMAS.get(fingerprint)
  return schema && { fingerprint, subject: `${NAMESPACE}.${schema.name}`, text: JSON.stringify(schema) }
}

export const CURRENT_FINGERPRINTS = Object.keys(CURRENT_SCHEMAS)

/** The fingerprint of any Avro schema, however it is written. `references` define the types that it only names. */
export function fingerprintOfText(text: string, references: string[] = []): string {
  const options = { registry: {} }
  for (const reference of references) avro.Type.forSchema(JSON.parse(reference), options)
  return fingerprintOf(JSON.stringify(avro.Type.forSchema(JSON.parse(text), options).schema()))
}

/** Undefined unless the value is in single-object encoding. */
export function fingerprintIn(value: Buffer | null): string | undefined {
  if (!value || value.length < SINGLE_OBJECT_HEADER_BYTES) return undefined
  return value.toString('hex', 0, 2) === SINGLE_OBJECT_MARKER ? value.toString('hex', 2, 10) : undefined
}

/** Undefined unless the value has Confluent's framing. Registries count their ids from 1. */
export function schemaIdIn(value: Buffer | null): number | undefined {
  if (!value || value.length < CONFLUENT_HEADER_BYTES || value[0] !== 0) return undefined
  return value.readInt32BE(1) > 0 ? value.readInt32BE(1) : undefined
}

export function toConfluent(singleObject: Buffer, schemaId: number): Buffer {
  const header = Buffer.alloc(CONFLUENT_HEADER_BYTES)
  header.writeInt32BE(schemaId, 1)
  return Buffer.concat([header, singleObject.subarray(SINGLE_OBJECT_HEADER_BYTES)])
}

export function toSingleObject(confluent: Buffer, fingerprint: string): Buffer {
  const header = Buffer.from(SINGLE_OBJECT_MARKER + fingerprint, 'hex')
  return Buffer.concat([header, confluent.subarray(CONFLUENT_HEADER_BYTES)])
}
