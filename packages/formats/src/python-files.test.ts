import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { bytesOf, Random } from '@polarstream/core'
import { expect, test, vi } from 'vitest'
import { runPython } from '../../../test/support/python.ts'
import { packedStrides } from './array/walk.ts'
import { Hdf5File } from './hdf5/library.ts'
import { product } from './limits.ts'
import { npyHeader } from './numpy/npy.ts'
import { openDataFile } from './open-data-file.ts'
import { fileWriter, offsetsOf, pythonSamples, readAll } from './testing/files.ts'

const { folder, samples } = pythonSamples()
const write = fileWriter()
const bytes = (file: string) => readFileSync(join(folder, file))

test.each(samples)('$file $variable is not misread', async ({ file, variable: name, shape, complex }) => {
  const opened = await openDataFile(write('no-ending', bytes(file)))
  const variable = await opened.variable(name)
  expect([variable.shape, variable.complex]).toEqual([shape, complex])
  const random = new Random(2)
  for (const whole of [true, false, false, false]) {
    const count = shape.map((size) => (whole ? size : 1 + random.index(size)))
    const start = shape.map((size, axis) => random.index(size - count[axis] + 1))
    const into = new Float32Array(2 * product(count)).fill(-1)
    await variable.read({ start, count }, into)
    const positions = offsetsOf(start, count, packedStrides(shape))
    expect(
      positions.findIndex((k, at) => into[2 * at] !== k % 101 || into[2 * at + 1] !== (complex ? k % 53 : 0)),
    ).toBe(-1)
  }
  await opened.close()
})

test('NumPy reads what follows our header', () => {
  const path = write('ours.npy', Buffer.concat([npyHeader('complex64', [2]), bytesOf(Float32Array.of(1, 2, 3, 4))]))
  expect(runPython(['-c', 'import numpy, sys; print(numpy.load(sys.argv[1]).tolist())', path]).trim()).toBe(
    '[(1+2j), (3+4j)]',
  )
})

test.each([
  ['plain.mat', undefined, 'FILE_AMBIGUOUS', /several arrays.*s\.in\.h \[2, 3, 4, 5\]/],
  ['plain.mat', 's.in.H', 'CAMPAIGN_INVALID', /did you mean "s\.in\.h"/],
  ['plain.mat', 'sparse', 'FILE_UNSUPPORTED', /sparse matrix/],
  ['fortran.npy', 'h', 'CAMPAIGN_INVALID', /nameless/],
  ['stored.npz', 'things', 'FILE_UNSUPPORTED', /pickled/],
  ['v73.mat', 'label', 'FILE_UNSUPPORTED', /text/],
  ['v73.mat', 'nothing', 'FILE_UNSUPPORTED', /empty/],
  ['hollow.h5', 'unwritten', 'FILE_TRUNCATED', /declares 8000000 bytes/],
  ['hollow.h5', 'vast', 'FILE_OVERSIZED', /over the limit/],
])('%s with the variable %s is refused, not guessed at', async (file, name, code, message) => {
  await expect(readAll(join(folder, file), name)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  })
})

test('a box outside the array is refused, not filled from its neighbours', async () => {
  const file = await openDataFile(join(folder, 'fortran.npy'))
  const reading = (await file.variable()).read({ start: [0, 2, 0, 0], count: [1, 2, 1, 1] }, new Float32Array(4))
  await expect(reading).rejects.toMatchObject({ code: 'SHAPE_MISMATCH' })
  await file.close()
})

test.each([
  ['c8-little.npy', ''],
  ['stored.npz', 'h'],
  ['deflated.npz', 'h'],
  ['plain.mat', 'n'],
  ['compressed.mat', 'n'],
  ['v4.mat', 'n'],
  ['types.h5', 'scalar'],
  ['chunks.h5', 'lzf'],
  ['v73.mat', 'h'],
])('half of %s is not taken for a whole or a damaged file', async (file, name) => {
  const whole = bytes(file)
  // Before its signature, a user block is just bytes.
  const first = { 'chunks.h5': 1032, 'v4.mat': 20 }[file] ?? 0
  const lengths = Array.from(
    { length: 60 },
    (_, step) => first + Math.floor((whole.length - first - 1) * (step / 59) ** 2),
  )
  for (const length of lengths) {
    const error = await readAll(write('half', whole.subarray(0, length)), name).catch((thrown) => thrown)
    // Cut between two variables, a MAT-file is sound, and lacks only the later ones.
    expect(
      error.code === 'FILE_TRUNCATED' || /has no variable/.test(error.message),
      `${length}: ${error.message}`,
    ).toBe(true)
  }
})

test.each([
  ['spilled.npz', 'h', 0.5],
  ['compressed.mat', 'h', 0.15],
  ['checked.h5', 'h', 0.5],
])('a flipped bit in %s does not pass its checksum', async (file, name, share) => {
  const damaged = bytes(file)
  damaged[Math.floor(damaged.length * share)] ^= 4
  await expect(readAll(write('flipped', damaged), name)).rejects.toMatchObject({
    code: 'FILE_MALFORMED',
    message: expect.stringMatching(/checksum|inflate|filter/),
  })
  // Nor does the failure linger when a sound copy takes its place.
  expect((await readAll(write('flipped', bytes(file)), name)).pairs.slice(0, 4)).toEqual([0, 0, 1, 1])
})

test('a crash inside the HDF5 library does not spoil the next file of that name', async () => {
  const damaged = bytes('lzf.h5')
  await expect(readAll(write('crash', damaged.fill(255, Math.floor(0.9 * damaged.length))))).rejects.toMatchObject({
    code: 'FILE_MALFORMED',
  })
  expect((await readAll(write('crash', bytes('checked.h5')))).shape).toEqual([5000])
})

test('HDF5 chunks that several boxes share are not inflated again for each', async () => {
  const asked = vi.spyOn(Hdf5File.prototype, 'withBox')
  const file = await openDataFile(join(folder, 'blocks.h5'))
  const variable = await file.variable()
  for (let line = 0; line < 12; line++) {
    await variable.read({ start: [line >> 2, line % 4, 0], count: [1, 1, 50_000] }, new Float32Array(100_000))
  }
  expect(asked.mock.calls.reduce((items, [, box]) => items + product(box.count), 0)).toBe(product(variable.shape))
  asked.mockRestore()
  await file.close()
})

test('inflating leaves nothing in the temporary folder, and says so when it cannot write there', async () => {
  const temporary = join(write('marker', ''), '..')
  const before = readdirSync(temporary)
  vi.stubEnv('TMPDIR', temporary)
  const file = await openDataFile(join(folder, 'spilled.npz'))
  await (await file.variable()).read({ start: [0, 0], count: [1, 1] }, new Float32Array(2))
  expect(readdirSync(temporary)).toEqual(before)
  await file.close()
  vi.stubEnv('TMPDIR', join(temporary, 'missing'))
  await expect(readAll(join(folder, 'spilled.npz'))).rejects.toThrow(/set TMPDIR to a folder with 10 MB free/)
  vi.unstubAllEnvs()
})

test.skipIf(!existsSync('/proc/self/fd'))('no descriptor stays open, after a failure either', async () => {
  const before = readdirSync('/proc/self/fd').length
  for (const file of ['spilled.npz', 'blocks.h5', 'types.h5', 'compressed.mat']) {
    await Promise.allSettled([readAll(join(folder, file)), readAll(write('cut', bytes(file).subarray(0, 300)))])
  }
  expect(readdirSync('/proc/self/fd').length).toBe(before)
})
