import { PolarstreamError } from '@polarstream/core'

const MAX_DEGREE = 22

/** The bits until the start state comes back. */
function onePeriod(polynomial: number[], start: string | undefined): Uint8Array {
  const degree = Math.max(...polynomial)
  const lags = polynomial.filter((lag) => lag > 0)
  const first = [...(start ?? '1'.repeat(degree))].map(Number)
  const bits = new Uint8Array(2 ** degree + degree)
  bits.set(first)
  for (let period = 1; ; period++) {
    const n = period + degree - 1
    for (const lag of lags) bits[n] ^= bits[n - lag]
    if (first.every((bit, index) => bits[period + index] === bit)) return bits.subarray(0, period)
  }
}

/** What is wrong with the form of a polynomial or its start, if anything. */
export function mSequenceComplaint(polynomial: number[], start?: string): string | undefined {
  const degree = Math.max(...polynomial)
  if (!polynomial.every((lag) => Number.isInteger(lag) && lag >= 0) || degree < 2 || degree > MAX_DEGREE) {
    return `polynomial must list exponents, the highest from 2 to ${MAX_DEGREE}, such as [10, 3] for x^10 + x^3 + 1`
  }
  if (start !== undefined && !(start.length === degree && /^[01]*1[01]*$/.test(start))) {
    return `start must be ${degree} bits, not all 0`
  }
}

/**
 * One period of a maximum-length sequence, as bits. `polynomial` [10, 3] is the recurrence s[n] = s[n−10] xor s[n−3];
 * tools that number the register from its other end call the same code [10, 7]. `start` is s[0], s[1] and so on.
 */
export function mSequence(polynomial: number[], start?: string): Uint8Array {
  const complaint = mSequenceComplaint(polynomial, start)
  if (complaint) throw new PolarstreamError('CAMPAIGN_INVALID', complaint)
  const bits = onePeriod(polynomial, start)
  const wanted = 2 ** Math.max(...polynomial) - 1
  if (bits.length === wanted) return bits
  throw new PolarstreamError(
    'CAMPAIGN_INVALID',
    `polynomial [${polynomial.join(', ')}] gives no m-sequence: it repeats after ${bits.length} chips, not ${wanted}`,
  )
}

/** BPSK with rectangular chips, as [re, im] pairs: bit 0 is +1 and bit 1 is −1. A period must be whole samples. */
export function pnWaveform(bits: Uint8Array, samplesPerChip = 1): Float64Array {
  const length = Math.round(bits.length * samplesPerChip)
  if (Math.abs(length - bits.length * samplesPerChip) > 0.01) {
    throw new PolarstreamError(
      'CAMPAIGN_INVALID',
      `${bits.length} chips of ${samplesPerChip} samples are no whole number of samples; check sampleRateHz and chipRateHz`,
    )
  }
  const waveform = new Float64Array(2 * length)
  for (let n = 0; n < length; n++) waveform[2 * n] = 1 - 2 * bits[Math.floor((n * bits.length) / length)]
  return waveform
}
