import { Random } from '@polarstream/core'
import { expect, test } from 'vitest'
import { largestError } from '../testing/campaign-folder.ts'
import { delayed, dft } from '../testing/signals.ts'
import { correlate, createCorrelator, createFft, impulseResponse, mSequence, pnWaveform } from './index.ts'

const noise = (length: number) => {
  const random = new Random(length)
  return Float64Array.from({ length: 2 * length }, () => random.normal())
}

test.each([1, 2, 3, 4, 8, 31, 96, 201, 512, 1023])('the FFT of %i points is the plain sum, and inverts', (length) => {
  const [samples, output] = [noise(length), new Float64Array(2 * length)]
  const fft = createFft(length)
  fft.forward(samples, output)
  expect(largestError(output, dft(samples))).toBeLessThan(1e-9)
  fft.inverse(output, output)
  expect(largestError(output, samples)).toBeLessThan(1e-12)
})

test('the Hann window is the symmetric one, and the transform has 1/N', () => {
  const flat = Float64Array.of(1, 0, 1, 0, 1, 0, 1, 0, 1, 0)
  expect(largestError(dft(impulseResponse(flat)), [0, 0, 0.5, 0, 1, 0, 0.5, 0, 0, 0])).toBeLessThan(1e-12)
  expect(largestError(impulseResponse(flat, 'none'), [1, 0, 0, 0, 0, 0, 0, 0, 0, 0])).toBeLessThan(1e-12)
})

test('an m-sequence follows its recurrence from its start', () => {
  expect(mSequence([3, 1]).join('')).toBe('1110100')
  expect(mSequence([3, 2, 0], '001').join('')).toBe('0010111')
  expect(mSequence([8, 6, 5, 4])).toHaveLength(255)
})

test.each([
  [[4, 2], undefined, /repeats after 6 chips, not 15/],
  [[3, 1], '000', /not all 0/],
  [[3, 1], '11', /3 bits/],
])('the code %j from %s is refused', (polynomial, start, message) => {
  expect(() => mSequence(polynomial, start)).toThrow(message)
})

test('one path gives its gain at its delay, and -1/L elsewhere', () => {
  const code = pnWaveform(mSequence([10, 3]))
  const output = new Float64Array(code.length)
  createCorrelator(code)(delayed(code, [[1000, 0, 2]]), output)
  const expected = output.map((_, at) => (at % 2 === 0 ? 0 : at === 2001 ? 2 : -2 / 1023))
  expect(largestError(output, expected)).toBeLessThan(1e-12)
})

test('a burst of a complex reference is found where it starts', () => {
  const [reference, record] = [noise(50), new Float64Array(600)]
  record.set(reference, 2 * 250)
  const sliding = correlate(record, reference)
  expect(sliding).toHaveLength(2 * 251)
  expect(largestError(sliding.subarray(500), [1, 0])).toBeLessThan(1e-12)
  expect(largestError(sliding.subarray(0, 400), new Float64Array(400))).toBeLessThan(1e-12)
})

test('a period that is no whole number of samples is refused', () => {
  expect(() => pnWaveform(mSequence([3, 1]), 2.5)).toThrow(/no whole number of samples/)
})
