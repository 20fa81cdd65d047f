import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, expect, test, vi } from 'vitest'
import { scratchFolders } from '../../../test/support/cli.ts'
import { runPython } from '../../../test/support/python.ts'
import { Hdf5File } from './hdf5/library.ts'
import { openDataFile } from './open-data-file.ts'
import { readValues } from './read-values.ts'
import { fileWriter, readAll } from './testing/files.ts'
import { readTable } from './text/read-table.ts'

const folder = scratchFolders(afterAll)()
runPython([fileURLToPath(new URL('testing/write_awkward.py', import.meta.url)), folder])
const read = (file: string, variable?: string) => readAll(join(folder, file), variable)
const write = fileWriter()
const expected = (complex: boolean) => Array.from({ length: 48 }, (_, k) => [k - 20, complex ? k % 7 : 0]).flat()

test.each([
  ['twice.npz', 'h'],
  ['twice.mat', 'h'],
  ['twice-v4.mat', undefined],
  ['struct-twice.mat', undefined],
])('of two variables of one name in %s, the last is read, with a note', async (file, name) => {
  const notes = [expect.stringContaining('more than once')]
  expect(await read(file, name)).toMatchObject({ pairs: expected(true), notes })
})

test('arrays that were appended to a .npy file are not dropped', async () => {
  await expect(read('appended.npy')).rejects.toThrow(/2 arrays that were saved one after another.*arr_\{snapshot\}/)
  expect((await read('appended.npy', 'arr_1')).pairs).toEqual(expected(true))
  expect((await read('longer.npy')).notes).toEqual([expect.stringContaining('last 384 bytes')])
})

test.each(['bits.h5', 'bits-latest.h5'])('integers of %s that fill only some bits keep their values', async (file) => {
  for (const name of ['low', 'high', 'packed', 'wide', 'named', 'record'])
    expect((await read(file, name)).pairs, name).toEqual(expected(name === 'record'))
  await expect(read(file, 'bfloat')).rejects.toThrow(/16 bits in a custom layout/)
})

test.each([
  ['runs.h5', 'newest/h'],
  ['runs.h5', '/same/h'],
  ['runs.h5', undefined],
  ['index.h5', 'stop/h'],
  ['table.npy', undefined],
  ['table.npy', 'cir'],
  ['records.npz', 'nested.cir'],
  ['records.npz', 'dated'],
  ['records.h5', 'table'],
  ['records.h5', 'nested.cir'],
  ['records.h5', 'flagged'],
  ['one.sigmf.gz', undefined],
  ['one.sigmf.xz', undefined],
  ['one.sigmf.zip', 'one'],
  ['all.sigmf-collection', 'one'],
])('%s gives its response under the name %s', async (file, name) => {
  expect(await read(file, name)).toMatchObject({ shape: [3, 16], pairs: expected(true) })
})

test('a part of a field is read from the right records', async () => {
  const file = await openDataFile(join(folder, 'table.npy'))
  const into = new Float64Array(8)
  await (await file.variable('cir')).read({ start: [1, 5], count: [2, 2] }, into)
  expect([...into]).toEqual([1, 0, 2, 1, 17, 2, 18, 3])
  expect([...(await readValues(await file.variable('time')))]).toEqual([1, 0, 2, 0, 3, 0])
  await file.close()
})

test('a linked dataset may be larger than the file that links to it, and a lost link is named', async () => {
  expect((await read('index.h5', 'large')).shape).toEqual([100, 1000])
  await expect(read('index.h5', 'lost/h')).rejects.toThrow(/link into the file lost\.h5, which is missing/)
})

test("a dataset has its groups' attributes", async () => {
  const file = await openDataFile(join(folder, 'runs.h5'))
  expect([...file.attributes('run7/h')]).toEqual([['fs', 2.5e6]])
  await file.close()
})

test('a large cell in a v7.3 file is not looked at unless it is asked for, and then without searching', async () => {
  const [asked, searched] = [vi.spyOn(Hdf5File.prototype, 'metadata'), vi.spyOn(Hdf5File.prototype, 'referenced')]
  const file = await openDataFile(join(folder, 'cell.mat'))
  expect([...(await readValues(await file.variable('h')))]).toEqual(expected(true))
  expect(asked.mock.calls.length).toBeLessThan(10)
  expect((await readValues(await file.variable('log{2050}')))[0]).toBe(2050)
  expect(searched).not.toHaveBeenCalled()
  vi.restoreAllMocks()
  await file.close()
})

test('a compressed file that is too large for memory is read, and one that is cut short is refused', async () => {
  const file = await openDataFile(join(folder, 'count.npy.gz'))
  const into = new Float64Array(2)
  await (await file.variable()).read({ start: [1_199_999], count: [1] }, into)
  expect(into[0]).toBe(1_199_999)
  await file.close()
  for (const name of ['one.sigmf.gz', 'one.sigmf.xz']) {
    const cut = write('cut', readFileSync(join(folder, name)).subarray(0, -40))
    await expect(readAll(cut)).rejects.toThrow(/ends early|does not unpack/)
  }
})

test.each([
  ['CITIFILE A.01.01\nNAME MEMORY\nVAR FREQ MAG 1\nDATA S RI\nBEGIN\n1,2\nEND\n', /a CITIfile; save .* Touchstone/],
  ['# Created by Octave 9.1.0\n# name: h\n# type: scalar\n1\n', /Octave's text format.*save -v7/],
  ['TDSm\x0e\0\0\0\x69\x12\0\0', /TDMS.*npTDMS/],
  ['\x80\x04\x95\x10\0\0\0\0\0\0\0', /pickle.*numpy\.savez/],
  ['\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0', /old Excel workbook.*\.xlsx/],
  ['BZh91AY&SY\0\x01', /bzip2; unpack/],
  ['version https://git-lfs.github.com/spec/v1\nsize 12\n', /git lfs pull/],
])('a format that we do not read is named, with the way out: %#', async (content, message) => {
  const path = write('foreign', Buffer.from(content, 'latin1'))
  await expect(readAll(path)).rejects.toThrow(message)
  await expect(readTable(path)).rejects.toThrow(message)
})
