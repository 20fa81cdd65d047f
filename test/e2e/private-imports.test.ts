import { expect, test } from 'vitest'
import { privateUses } from '../../scripts/private-imports.ts'

const FILE = 'packages/transport/src/example.ts'

test.each([
  "import Decoder from 'kafkajs/src/protocol/decoder'",
  "const load = createRequire(import.meta.url); load('kafkajs/src/network/requestQueue')",
  'await import("../../node_modules/node-rdkafka/lib/client.js")',
  'kafkajs.Kafka.prototype.consumer = patched',
  'Object.getPrototypeOf(cluster).connect = patched',
])('the lint refuses %s', (code) => {
  expect(privateUses(FILE, code)).toHaveLength(1)
})

test("the lint accepts a client's main module, and our own folders of the same names", () => {
  expect(privateUses(FILE, "import kafkajs from 'kafkajs'\nimport { a } from './kafkajs/driver.ts'")).toEqual([])
})
