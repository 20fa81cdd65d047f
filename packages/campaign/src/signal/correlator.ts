import { circularFilter, multiply, phasors, type Samples } from './fft.ts'

export interface CorrelatorOptions {
  /** The carrier frequency offset over the sample rate: the record turns by this many cycles per sample. */
  offsetCyclesPerSample?: number
  /** Subtracts the record's mean first, for a receiver with a DC offset. */
  removeMean?: boolean
}

/** conj(r[−n]) / Σ|r|², padded to `length`: convolving with it correlates with r, and gives 1 for r itself. */
function matchedKernel(reference: Samples, length: number): Float64Array {
  const energy = Float64Array.from(reference).reduce((sum, part) => sum + part * part, 0)
  const kernel = new Float64Array(2 * length)
  for (let n = 0; 2 * n < reference.length; n++) {
    const at = 2 * ((length - n) % length)
    kernel[at] = reference[2 * n] / energy
    kernel[at + 1] = -reference[2 * n + 1] / energy
  }
  return kernel
}

/** Returns a function that copies a record of `length` samples with its DC and frequency offsets taken out. */
function offsetRemover(length: number, { offsetCyclesPerSample = 0, removeMean = false }: CorrelatorOptions) {
  const turn = offsetCyclesPerSample !== 0 && phasors(length, (n) => -2 * Math.PI * offsetCyclesPerSample * n)
  const clean = new Float64Array(2 * length)
  return (record: Samples) => {
    clean.set(record)
    if (removeMean) {
      const sums = [0, 0]
      for (let at = 0; at < clean.length; at++) sums[at & 1] += clean[at]
      for (let at = 0; at < clean.length; at++) clean[at] -= sums[at & 1] / length
    }
    if (turn) multiply(clean, turn, clean)
    return clean
  }
}

/**
 * The PN correlator (section 3.1 of the paper) for records of `periods` whole periods of a repeating `reference`.
 * Each period gives one impulse response, h[k] = Σ y[n]·conj(r[(n − k) mod N]) / Σ|r|², and they follow one another in
 * the output. This is the matched filter, not a deconvolution: an m-sequence of L chips leaves sidelobes of −1/L.
 */
export function createCorrelator(reference: Samples, periods = 1, options: CorrelatorOptions = {}) {
  const floats = reference.length
  const filter = circularFilter(matchedKernel(reference, floats / 2))
  const removeOffsets = offsetRemover((periods * floats) / 2, options)
  return (record: Samples, output: Samples): void => {
    const clean = removeOffsets(record)
    for (let at = 0; at < clean.length; at += floats) {
      filter(clean.subarray(at, at + floats), output.subarray(at, at + floats))
    }
  }
}

/**
 * The sliding correlation c[k] = Σ y[k + n]·conj(r[n]) / Σ|r|², for each k at which `reference` lies wholly within
 * `record`. It peaks where a burst of the reference starts.
 */
export function correlate(record: Samples, reference: Samples, options: CorrelatorOptions = {}): Float64Array {
  if (reference.length > record.length) throw new RangeError('the reference is longer than the record')
  const clean = offsetRemover(record.length / 2, options)(record)
  circularFilter(matchedKernel(reference, record.length / 2))(clean, clean)
  return clean.slice(0, record.length - reference.length + 2)
}
