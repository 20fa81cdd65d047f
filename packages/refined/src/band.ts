import { type Observations, totalProfile } from './observations.ts'

/**
 * An inverse FFT of frequencies numbered from 0 leaves the band off centre: every pulse then turns by almost half a
 * cycle from tap to tap, where that of a time-domain sounder keeps its phase. Each peak and its higher neighbour vote.
 */
function isOffCentre(data: Observations): boolean {
  const { samples, taps } = data
  const stride = samples.length / taps
  const profile = totalProfile(data)
  let alike = 0
  let size = 0
  for (let tap = 0; tap < taps; tap++) {
    const [before, after] = [(tap + taps - 1) % taps, (tap + 1) % taps]
    if (profile[tap] <= profile[before] || profile[tap] < profile[after]) continue
    const other = profile[before] > profile[after] ? before : after
    // Across the ends of the delay axis the two cases can look the same.
    if (Math.abs(other - tap) > 1) continue
    let product = 0
    for (let at = 0; at < stride; at++) product += samples[tap * stride + at] * samples[other * stride + at]
    alike += product * profile[tap]
    size += Math.abs(product) * profile[tap]
  }
  return alike < -0.5 * size
}

/**
 * Moves an off-centre band to the middle, in place, so that pulses are real.
 * Returns the sign that a pulse takes when it runs over an end of the delay axis.
 */
export function centreBand(data: Observations): 1 | -1 {
  if (!isOffCentre(data)) return 1
  const { samples, taps } = data
  const stride = samples.length / taps
  for (let tap = 0; tap < taps; tap++) {
    const rad = (-Math.PI * (taps - 1) * tap) / taps
    const [cos, sin] = [Math.cos(rad), Math.sin(rad)]
    for (let at = tap * stride; at < (tap + 1) * stride; at += 2) {
      const re = samples[at]
      samples[at] = re * cos - samples[at + 1] * sin
      samples[at + 1] = re * sin + samples[at + 1] * cos
    }
  }
  return taps % 2 === 0 ? -1 : 1
}
