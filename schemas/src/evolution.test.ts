import { expect, test } from 'vitest'
import type { Field, RecordSchema } from './avro-schema.ts'
import { SchemaHistory } from './evolution.ts'
import { directionKey, pointingOf, shapedSweepId } from './sweep-id.ts'

const record = (name: string, ...fields: Field[]): RecordSchema => ({ type: 'record', name, fields })

function schemaWith(outer: Field[], inner: Field[]): RecordSchema {
  const part = record('Part', { name: 'size', type: ['null', 'double'], default: null }, ...inner)
  const parts: Field = { name: 'parts', type: ['null', { type: 'array', items: part }], default: null }
  return record('Whole', { name: 'id', type: 'string' }, parts, ...outer)
}

const history = new SchemaHistory(
  [
    schemaWith(
      [
        { name: 'tags', type: { type: 'array', items: 'string' }, default: [] },
        { name: 'data', type: 'bytes', default: '' },
      ],
      [{ name: 'gain', type: 'double', default: 1 }],
    ),
  ],
  [schemaWith([], [])],
)
const old = { id: 'a', parts: [{ size: null }, { size: 2 }] }
const json = (body: object, order?: 'given') => JSON.stringify(history.withoutAddedDefaults('Whole', body, order))

test('a stored message gets the defaults of newer fields, at any depth', () => {
  expect(history.withDefaults('Whole', old)).toEqual({
    id: 'a',
    parts: [
      { size: null, gain: 1 },
      { size: 2, gain: 1 },
    ],
    tags: [],
    data: new Uint8Array(),
  })
})

test('the JSON to digest stays that of the first release, whatever the order of keys, until a new field is used', () => {
  const parts = [{ gain: 1 }, { gain: 1, size: 2 }]
  const reordered = { tags: [], data: Buffer.alloc(0), parts, id: 'a' }
  expect(json(reordered)).toBe(JSON.stringify(old))
  expect(json({ tags: [], parts: old.parts, id: 'a' }, 'given')).toBe(JSON.stringify({ parts: old.parts, id: 'a' }))
  expect(json({ ...old, tags: ['x'] })).not.toBe(json(old))
  expect(json({ ...old, parts: [{ size: null, gain: 2 }, { size: 2 }] })).not.toBe(json(old))
})

test('only new fields that are in use are listed and counted', () => {
  const body = { id: 'a', parts: [{ size: 1, gain: 3 }], tags: [], data: Uint8Array.of(7) }
  expect(history.addedFields('Whole', body)).toEqual([['data', Uint8Array.of(7)]])
  expect([history.countAddedFields('Whole', body), history.countAddedFields('Whole', old)]).toEqual([2, 0])
})

test('a sweep keeps the id of the first release until its antenna is tilted', () => {
  const sweep = { txPol: 'H', azimuthDeg: -15, rxPols: 'VH', elements: 8, taps: 64 } as const
  for (const elevationDeg of [undefined, null, 0, -0.0002]) {
    expect(shapedSweepId({ ...sweep, elevationDeg })).toEqual(['H', 345000, 'VH', 8, 64])
    expect(pointingOf({ ...sweep, elevationDeg })).toStrictEqual({ azimuthDeg: -15 })
  }
  expect(directionKey({ ...sweep, elevationDeg: -7.5 })).toBe('345000el-7500')
})
