// The answers that a real registry gives only when something is wrong, from a stand-in.
import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { CURRENT_FINGERPRINTS, type RegistrySchema, registrySchemaOf } from '@polarstream/schemas/confluent'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { type RegistryOptions, SchemaRegistry } from './client.ts'

const schema = registrySchemaOf(CURRENT_FINGERPRINTS[0]) as RegistrySchema
let answer: (request: IncomingMessage) => [status: number, body: unknown]
const server = createServer((request, response) => {
  const [status, body] = answer(request)
  response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body))
})
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'))
afterAll(() => void server.close())

function registry(login?: RegistryOptions['login']): SchemaRegistry {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`
  return new SchemaRegistry({ url, login }, new AbortController().signal)
}

test.each([
  [503, 'Service Unavailable', 'SERVER_UNAVAILABLE'],
  [500, { error_code: 50001 }, 'SERVER_UNAVAILABLE'],
  [429, {}, 'SERVER_UNAVAILABLE'],
  [404, '<html>a proxy with nothing behind it</html>', 'SERVER_REFUSED'],
  [200, '<html>a login page</html>', 'SERVER_REFUSED'],
  [200, { other: 'service' }, 'SERVER_REFUSED'],
  [401, { error_code: 401 }, 'SERVER_REFUSED'],
])('HTTP %i with %j is never blamed on the message, and is not remembered', async (status, body, code) => {
  const client = registry()
  answer = () => [status, body]
  await expect(client.resolve(7)).rejects.toMatchObject({ code })
  answer = () => [200, { schema: schema.text }]
  expect(await client.resolve(7)).toEqual({ fingerprint: schema.fingerprint })
})

test('a schema that is not Avro is a problem of the message', async () => {
  answer = () => [200, { schemaType: 'PROTOBUF', schema: 'syntax = "proto3";' }]
  expect(await registry().resolve(7)).toEqual({ problem: expect.stringContaining('PROTOBUF') })
})

test('an account that may only read gets the id of a schema that is registered', async () => {
  const authorization = `Basic ${btoa('van:horse')}`
  answer = ({ url, headers }) =>
    url === `/subjects/${schema.subject}` && headers.authorization === authorization ? [200, { id: 12 }] : [403, {}]
  expect(await registry({ username: 'van', password: 'horse' }).idOf(schema)).toBe(12)
  await expect(registry().idOf(schema)).rejects.toThrow('--schema-registry-username')
})
