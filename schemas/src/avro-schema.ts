// The part of the Avro schema language that our messages may use. `npm run generate` refuses the rest.

export interface Field {
  name: string
  type: Schema
  doc?: string
  default?: unknown
}
export interface RecordSchema {
  type: 'record'
  name: string
  namespace?: string
  doc?: string
  fields: Field[]
}
export interface EnumSchema {
  type: 'enum'
  name: string
  doc?: string
  symbols: string[]
}
export type NamedSchema = RecordSchema | EnumSchema
export type Schema =
  string | Schema[] | NamedSchema | { type: 'array'; items: Schema } | { type: 'map'; values: Schema }

export const NAMESPACE = 'polarstream'
export const PRIMITIVES = new Set(['null', 'boolean', 'int', 'long', 'float', 'double', 'string', 'bytes'])

export function namedTypesOf(schemas: Schema[], found = new Map<string, NamedSchema>()): Map<string, NamedSchema> {
  for (const schema of schemas) {
    if (typeof schema === 'string') continue
    if (Array.isArray(schema)) namedTypesOf(schema, found)
    else if (schema.type === 'array') namedTypesOf([schema.items], found)
    else if (schema.type === 'map') namedTypesOf([schema.values], found)
    else {
      found.set(schema.name, schema)
      if (schema.type === 'enum') continue
      for (const field of schema.fields) namedTypesOf([field.type], found)
    }
  }
  return found
}

/** Defines each named type where it is first used, so that the schema stands without the other files. */
export function selfContained(root: RecordSchema, named: Map<string, NamedSchema>): RecordSchema {
  const defined = new Set<string>()
  const expand = (schema: Schema): Schema => {
    if (typeof schema === 'string') {
      const definition = named.get(schema)
      return definition ? expand(definition) : schema
    }
    if (Array.isArray(schema)) return schema.map(expand)
    if (schema.type === 'array') return { type: 'array', items: expand(schema.items) }
    if (schema.type === 'map') return { type: 'map', values: expand(schema.values) }
    if (defined.has(schema.name)) return schema.name
    defined.add(schema.name)
    if (schema.type === 'enum') return schema
    return { ...schema, fields: schema.fields.map((field) => ({ ...field, type: expand(field.type) })) }
  }
  return expand(root) as RecordSchema
}

/** Avro's Parsing Canonical Form of a self-contained schema. */
export function canonicalForm(root: RecordSchema): string {
  const strip = (schema: Schema): unknown => {
    if (typeof schema === 'string') return PRIMITIVES.has(schema) ? schema : `${NAMESPACE}.${schema}`
    if (Array.isArray(schema)) return schema.map(strip)
    if (schema.type === 'array') return { type: 'array', items: strip(schema.items) }
    if (schema.type === 'map') return { type: 'map', values: strip(schema.values) }
    const name = strip(schema.name)
    if (schema.type === 'enum') return { name, type: 'enum', symbols: schema.symbols }
    return { name, type: 'record', fields: schema.fields.map((f) => ({ name: f.name, type: strip(f.type) })) }
  }
  return JSON.stringify(strip(root))
}

/** CRC-64-AVRO, as the hex of its little-endian bytes. avsc offers only cryptographic hashes. */
export function fingerprintOf(canonical: string): string {
  const polynomial = 0xc15d213aa4d7a795n
  let crc = polynomial
  for (const byte of Buffer.from(canonical)) {
    crc ^= BigInt(byte)
    for (let bit = 0; bit < 8; bit++) crc = crc & 1n ? (crc >> 1n) ^ polynomial : crc >> 1n
  }
  const bytes = Buffer.alloc(8)
  bytes.writeBigUInt64LE(crc)
  return bytes.toString('hex')
}
