import { createFft, type Filter, multiply, phasors, type Samples } from './fft.ts'

export type Window = 'hann' | 'none'

/** h = IFFT(H × window), with 1/N and no padding. The Hann window is the symmetric one, zero at both ends. */
export function inverseTransformer(length: number, window: Window): Filter {
  const { inverse } = createFft(length)
  const weight = (k: number) => (window === 'hann' ? 0.5 - 0.5 * Math.cos((2 * Math.PI * k) / (length - 1)) : 1)
  const weights = phasors(length, () => 0, weight)
  const weighted = new Float64Array(2 * length)
  return (input, output) => {
    multiply(input, weights, weighted)
    inverse(weighted, output)
  }
}

/** The impulse response of N evenly spaced frequencies: IFFT(H × window), with taps 1/(N × step) apart. */
export function impulseResponse(frequencyResponse: Samples, window: Window = 'hann'): Float64Array {
  const taps = new Float64Array(frequencyResponse.length)
  inverseTransformer(taps.length / 2, window)(frequencyResponse, taps)
  return taps
}
