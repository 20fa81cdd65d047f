import { powerAt } from './bin-interpolator.ts'
import { createFft, type Fft, type Samples } from './fft.ts'

/** The snapshots of one sweep, [snapshot][port][tap], seen as spectra. */
export class Snapshots {
  readonly count: number
  /** The FFT bin at which the band starts: N/2 for a time-domain sounder, 0 behind an inverse FFT of rising frequencies. */
  firstBin: number
  readonly #fft: Fft

  constructor(
    readonly samples: Samples,
    readonly ports: number,
    readonly taps: number,
  ) {
    this.count = samples.length / (2 * ports * taps)
    this.firstBin = Math.ceil(taps / 2)
    this.#fft = createFft(taps)
  }

  at(snapshot: number): Samples {
    const floats = 2 * this.ports * this.taps
    return this.samples.subarray(snapshot * floats, (snapshot + 1) * floats)
  }

  /** [port]. With `gate`, of those taps alone. */
  spectra(snapshot: number, gate?: Uint8Array): Float64Array[] {
    return Array.from({ length: this.ports }, (_, port) => {
      const spectrum = Float64Array.from(this.at(snapshot).subarray(2 * port * this.taps, 2 * (port + 1) * this.taps))
      if (gate) for (let at = 0; at < spectrum.length; at++) spectrum[at] *= gate[at >> 1]
      this.#fft.forward(spectrum, spectrum)
      return spectrum
    })
  }

  /** Turns a spectrum in place, so that its response comes `shiftTaps` earlier. */
  advance(spectrum: Float64Array, shiftTaps: number): Float64Array {
    const stepRad = (2 * Math.PI * shiftTaps) / this.taps
    const [stepCos, stepSin] = [Math.cos(stepRad), Math.sin(stepRad)]
    let cos = 1
    let sin = 0
    for (let step = 0; step < this.taps; step++) {
      const at = 2 * ((this.firstBin + step) % this.taps)
      const re = spectrum[at]
      spectrum[at] = re * cos - spectrum[at + 1] * sin
      spectrum[at + 1] = re * sin + spectrum[at + 1] * cos
      const nextCos = cos * stepCos - sin * stepSin
      sin = cos * stepSin + sin * stepCos
      cos = nextCos
    }
    return spectrum
  }

  /** The size of the response with this spectrum, times N, at a delay that may lie between taps. */
  sizeAt(spectrum: Float64Array, delayTaps: number): number {
    const turned = this.advance(spectrum.slice(), delayTaps)
    const sum = new Float64Array(2)
    for (let at = 0; at < turned.length; at++) sum[at & 1] += turned[at]
    return Math.sqrt(powerAt(sum, 0))
  }

  moveEarlier(snapshot: number, shiftTaps: number): void {
    for (const [port, spectrum] of this.spectra(snapshot).entries()) {
      this.#fft.inverse(this.advance(spectrum, shiftTaps), spectrum)
      this.at(snapshot).set(spectrum, 2 * port * this.taps)
    }
  }

  profile(snapshot: number): Float64Array {
    const samples = this.at(snapshot)
    const profile = new Float64Array(this.taps)
    for (let at = 0; at < samples.length; at++) profile[(at >> 1) % this.taps] += samples[at] ** 2
    return profile
  }
}
