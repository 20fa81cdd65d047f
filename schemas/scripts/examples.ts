import type { NamedSchema, RecordSchema, Schema } from '../src/avro-schema.ts'
import { namedTypesOf } from '../src/avro-schema.ts'
import { CURRENT_SCHEMAS } from '../src/generated/schemas.ts'
import type { Message } from '../src/message.ts'

/** Fields whose values must agree with others. All else is filled by type, so that no field is left at a default. */
const FIXED: Record<string, unknown> = {
  'Take.pathList': null,
  'Sounder.pulseRollOff': 0.25,
  'Sounder.elementSpacingWavelengths': null,
  'Sounder.elementPositionsM': [
    [0.5, 1.5, 2.5],
    [3.5, 4.5, 5.5],
  ],
  'Sounder.halfSpace': [0.25, 0.5, 0.75],
  'PortPattern.element': 1,
  'PortPattern.elevationsDeg': [7.5],
  'PortPattern.toV': [1, 0.5, 0.25, 0.125],
  'PortPattern.toH': [-1, -0.5, -0.25, -0.125],
  'Layout.elements': 2,
  'Layout.elevationsDeg': [-7.5, 12.5],
  'Layout.passes': [{ txPol: 'V', rxPols: 'VH' }],
  'MeasuredPattern.gainsDb': [0, -1, -2, -3],
  'Snapshot.snapshot': 1,
  'Snapshot.elements': 2,
  'Snapshot.taps': 3,
  'Snapshot.samples': Buffer.alloc(2 * 2 * 3 * 4, 7),
  'Sweep.elements': 1,
  'Sweep.taps': 3,
  'Sweep.lagSums': Buffer.alloc(2 * 3 * 4, 5),
  'Sweep.meanSnapshot': Buffer.alloc(2 * 3 * 8, 6),
  'Sweep.snapshotModes': Buffer.alloc(2 * 2 * 3 * 8, 8),
  'Fragment.totalBytes': 9,
  'Fragment.digest': 'ab'.repeat(32),
}

/** One valid message of each type, with a distinct value in every field. */
export function exampleMessages(schemas: RecordSchema[] = Object.values(CURRENT_SCHEMAS)): Message[] {
  const named = namedTypesOf(schemas)
  return schemas.map((root) => {
    let counter = 0
    const fill = (schema: Schema): unknown => {
      if (Array.isArray(schema)) return fill(schema[1])
      if (schema === 'int') return ++counter
      if (schema === 'long') return 2 ** 40 + ++counter
      if (schema === 'float' || schema === 'double') return ++counter + 0.25
      if (schema === 'boolean') return true
      if (schema === 'string') return `青山 "${++counter}"`
      if (schema === 'bytes') return Buffer.alloc(4, ++counter)
      if (typeof schema === 'string') return fill(named.get(schema) as NamedSchema)
      if (schema.type === 'enum') return schema.symbols.at(-1)
      if (schema.type === 'array') return [fill(schema.items), fill(schema.items)]
      if (schema.type === 'map') return { 青山: fill(schema.values), '': fill(schema.values) }
      const fixed = (name: string) => FIXED[`${schema.name}.${name}`]
      return Object.fromEntries(
        schema.fields.map(({ name, type }) => [name, fixed(name) === undefined ? fill(type) : fixed(name)]),
      )
    }
    return { type: root.name, body: fill(root) } as Message
  })
}

/** Bytes as arrays of numbers. */
export function plainJson(message: Message): string {
  return JSON.stringify(message, (_, value) => (value?.type === 'Buffer' ? value.data : value))
}
