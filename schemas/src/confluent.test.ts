import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { CURRENT_FINGERPRINTS, fingerprintOfText, type RegistrySchema, registrySchemaOf } from './confluent.ts'

const schemas = CURRENT_FINGERPRINTS.map((fingerprint) => registrySchemaOf(fingerprint) as RegistrySchema)
const fingerprintFor = (name: string) => schemas.find(({ subject }) => subject === `polarstream.${name}`)?.fingerprint
const avsc = (name: string) => readFileSync(new URL(`../${name}.avsc`, import.meta.url), 'utf8')

test('every schema that is registered parses alone, and leads back to its fingerprint', () => {
  expect(schemas.map(({ text }) => fingerprintOfText(text))).toEqual(CURRENT_FINGERPRINTS)
})

test("comments and Java's annotations do not change a fingerprint, but another field does", () => {
  const annotated = avsc('take').replaceAll(
    '"type": "string"',
    '"type": {"type": "string", "avro.java.string": "String"}',
  )
  expect(annotated).not.toBe(avsc('take'))
  expect(fingerprintOfText(annotated)).toBe(fingerprintFor('Take'))
  expect(fingerprintOfText(avsc('take').replace('"campaign"', '"project"'))).not.toBe(fingerprintFor('Take'))
})

test('a type that is only named is taken from the references', () => {
  const area = JSON.parse((schemas.find(({ subject }) => subject.endsWith('.AreaResult')) as RegistrySchema).text)
  const field = area.fields.find(({ type }: { type: { name?: string } }) => type.name)
  const reference = JSON.stringify({ ...field.type, namespace: 'polarstream' })
  field.type = field.type.name
  expect(fingerprintOfText(JSON.stringify(area), [reference])).toBe(fingerprintFor('AreaResult'))
})
