import { expect, test } from 'vitest'
import { tr38901Rows } from './tr38901.ts'

const rowOf = (carrierHz: number | null, release: string, scenario: string) =>
  tr38901Rows(carrierHz).find((row) => row.release === release && row.scenario === scenario)

test.each([
  ['V16.1', 364.1],
  ['V19.2', 266.5],
])('UMa NLOS of %s is not extrapolated under 6 GHz', (release, medianNs) => {
  expect(1e9 * 10 ** Number(rowOf(2.2255e9, release, 'UMa NLOS')?.lgDS?.mean)).toBeCloseTo(medianNs, 1)
})

test('UMi takes log10(1 + f), not log10 f, and stops at 2 GHz', () => {
  expect(rowOf(9e9, 'V19.2', 'UMi NLOS')?.lgDS).toEqual({ mean: expect.closeTo(-7.09, 9), sd: expect.closeTo(0.41, 9) })
  expect(rowOf(0.8e9, 'V16.1', 'UMi LOS')).toEqual(rowOf(2e9, 'V16.1', 'UMi LOS'))
})

test('no carrier is guessed', () => {
  expect(rowOf(null, 'V16.1', 'UMa NLOS')).toMatchObject({
    xprDb: { mean: 7, sd: 3 },
    lgDS: null,
    lgASA: null,
    lgZSA: null,
  })
})
