import RadixFft from 'fft.js'

/** Complex samples as [re, im] pairs. */
export type Samples = Float32Array | Float64Array
/** Writes its result over `output`, which may be `input`. */
export type Filter = (input: Samples, output: Samples) => void

export interface Fft {
  /** X[k] = Σ x[n]·exp(−j2πkn/N). */
  forward: Filter
  /** x[n] = (1/N) Σ X[k]·exp(+j2πkn/N). */
  inverse: Filter
}

const isPowerOfTwo = (length: number) => length > 1 && (length & (length - 1)) === 0

/** output[n] = a[n]·b[n] over the length of `b`. */
export function multiply(a: Samples, b: Samples, output: Samples): void {
  for (let at = 0; at < b.length; at += 2) {
    const re = a[at] * b[at] - a[at + 1] * b[at + 1]
    output[at + 1] = a[at] * b[at + 1] + a[at + 1] * b[at]
    output[at] = re
  }
}

/** amplitude(n)·exp(j·phaseRad(n)) for n from 0 to `length` - 1. */
export function phasors(length: number, phaseRad: (n: number) => number, amplitude = (_n: number) => 1): Float64Array {
  const result = new Float64Array(2 * length)
  for (let n = 0; n < length; n++) {
    result[2 * n] = amplitude(n) * Math.cos(phaseRad(n))
    result[2 * n + 1] = amplitude(n) * Math.sin(phaseRad(n))
  }
  return result
}

/** y[n] = Σ x[m]·g(n − m) for n and m under `length`, by power-of-two transforms of `size` points. */
function convolver(length: number, size: number, kernelAt: (lag: number) => Samples): Filter {
  const fft = new RadixFft(size)
  const [padded, spectrum, gains] = [0, 1, 2].map(() => new Float64Array(2 * size))
  for (let lag = 1 - length; lag < length; lag++) padded.set(kernelAt(lag), 2 * ((lag + size) % size))
  fft.transform(gains, padded)
  return (input, output) => {
    padded.fill(0, 2 * length).set(input)
    fft.transform(spectrum, padded)
    multiply(spectrum, gains, spectrum)
    fft.inverseTransform(padded, spectrum)
    output.set(padded.subarray(0, 2 * length))
  }
}

const paddedSize = (length: number) => 2 ** Math.ceil(Math.log2(2 * length))
const sampleAt = (samples: Samples, n: number) => samples.subarray(2 * n, 2 * n + 2)

/** Circular convolution with `kernel`, of any length. */
export function circularFilter(kernel: Samples): Filter {
  const length = kernel.length / 2
  const size = isPowerOfTwo(length) ? length : paddedSize(length)
  return convolver(length, size, (lag) => sampleAt(kernel, (lag + length) % length))
}

function radixTransform(length: number, direction: 'transform' | 'inverseTransform'): Filter {
  const fft = new RadixFft(length)
  const [from, to] = [0, 1].map(() => new Float64Array(2 * length))
  return (input, output) => {
    from.set(input)
    fft[direction](to, from)
    output.set(to)
  }
}

/** Bluestein's algorithm: kn = (k² + n² − (k − n)²)/2 turns a DFT of any length into a convolution with a chirp. */
function chirpTransform(length: number, sign: 1 | -1): Filter {
  // n² is taken modulo 2N first, so that the angle keeps its precision.
  const phaseRad = (n: number) => (sign * Math.PI * ((n * n) % (2 * length))) / length
  const chirp = phasors(length, phaseRad)
  const kernel = phasors(
    length,
    (n) => -phaseRad(n),
    () => (sign > 0 ? 1 / length : 1),
  )
  const convolve = convolver(length, paddedSize(length), (lag) => sampleAt(kernel, Math.abs(lag)))
  const work = new Float64Array(2 * length)
  return (input, output) => {
    multiply(input, chirp, work)
    convolve(work, work)
    multiply(work, chirp, output)
  }
}

/** The discrete Fourier transform of `length` complex points, for any length. Plan it once and reuse it. */
export function createFft(length: number): Fft {
  if (!Number.isInteger(length) || length < 1) throw new RangeError(`an FFT needs a whole length from 1, not ${length}`)
  return isPowerOfTwo(length)
    ? { forward: radixTransform(length, 'transform'), inverse: radixTransform(length, 'inverseTransform') }
    : { forward: chirpTransform(length, -1), inverse: chirpTransform(length, 1) }
}
