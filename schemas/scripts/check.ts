// What `npm run generate` demands of the .avsc files.
import avro from 'avsc'
import type { NamedSchema, RecordSchema, Schema } from '../src/avro-schema.ts'
import { canonicalForm, fingerprintOf, NAMESPACE, namedTypesOf, PRIMITIVES, selfContained } from '../src/avro-schema.ts'
import { recordReader } from '../src/record-codec.ts'

export class SchemaError extends Error {}

const SUPPORTED = `${[...PRIMITIVES].join(', ')}, record, enum, array, map, and the union ["null", TYPE]`
const ATTRIBUTES: Record<string, string[]> = {
  record: ['type', 'name', 'namespace', 'doc', 'fields'],
  enum: ['type', 'name', 'namespace', 'doc', 'symbols'],
  array: ['type', 'items'],
  map: ['type', 'values'],
}
const FIELD_ATTRIBUTES = ['name', 'type', 'doc', 'default']

function refuse(path: string, complaint: string): never {
  throw new SchemaError(`${path} ${complaint}.`)
}

function checkAttributes(path: string, definition: object, allowed: string[]): void {
  const other = Object.keys(definition).find((key) => !allowed.includes(key))
  if (other) refuse(path, `has the attribute "${other}", which is not supported. Use only ${allowed.join(', ')}`)
  if (allowed.includes('doc') && !('doc' in definition)) refuse(path, 'needs a "doc" that says what it holds')
}

/** Checks one definition, and collects the named types that it defines. */
function checkDefinition(schema: Schema, path: string, defined: Map<string, string>): void {
  if (typeof schema === 'string') return
  if (Array.isArray(schema)) {
    if (schema.length !== 2 || schema[0] !== 'null' || schema[1] === 'null' || Array.isArray(schema[1])) {
      refuse(path, 'is a union that is not supported. The only union is ["null", TYPE]')
    }
    checkDefinition(schema[1], path, defined)
    return
  }
  if (!Object.hasOwn(ATTRIBUTES, schema?.type)) {
    refuse(path, `has the type ${JSON.stringify(schema)}, which is not supported. The types are ${SUPPORTED}`)
  }
  checkAttributes(path, schema, ATTRIBUTES[schema.type])
  if (schema.type === 'array') checkDefinition(schema.items, path, defined)
  else if (schema.type === 'map') checkDefinition(schema.values, path, defined)
  else {
    if ('namespace' in schema && schema.namespace !== NAMESPACE) refuse(path, `must be in the namespace ${NAMESPACE}`)
    // A file may repeat a definition of another file, so that it can be parsed alone.
    const text = JSON.stringify(schema, (key, value) => (key === 'doc' ? undefined : value))
    if ((defined.get(schema.name) ?? text) !== text)
      refuse(path, `defines ${schema.name} differently from another file`)
    defined.set(schema.name, text)
    for (const field of schema.type === 'record' ? schema.fields : []) {
      checkAttributes(`${schema.name}.${field.name}`, field, FIELD_ATTRIBUTES)
      checkDefinition(field.type, `${schema.name}.${field.name}`, defined)
    }
  }
}

/** A type that contains itself would let a short message exhaust the decoder's stack. */
function checkReferences(schema: Schema, path: string, named: Map<string, NamedSchema>, enclosing: string[]): void {
  if (typeof schema === 'string') {
    if (PRIMITIVES.has(schema)) return
    const definition = named.get(schema)
    if (!definition) refuse(path, `has the unknown type "${schema}". The types are ${SUPPORTED}`)
    if (enclosing.includes(schema)) refuse(path, `makes ${schema} contain itself, which is not supported`)
    checkReferences(definition, path, named, enclosing)
  } else if (Array.isArray(schema)) checkReferences(schema[1], path, named, enclosing)
  else if (schema.type === 'array') checkReferences(schema.items, path, named, enclosing)
  else if (schema.type === 'map') checkReferences(schema.values, path, named, enclosing)
  else if (schema.type === 'record') {
    for (const { name, type } of schema.fields) {
      checkReferences(type, `${schema.name}.${name}`, named, [...enclosing, schema.name])
    }
  }
}

/** Refuses what the scanner, the generated types or the fingerprints would get wrong. */
export function checkSupported(messages: RecordSchema[]): void {
  const defined = new Map<string, string>()
  for (const message of messages) {
    if (message.type !== 'record' || message.namespace !== NAMESPACE) {
      refuse(message.name, `must be a record in the namespace ${NAMESPACE}`)
    }
    checkDefinition(message, message.name, defined)
  }
  const named = namedTypesOf(messages)
  for (const message of messages) checkReferences(message, message.name, named, [])
  for (const message of messages) {
    try {
      avro.Type.forSchema(selfContained(message, named) as avro.Schema)
    } catch (error) {
      refuse(message.name, `is not valid Avro: ${(error as Error).message}`)
    }
  }
}

/** Refuses a change after which messages of a frozen schema would not be read whole. */
export function checkCompatible(frozen: RecordSchema, messages: RecordSchema[]): void {
  const file = `schemas/released/${frozen.name}-${fingerprintOf(canonicalForm(frozen))}.avsc`
  const current = messages.find(({ name }) => name === frozen.name)
  if (!current) refuse(frozen.name, `has been removed, but messages written with ${file} must still be read`)
  const named = namedTypesOf([current])
  for (const before of namedTypesOf([frozen]).values()) {
    const now = named.get(before.name)
    if (before.type !== 'record' || now?.type !== 'record') continue
    const lacks = (record: RecordSchema, name: string) => !record.fields.some((field) => field.name === name)
    for (const { name } of before.fields) {
      if (lacks(now, name)) refuse(`${now.name}.${name}`, `has been removed or renamed, but ${file} has it`)
    }
    for (const field of now.fields) {
      if (lacks(before, field.name) && field.default === undefined) {
        refuse(
          `${now.name}.${field.name}`,
          `is new and needs a "default", because messages written with ${file} lack it`,
        )
      }
    }
  }
  try {
    recordReader(frozen, current)
  } catch (error) {
    refuse(frozen.name, `can no longer read messages written with ${file}: ${(error as Error).message}`)
  }
}
