// Plain sums, against which the FFT-based code is checked.

export function dft(samples: ArrayLike<number>): Float64Array {
  const length = samples.length / 2
  const spectrum = new Float64Array(samples.length)
  for (let k = 0; k < length; k++) {
    for (let n = 0; n < length; n++) {
      const angle = (-2 * Math.PI * ((k * n) % length)) / length
      spectrum[2 * k] += samples[2 * n] * Math.cos(angle) - samples[2 * n + 1] * Math.sin(angle)
      spectrum[2 * k + 1] += samples[2 * n] * Math.sin(angle) + samples[2 * n + 1] * Math.cos(angle)
    }
  }
  return spectrum
}

export type Echo = [delay: number, re: number, im: number]

/** A periodic signal after a channel of these echoes. */
export function delayed(samples: ArrayLike<number>, echoes: Echo[]): Float64Array {
  const output = new Float64Array(samples.length)
  for (const [delay, re, im] of echoes) {
    for (let at = 0; at < samples.length; at += 2) {
      const to = (at + 2 * delay) % samples.length
      output[to] += samples[at] * re - samples[at + 1] * im
      output[to + 1] += samples[at] * im + samples[at + 1] * re
    }
  }
  return output
}

/** The signal times exp(j2π·cyclesPerSample·n). */
export function turned(samples: ArrayLike<number>, cyclesPerSample: number): number[] {
  return Array.from(samples, (part, at) => {
    const angle = 2 * Math.PI * cyclesPerSample * (at >> 1)
    return part * Math.cos(angle) + (at % 2 === 0 ? -samples[at + 1] : samples[at - 1]) * Math.sin(angle)
  })
}
