import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { plainJson } from '../scripts/examples.ts'
import type { RecordSchema } from './avro-schema.ts'
import { decodeMessage, resolvingReader } from './codec.ts'
import { CURRENT_SCHEMAS } from './generated/schemas.ts'

const RELEASED = new URL('../released/', import.meta.url)
const names = readdirSync(RELEASED).flatMap((name) => (name.endsWith('.bin') ? [name.slice(0, -4)] : []))
const read = (name: string) => readFileSync(new URL(name, RELEASED))

test.each(names)('a stored %s is still read whole', (name) => {
  expect(JSON.parse(plainJson(decodeMessage(read(`${name}.bin`))))).toMatchObject(
    JSON.parse(read(`${name}.json`).toString()),
  )
})

test('no schema is written that has not been frozen (npm run freeze-schemas)', () => {
  for (const [fingerprint, { name }] of Object.entries(CURRENT_SCHEMAS))
    expect(names).toContain(`${name}-${fingerprint}`)
})

test('a field may be added with a default, and not without', () => {
  const name = names.find((one) => one.startsWith('Exclusion'))
  const older: RecordSchema = JSON.parse(read(`${name}.avsc`).toString())
  const withField = (field: object) => ({
    ...older,
    fields: [...older.fields, { name: 'by', type: 'string', ...field }],
  })
  expect(resolvingReader(older, withField({ default: 'crew' }))(read(`${name}.bin`)).body).toMatchObject({
    excluded: true,
    by: 'crew',
  })
  expect(() => resolvingReader(older, withField({}))).toThrow(/by/)
})
