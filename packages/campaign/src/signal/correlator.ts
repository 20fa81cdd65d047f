import { circularFilter, type Filter, multiply, phasors, type Samples } from './fft.ts'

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

/** Filters each period of a record with `kernel`, after taking out the record's DC and frequency offsets. */
function periodFilter(kernel: Samples, { offsetCyclesPerSample = 0, removeMean = false }: CorrelatorOptions): Filter {
  const filter = circularFilter(kernel)
  const clean = new Float64Array(kernel.length)
  const phaseRad = (n: number) => -2 * Math.PI * offsetCyclesPerSample * n
  const turn = phasors(kernel.length / 2, phaseRad)
  return (record, output) => {
    if (record.length % clean.length !== 0) throw new RangeError('the record is no whole number of periods')
    const mean = [0, 0]
    if (removeMean) for (let at = 0; at < record.length; at++) mean[at & 1] += (2 * record[at]) / record.length
    for (let from = 0; from < record.length; from += clean.length) {
      const [cos, sin] = [Math.cos(phaseRad(from / 2)), Math.sin(phaseRad(from / 2))]
      for (let at = 0; at < clean.length; at += 2) {
        const re = record[from + at] - mean[0]
        const im = record[from + at + 1] - mean[1]
        clean[at] = re * cos - im * sin
        clean[at + 1] = re * sin + im * cos
      }
      multiply(clean, turn, clean)
      filter(clean, output.subarray(from, from + clean.length))
    }
  }
}

/**
 * The PN correlator (section 3.1 of the paper) for records of whole periods of a repeating `reference`.
 * Each period gives one impulse response, h[k] = Σ y[n]·conj(r[(n − k) mod N]) / Σ|r|², and they follow one another in
 * the output. This is the matched filter, not a deconvolution: an m-sequence of L chips leaves sidelobes of −1/L.
 */
export function createCorrelator(reference: Samples, options: CorrelatorOptions = {}): Filter {
  return periodFilter(matchedKernel(reference, reference.length / 2), options)
}

/**
 * The sliding correlation c[k] = Σ y[k + n]·conj(r[n]) / Σ|r|², for each k at which `reference` lies wholly within
 * `record`. It peaks where a burst of the reference starts.
 */
export function correlate(record: Samples, reference: Samples, options: CorrelatorOptions = {}): Float64Array {
  if (reference.length > record.length) throw new RangeError('the reference is longer than the record')
  const circular = new Float64Array(record.length)
  periodFilter(matchedKernel(reference, record.length / 2), options)(record, circular)
  return circular.slice(0, record.length - reference.length + 2)
}
