import { Random } from '@polarstream/core'
import type { Fragment } from '@polarstream/schemas'
import { decodeMessage } from '@polarstream/schemas/codec'
import { expect, test } from 'vitest'
import { type Assembly, addSlice, cut, join } from './fragments.ts'

const bytesOfSize = (sizeBytes: number) => Buffer.alloc(sizeBytes, 'seven b')
const slicesOf = (whole: Buffer) => cut(whole).map((value) => decodeMessage(value).body as Fragment)

async function* given(fragments: Fragment[]) {
  yield* fragments
}

test.each([960_001, 1_920_000, 5_000_000])('%i bytes fit records, and come together in any order', async (size) => {
  const whole = bytesOfSize(size)
  for (const value of cut(whole)) expect(value.length).toBeLessThan(961_000)
  const log = new Random(size).shuffled([...slicesOf(whole), ...slicesOf(whole)])
  const assembly: Assembly = {}
  const offsets = log.map((fragment, offset) => addSlice(assembly, fragment, offset)).find(Boolean) as number[]
  expect((await join(given(offsets.map((offset) => log[offset])))).equals(whole)).toBe(true)
})

test('a value that fits a record is not cut', () => {
  const whole = bytesOfSize(960_000)
  expect(cut(whole)[0]).toBe(whole)
})

test('slices that are changed, short or in excess give no value', async () => {
  const [first, second] = slicesOf(bytesOfSize(1_000_000))
  const withSecond = (slice: Uint8Array) => join(given([first, { ...second, slice }]))
  await expect(withSecond(second.slice.map((byte) => byte ^ 1))).rejects.toThrow(/SHA-256/)
  await expect(withSecond(second.slice.subarray(1))).rejects.toThrow(/do not add up/)
  await expect(withSecond(first.slice)).rejects.toThrow(/more than the 1000000 bytes/)
})
