import { bytesOf } from '@polarstream/core'
import { expect, test } from 'vitest'
import { fileWriter, readAll } from '../testing/files.ts'

const write = fileWriter()

function recording(data: Uint8Array, global: object, captures: object[] = []): string {
  write('r.sigmf-data', data)
  return write('r.sigmf-meta', JSON.stringify({ global, captures }))
}

test.each([
  ['cf64_le', bytesOf(Float64Array.of(3, -2))],
  ['cf32_be', Buffer.from(bytesOf(Float32Array.of(3, -2))).swap32()],
  ['ci32_le', bytesOf(Int32Array.of(3, -2))],
  ['ci16_be', Buffer.from(bytesOf(Int16Array.of(3, -2))).swap16()],
  ['ci8', bytesOf(Int8Array.of(3, -2))],
  ['cu32_le', bytesOf(Uint32Array.of(2 ** 31 + 3, 2 ** 31 - 2))],
  ['cu16_le', bytesOf(Uint16Array.of(32771, 32766))],
  ['cu8', Uint8Array.of(131, 126)],
])('%s keeps its sign, its byte order and its zero', async (type, data) => {
  expect((await readAll(recording(data, { 'core:datatype': type }))).pairs).toEqual([3, -2])
})

test('headers before captures and trailing bytes are not read as samples', async () => {
  const captures = [0, 2].map((start) => ({
    'core:sample_start': start,
    'core:header_bytes': 3,
    'core:frequency': 2e9,
  }))
  write('samples.dat', Uint8Array.of(99, 99, 99, 1, 2, 3, 4, 99, 99, 99, 5, 6, 99))
  const global = {
    'core:datatype': 'ri8',
    'core:num_channels': 2,
    'core:trailing_bytes': 1,
    'core:dataset': 'samples.dat',
  }
  expect(await readAll(recording(Buffer.alloc(0), global, captures))).toMatchObject({
    shape: [3, 2],
    carrierHz: 2e9,
    pairs: [1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0],
  })
})

test.each([
  ['half a sample', { 'core:datatype': 'cf32_le' }, [], 'FILE_TRUNCATED'],
  ['a capture beyond the data', { 'core:datatype': 'ci16_le' }, [{ 'core:sample_start': 3 }], 'FILE_TRUNCATED'],
  ['a type without its byte order', { 'core:datatype': 'ci16' }, [], 'FILE_UNSUPPORTED'],
  ['a missing data file', { 'core:datatype': 'ci8', 'core:dataset': 'gone' }, [], 'FILE_MISSING'],
])('%s is not read as a recording', async (_, global, captures, code) => {
  await expect(readAll(recording(Buffer.alloc(12), global, captures))).rejects.toMatchObject({ code })
})

const RAW = bytesOf(Int16Array.of(99, 1, 2, 3, 4, 5, 6, 7, 8))

test('raw I/Q takes the size that is left open from the file', async () => {
  const raw = { type: 'ci16_le', shape: [-1, 2], headerBytes: 2 }
  expect(await readAll(write('raw', RAW), '', { raw })).toMatchObject({
    shape: [2, 2],
    pairs: [1, 2, 3, 4, 5, 6, 7, 8],
  })
})

test.each([
  [[-1, 3], 'FILE_TRUNCATED'],
  [[5], 'FILE_TRUNCATED'],
  [[3], 'SHAPE_MISMATCH'],
  [[-1, -1], 'CAMPAIGN_INVALID'],
])('the raw shape %j, which does not fit, is refused', async (shape, code) => {
  await expect(
    readAll(write('raw', RAW), '', { raw: { type: 'ci16_le', shape, headerBytes: 2 } }),
  ).rejects.toMatchObject({ code })
})
