import { readdirSync, readFileSync } from 'node:fs'
import type { NamedSchema, RecordSchema, Schema } from '../src/avro-schema.ts'
import { canonicalForm, fingerprintOf, namedTypesOf, selfContained } from '../src/avro-schema.ts'
import { checkCompatible, checkSupported } from './check.ts'

const ROOT = new URL('../', import.meta.url)
const BANNER = '// Generated from the .avsc files by `npm run generate`. Do not edit.\n'
const PRIMITIVES: Record<string, string> = {
  int: 'number',
  long: 'number',
  float: 'number',
  double: 'number',
  bytes: 'Uint8Array',
}

function readSchemas(folder: string): RecordSchema[] {
  return readdirSync(new URL(folder, ROOT))
    .filter((name) => name.endsWith('.avsc'))
    .sort()
    .map((name) => JSON.parse(readFileSync(new URL(folder + name, ROOT), 'utf8')))
}

function typeOf(schema: Schema): string {
  if (typeof schema === 'string') return PRIMITIVES[schema] ?? schema
  if (Array.isArray(schema)) return schema.map(typeOf).reverse().join(' | ')
  if (schema.type === 'map') return `Record<string, ${typeOf(schema.values)}>`
  if (schema.type !== 'array') return schema.name
  return Array.isArray(schema.items) ? `(${typeOf(schema.items)})[]` : `${typeOf(schema.items)}[]`
}

function declarationOf(schema: NamedSchema): string {
  const doc = `/** ${schema.doc} */\n`
  if (schema.type === 'enum') {
    return `${doc}export type ${schema.name} = ${schema.symbols.map((symbol) => `'${symbol}'`).join(' | ')}\n`
  }
  const fields = schema.fields.map((field) => `  /** ${field.doc} */\n  ${field.name}: ${typeOf(field.type)}\n`)
  return `${doc}export interface ${schema.name} {\n${fields.join('')}}\n`
}

/** For each record, the names of the fields that some frozen schema lacks. */
function addedKeysOf(named: Map<string, NamedSchema>, released: RecordSchema[]): string {
  const frozen = released.map((schema) => namedTypesOf([schema]))
  const branches = [...named.values()].flatMap((schema) => {
    const versions = frozen.flatMap((types) => types.get(schema.name) ?? []) as RecordSchema[]
    const isAdded = (name: string) => versions.some(({ fields }) => !fields.some((field) => field.name === name))
    const added = schema.type === 'record' ? schema.fields.map(({ name }) => name).filter(isAdded) : []
    return added.length > 0 ? [`(T extends ${schema.name} ? '${added.join("' | '")}' : never)`] : []
  })
  const doc = '/** The fields of the record T that were added after it was first released. */'
  return `${doc}\nexport type AddedKeys<T> =\n  | ${branches.join('\n  | ') || 'never'}\n`
}

/** The generated sources, by their path under schemas/. Throws a SchemaError for a schema that cannot be used. */
export function renderGenerated(
  current = readSchemas('./'),
  released = readSchemas('released/'),
): Record<string, string> {
  checkSupported(current)
  const named = namedTypesOf(current)
  const entry = (schema: RecordSchema) => `  '${fingerprintOf(canonicalForm(schema))}': ${withoutDocs(schema)},\n`
  const whole = current.map((schema) => selfContained(schema, named))
  const forms = new Set(whole.map(canonicalForm))
  const older = released.filter((schema) => !forms.has(canonicalForm(schema)))
  for (const schema of older) checkCompatible(schema, whole)
  const table = (name: string, doc: string, schemas: RecordSchema[]) =>
    `/** ${doc} */\nexport const ${name}: Record<string, RecordSchema> = {\n${schemas.map(entry).join('')}}\n`
  const bodies = current.map(({ name }) => `  ${name}: ${name}\n`).join('')
  return {
    'src/generated/types.ts': [
      BANNER,
      ...[...named.values()].map(declarationOf),
      addedKeysOf(named, released),
      `/** Every message, by the name of its schema. */\nexport interface MessageBodies {\n${bodies}}\n`,
    ].join('\n'),
    'src/generated/schemas.ts': [
      `${BANNER}import type { RecordSchema } from '../avro-schema.ts'\n`,
      table('CURRENT_SCHEMAS', 'The schemas that are written, by fingerprint.', whole),
      table('OLDER_SCHEMAS', 'Released schemas that have since changed, and are still read.', older),
    ].join('\n'),
  }
}

function withoutDocs(schema: RecordSchema): string {
  return JSON.stringify(schema, (key, value) => (key === 'doc' ? undefined : value))
}
