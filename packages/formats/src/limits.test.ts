import { deflateSync } from 'node:zlib'
import { bytesOf } from '@polarstream/core'
import { expect, test } from 'vitest'
import { npyHeader } from './numpy/npy.ts'
import { openDataFile } from './open-data-file.ts'
import { fileWriter, readAll } from './testing/files.ts'
import { TOUCHSTONE_2 } from './testing/texts.ts'

const write = fileWriter()
const words = (...values: number[]) => bytesOf(Uint32Array.from(values))
const element = (type: number, body: Uint8Array) =>
  Buffer.concat([words(type, body.length), body, Buffer.alloc(-body.length & 7)])
const array = (flags: number, shape: number[], ...parts: Uint8Array[]) =>
  element(
    14,
    Buffer.concat([element(6, words(flags, 0)), element(5, words(...shape)), element(1, Buffer.from('h')), ...parts]),
  )
const mat = (...parts: Uint8Array[]) => Buffer.concat([Buffer.from(`${'MATLAB 5.0'.padEnd(124)}\x00\x01IM`), ...parts])
const compressed = (body: Uint8Array) => Buffer.concat([words(15, deflateSync(body).length), deflateSync(body)])
const [CELL, DOUBLE, COMPLEX] = [1, 6, 0x800]
const ONE = array(DOUBLE, [1, 1], element(2, Uint8Array.of(1)))
const nested = (depth: number): Uint8Array => (depth === 0 ? ONE : array(CELL, [1, 1], nested(depth - 1)))

test.each([
  ['a .npy shape beyond the limit', npyHeader('complex64', [2 ** 30, 2 ** 30]), 'FILE_OVERSIZED'],
  ['a .npy shape beyond the file', npyHeader('complex64', [2 ** 30]), 'FILE_TRUNCATED'],
  ['an empty .npy with a vast axis', npyHeader('complex64', [0, 2 ** 50]), 'FILE_OVERSIZED'],
  ['a negative .npy size', npyHeader('complex64', [-1]), 'FILE_MALFORMED'],
  ['too many axes', npyHeader('int16', Array(33).fill(1)), 'FILE_OVERSIZED'],
  ['a 4 GB .npy header', Buffer.from('\x93NUMPY\x02\x00\xff\xff\xff\xff{}', 'latin1'), 'FILE_OVERSIZED'],
  [
    'a 2 GB zip directory',
    Buffer.concat([Buffer.from('PK\x03\x04PK\x05\x06'), words(0, 0, 2 ** 31, 0, 0)]),
    'FILE_OVERSIZED',
  ],
  [
    'a MAT v4 matrix beyond the file',
    Buffer.concat([words(0, 2 ** 15, 2 ** 15, 0, 2), Buffer.from('h\0')]),
    'FILE_TRUNCATED',
  ],
  ['a MAT variable beyond the file', mat(words(14, 2 ** 31)), 'FILE_TRUNCATED'],
  ['a MAT shape beyond its data', mat(array(DOUBLE, [2 ** 15, 2 ** 15], element(9, words(0, 0)))), 'FILE_MALFORMED'],
  ['a compressed MAT shape beyond its data', mat(compressed(array(DOUBLE, [2 ** 15, 2 ** 15]))), 'FILE_MALFORMED'],
  ['more than deflate can hold', mat(compressed(words(14, 2 ** 31))), 'FILE_MALFORMED'],
  [
    'a cell that inflates past its size',
    mat(compressed(Buffer.concat([nested(1), Buffer.alloc(2 ** 20)]))),
    'FILE_MALFORMED',
  ],
  ['cells nested without end', mat(nested(40)), 'FILE_OVERSIZED'],
  ['a million ports', TOUCHSTONE_2.replace('Ports] 2', 'Ports] 1000000'), 'FILE_OVERSIZED'],
  ['a billion frequencies', TOUCHSTONE_2.replace('Frequencies] 2', 'Frequencies] 1000000000'), 'FILE_MALFORMED'],
  ['a line without end', 'x'.repeat(2 ** 21), 'FILE_OVERSIZED'],
])('%s is refused on opening', async (_, content, code) => {
  await expect(openDataFile(write('declared', content))).rejects.toMatchObject({ code })
})

test('a cell of a billion members does not cost its neighbours', async () => {
  const cell = Buffer.from(array(CELL, [1, 1e9]).toString('latin1').replace('h', 'c'), 'latin1')
  const { variables, pairs } = await readAll(write('cell.mat', mat(cell, ONE)))
  expect([variables[0].unreadable, pairs]).toEqual([expect.stringMatching(/too many members/), [1, 0]])
})

test('real and imaginary parts stored in different narrow types are not mixed up', async () => {
  const parts = [element(2, Uint8Array.of(200, 1)), element(3, bytesOf(Int16Array.of(-300, 2)))]
  expect((await readAll(write('narrow.mat', mat(array(DOUBLE | COMPLEX, [1, 2], ...parts))))).pairs).toEqual([
    200, -300, 1, 2,
  ])
})

test('the edges of float16 keep their values', async () => {
  const header = Buffer.from(
    Buffer.from(npyHeader('float32', [4]))
      .toString('latin1')
      .replace('<f4', '<f2'),
    'latin1',
  )
  const { pairs } = await readAll(
    write('half.npy', Buffer.concat([header, bytesOf(Uint16Array.of(1, 0xfbff, 0x7c00, 0x7e00))])),
  )
  expect(pairs.filter((_, at) => at % 2 === 0)).toEqual([2 ** -24, -65504, Number.POSITIVE_INFINITY, Number.NaN])
})

test('a missing file and a folder are told apart', async () => {
  const path = write('there', '')
  await expect(openDataFile(`${path}-not`)).rejects.toMatchObject({ code: 'FILE_MISSING' })
  await expect(openDataFile(`${path}/..`.replace('/there/..', ''))).rejects.toThrow(/a folder/)
})
