import avro from 'avsc'
import { describe, expect, test } from 'vitest'
import { exampleMessages } from '../scripts/examples.ts'
import { renderGenerated } from '../scripts/render.ts'
import { canonicalForm, type RecordSchema } from './avro-schema.ts'
import { MessageError } from './message.ts'
import { recordReader, recordWriter } from './record-codec.ts'

const field = (name: string, type: unknown, more = {}) => ({ name, type, doc: 'A field.', ...more })
const record = (name: string, ...fields: object[]) =>
  ({ type: 'record', name, namespace: 'polarstream', doc: 'A record.', fields }) as RecordSchema
const encode = (schema: RecordSchema, body: object) => Buffer.concat(recordWriter(schema)(body))
const decode = (schema: RecordSchema, bytes: Buffer) => recordReader(schema, schema)(bytes, 0)
const isViewInto = (bytes: Buffer, view: unknown) => {
  const { buffer, byteOffset } = view as Uint8Array
  return buffer === bytes.buffer && byteOffset > bytes.byteOffset && byteOffset < bytes.byteOffset + bytes.length
}

const EVERY_TYPE = record(
  'Probe',
  field('gain', 'float'),
  field('samples', 'bytes'),
  field('timeUs', 'long'),
  field('more', ['null', 'bytes']),
  field('byName', {
    type: 'map',
    values: record('Part', field('picture', 'bytes'), field('counts', ['null', 'long'])),
  }),
  field('gaps', { type: 'array', items: ['null', 'float'] }),
  field('rows', { type: 'array', items: 'bytes' }),
)

describe('a record with every supported type', () => {
  const [{ body }] = exampleMessages([EVERY_TYPE])
  const reference = avro.Type.forSchema(EVERY_TYPE as avro.Schema)

  test('is written as avsc writes it, also from plain Uint8Arrays, and read back', () => {
    const encoded = encode(EVERY_TYPE, structuredClone(body))
    expect(encoded).toEqual(reference.toBuffer(body))
    expect(decode(EVERY_TYPE, encoded)).toEqual(body)
    expect(decode(EVERY_TYPE, encode(EVERY_TYPE, { ...body, more: null })).more).toBeNull()
  })

  test('is refused when cut anywhere', () => {
    const encoded = encode(EVERY_TYPE, body)
    for (let length = 0; length < encoded.length; length++) {
      expect(() => decode(EVERY_TYPE, encoded.subarray(0, length))).toThrow(MessageError)
    }
  })

  test('has the canonical form that avsc gives it', () => {
    expect(canonicalForm(EVERY_TYPE)).toBe(JSON.stringify(reference.schema()))
  })

  test('gets TypeScript types', () => {
    const types = renderGenerated([EVERY_TYPE], [])['src/generated/types.ts']
    for (const line of ['gain: number', 'timeUs: number', 'byName: Record<string, Part>', 'gaps: (number | null)[]']) {
      expect(types).toContain(line)
    }
  })
})

test('samples are views wherever they stand, also in a message of an older schema', () => {
  const older = record('Probe', field('id', 'int'), field('samples', 'bytes'))
  const current = record(
    'Probe',
    ...older.fields,
    field('tiltDeg', 'double', { default: 0 }),
    field('extra', 'bytes', { default: '' }),
    field('optional', ['null', 'bytes'], { default: null }),
  )
  const samples = Buffer.alloc(10_000, 3)

  const old = encode(older, { id: 1, samples })
  const resolved = recordReader(older, current)(old, 0)
  expect(resolved).toEqual({ id: 1, samples, tiltDeg: 0, extra: Buffer.alloc(0), optional: null })
  expect(isViewInto(old, resolved.samples)).toBe(true)
  expect(encode(current, { id: 1, samples })).toEqual(encode(current, resolved))

  const recent = encode(current, { id: 1, samples, tiltDeg: 5, extra: samples, optional: samples })
  const read = decode(current, recent)
  for (const name of ['samples', 'extra', 'optional']) expect(isViewInto(recent, read[name]), name).toBe(true)
})

test('a long is exact within ±2^52, and refused beyond', () => {
  const schema = record('Probe', field('timeUs', 'long'))
  for (const timeUs of [0, -1, 2 ** 31, 2 ** 52 - 1, 1 - 2 ** 52]) {
    expect(decode(schema, encode(schema, { timeUs }))).toEqual({ timeUs })
  }
  for (const timeUs of [2n ** 52n, -(2n ** 52n), -(2n ** 52n) - 1n, 2n ** 63n - 1n]) {
    expect(() => encode(schema, { timeUs: Number(timeUs) })).toThrow(/Probe.timeUs is .* within ±2\^52/)
    const bytes = []
    for (let rest = (timeUs << 1n) ^ (timeUs >> 63n); rest > 0n; rest >>= 7n) {
      bytes.push(Number(rest & 0x7fn) | (rest > 0x7fn ? 0x80 : 0))
    }
    expect(() => decode(schema, Buffer.from(bytes))).toThrow(/a long of 2\^52 or more/)
  }
})

test('a map cannot declare a huge count, or a key that an object would lose', () => {
  const schema = record('Probe', field('byName', { type: 'map', values: 'null' }))
  expect(() => decode(schema, Buffer.of(0xfe, 0xff, 0xff, 0xff, 0x0f))).toThrow(/more than 1000000 entries/)
  expect(() => decode(schema, Buffer.from('\x02\x12__proto__\x00'))).toThrow(/map key __proto__/)
  expect(() => encode(schema, JSON.parse('{"byName":{"__proto__":null}}'))).toThrow(/key __proto__/)
})

describe('npm run generate', () => {
  test.each([
    [field('x', { type: 'fixed', name: 'Hash', size: 8 }), /Probe.x has the type .*fixed.* not supported/],
    [field('x', { type: 'long', logicalType: 'timestamp-micros' }), /Probe.x has the type .* not supported/],
    [field('x', ['int', 'string']), /Probe.x is a union/],
    [field('x', ['double', 'null']), /Probe.x is a union/],
    [field('x', 'integer'), /Probe.x has the unknown type "integer"/],
    [field('x', ['null', 'Probe']), /Probe.x makes Probe contain itself/],
    [field('x', 'int', { aliases: ['y'] }), /Probe.x has the attribute "aliases"/],
    [field('x', 'int', { default: 'none' }), /Probe is not valid Avro/],
    [{ name: 'x', type: 'int' }, /Probe.x needs a "doc"/],
  ])('refuses the field %j', (unsupported, reason) => {
    expect(() => renderGenerated([record('Probe', unsupported)], [])).toThrow(reason)
  })

  const nested = (...fields: object[]) => record('Probe', field('part', record('Part', ...fields)))
  const id = field('id', 'int')

  test.each([
    [nested(id, field('x', 'int')), /Part.x is new and needs a "default"/],
    [nested(field('name', 'int', { default: 0 })), /Part.id has been removed or renamed/],
    [nested(field('id', 'string')), /Probe can no longer read messages written with schemas\/released\/Probe-/],
  ])('refuses a change that stored messages would not survive (%#)', (changed, reason) => {
    expect(() => renderGenerated([changed], [nested(id)])).toThrow(reason)
  })

  test('accepts a new field with a default, and a new record whose fields have none', () => {
    const changed = nested(id, field('x', ['null', record('Added', id)], { default: null }))
    expect(renderGenerated([changed], [nested(id)])['src/generated/types.ts']).toContain('x: Added | null')
  })
})
