import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { exampleMessages } from '../scripts/examples.ts'
import { renderGenerated } from '../scripts/render.ts'
import { fingerprintOf } from './avro-schema.ts'
import { decodeMessage, encodeMessage } from './codec.ts'
import { LIMITS, type Message, MessageError } from './message.ts'

const examples = exampleMessages()
const example = (type: string) => examples.find((message) => message.type === type) as Message

test('the generated sources have not drifted from the .avsc files (npm run generate)', () => {
  for (const [path, text] of Object.entries(renderGenerated())) {
    expect(readFileSync(new URL(`../${path}`, import.meta.url), 'utf8')).toBe(text)
    expect(text).not.toContain('/** undefined */')
  }
})

test("fingerprints are those of Avro's CRC-64", () => {
  // As fastavro computes it.
  expect(fingerprintOf('"int"')).toBe('8f5c393f1ad57572')
})

describe.each(examples)('$type', (message) => {
  const encoded = encodeMessage(message)

  test('loses nothing on the wire, even after passing between threads', () => {
    expect(decodeMessage(encoded)).toEqual(message)
    expect(encodeMessage(structuredClone(message))).toEqual(encoded)
  })

  test('is refused when cut anywhere or when bytes follow it', () => {
    for (let length = 0; length < encoded.length; length++) {
      expect(() => decodeMessage(encoded.subarray(0, length))).toThrow(MessageError)
    }
    expect(() => decodeMessage(Buffer.concat([encoded, Buffer.of(0)]))).toThrow(/follow its end/)
  })

  test('is either read or refused with a reason, whatever bytes are damaged', () => {
    const splice = fc.record({
      at: fc.integer({ min: 10, max: encoded.length - 1 }),
      remove: fc.nat(6),
      insert: fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0xff, 0xfe)), { maxLength: 6 }),
      inPlace: fc.boolean(),
    })
    const property = fc.property(fc.array(splice, { minLength: 1, maxLength: 3 }), (splices) => {
      const bytes = [...encoded]
      for (const { at, remove, insert, inPlace } of splices)
        bytes.splice(at, inPlace ? insert.length : remove, ...insert)
      let decoded: Message
      try {
        decoded = decodeMessage(Uint8Array.from(bytes))
      } catch (error) {
        expect(error).toBeInstanceOf(MessageError)
        return
      }
      expect(decodeMessage(encodeMessage(decoded))).toEqual(decoded)
    })
    fc.assert(property, { seed: 1, numRuns: 1000 })
  })
})

test('five bytes that declare a huge array do not abort the process', () => {
  const progress = example('Progress')
  const encoded = encodeMessage({
    ...progress,
    body: { ...progress.body, azimuthsDeg: [], passes: [], elevationsDeg: null },
  } as Message)
  const huge = Buffer.concat([encoded.subarray(0, -3), Buffer.of(0xfe, 0xff, 0xff, 0xff, 0x0f)])
  expect(() => decodeMessage(huge)).toThrow(expect.objectContaining({ code: 'MESSAGE_OVERSIZED' }))
})

test('an unknown schema is named by its fingerprint', () => {
  expect(() => decodeMessage(Buffer.from('c3010102030405060708', 'hex'))).toThrow(/0102030405060708.*unknown/)
})

test.each([
  [{ taps: 4 }, /samples has 48 bytes, but its shape needs 64/],
  [{ elements: LIMITS.elements + 1 }, /elements is 257; the limit is 256/],
  [{ snapshot: 99 }, /not under snapshotCount/],
  [{ azimuthDeg: NaN }, /azimuthDeg is NaN/],
  [{ location: '' }, /location must have/],
])('a snapshot that contradicts itself is refused: %o', (change, reason) => {
  const snapshot = example('Snapshot')
  expect(() => encodeMessage({ ...snapshot, body: { ...snapshot.body, ...change } } as Message)).toThrow(reason)
})
