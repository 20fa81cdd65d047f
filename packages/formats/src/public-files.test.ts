import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { TEST_DATA } from '../../../test/support/cli.ts'
import { readAll } from './testing/files.ts'

const read = (file: string, name?: string) => readAll(join(TEST_DATA ?? '', 'formats', file), name)
const sumOf = (pairs: number[], first = 0, step = 2) =>
  pairs.reduce((sum, value, at) => sum + (at % step === first ? value : 0), 0)

describe.skipIf(!TEST_DATA)("other projects' test files (skipped without POLARSTREAM_TEST_DATA)", () => {
  test.each(['4.2c_SOL2', '6.1_SOL2', '6.5.1_GLNX86', '7.4_GLNX86'])("SciPy's testcomplex_%s", async (version) => {
    const { shape, pairs } = await read(`scipy/testcomplex_${version}.mat`)
    expect(shape).toEqual([1, 9])
    for (const part of pairs.slice(2, 4)) expect(part).toBeCloseTo(Math.SQRT1_2, 8)
  })

  test.each(['6.1_SOL2', '7.4_GLNX86'])("SciPy's test3dmatrix_%s, doubles stored as bytes", async (version) => {
    const { shape, type, pairs } = await read(`scipy/test3dmatrix_${version}.mat`)
    expect([shape, type, sumOf(pairs), pairs[2]]).toEqual([[2, 3, 4], 'float64', 300, 7])
  })

  test("SciPy's testhdf5", async () => {
    const { shape, pairs } = await read('scipy/testhdf5_7.4_GLNX86.mat')
    expect([shape, pairs.at(-2)]).toEqual([[1, 9], 2 * Math.PI])
  })

  test.each(['6', '7', '7.3'])("MAT.jl's complex_v%s", async (version) => {
    const { pairs } = await read(`matjl/complex_v${version}.mat`, 'imaginary')
    expect(pairs.map((value) => value + 0)).toEqual([1, 0, -1, 0, 1, 1, 1, -1, -1, 1, -1, -1, 0, 1])
  })

  test.each(['d', 'easy.d', 'cells{1}'])("matio's %s, big-endian and in v7.3", async (name) => {
    const [level5, v73] = [await read('matio/test_be.mat', name), await read('matio/test_le_hdf5.mat', name)]
    expect([level5.shape, sumOf(level5.pairs), v73.pairs]).toEqual([[5, 10], 1275, level5.pairs])
    const names = ({ variables }: typeof v73) => variables.map((info) => info.name).sort()
    expect(names(v73)).toEqual(names(level5))
  })

  test("scikit-rf's Touchstone files", async () => {
    const four = await read('touchstone/Agilent_E5071B.s4p', 'S21')
    expect(four.shape).toEqual([205])
    expect(20 * Math.log10(Math.hypot(four.pairs[0], four.pairs[1]))).toBeCloseTo(-52.52684, 9)
    const two = await read('touchstone/ntwk1.s2p', 'S21')
    expect([two.shape, two.frequenciesHz?.[0], ...two.pairs.slice(0, 2)]).toEqual([
      [91],
      1e9,
      0.926746562,
      -0.170089428,
    ])
    expect((await read('touchstone/ntwk_noise.s2p', 'S21')).shape).toEqual([11])
    expect((await read('touchstone/ex_13.s2p', 'S21')).frequenciesHz).toEqual(Float64Array.of(1e9, 2e9, 1e10))
    expect((await read('touchstone/RS_ZVR_1.20_beta_f.s2p', 'S12')).pairs[0]).toBeCloseTo(10 ** (-0.0003 / 20), 9)
  })

  test.each(['meta', 'data'])('the SigMF logo, by its %s file', async (half) => {
    const { shape, sampleRateHz, pairs } = await read(`sigmf/sigmf_logo.sigmf-${half}`)
    expect([shape, sampleRateHz, sumOf(pairs, 0, 4), sumOf(pairs, 2, 4)]).toEqual([
      [288_000, 2],
      48_000,
      -14266661,
      347585780,
    ])
  })
})
