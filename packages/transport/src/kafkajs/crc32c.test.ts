import { createRequire } from 'node:module'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { crc32c } from './crc32c.ts'

const bytewise = createRequire(import.meta.url)('kafkajs/src/protocol/recordBatch/crc32C/crc32C')

test("no length or alignment gives another checksum than kafkajs's own", () => {
  const property = fc.property(fc.uint8Array({ maxLength: 200, size: 'max' }), fc.nat(7), (bytes, start) => {
    expect(crc32c(bytes.subarray(start))).toBe(bytewise(bytes.subarray(start)))
  })
  fc.assert(property, { seed: 1, numRuns: 300 })
})
