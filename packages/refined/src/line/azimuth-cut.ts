// A strong path traces the antenna's pattern as the rotator turns. Through every lobe it gives the same samples but for a
// factor, whereas another path differs in delay, elevation or polarization.
import { wrapSigned } from '@polarstream/core'
import { energyOf, type Look } from '../observations.ts'
import type { Line, LineComponent } from './line.ts'

export interface CutPoint {
  /** The path's azimuth less the rotator's reading. */
  offsetDeg: number
  /** Relative to the reading that sees the path best. */
  amplitude: number
  /** The squared correlation of the samples with that reading's: near 1 if they hold nothing else. */
  similarity: number
}

export interface AzimuthCut {
  elevationDeg: number
  points: CutPoint[]
}

/** A look's samples near the path's delay, as the outputs of the matched filter and of its derivative. */
function samplesNear({ data, window, driftsTaps }: Line, path: LineComponent, look: Look): Float64Array {
  const length = 2 * data.elements * look.channels.length
  const start = 2 * data.elements * look.channels[0].index
  const samples = new Float64Array(2 * length)
  window.moveTo(path.delayTaps + driftsTaps[look.index])
  const norm = Math.sqrt(window.slopeEnergy) || 1
  window.filter('weights', start, samples.subarray(0, length))
  window.filter('slopes', start, samples.subarray(length))
  for (let at = length; at < samples.length; at++) samples[at] /= norm
  return samples
}

/** |aᴴb| */
function overlap(a: Float64Array, b: Float64Array): number {
  let re = 0
  let im = 0
  for (let at = 0; at < a.length; at += 2) {
    re += a[at] * b[at] + a[at + 1] * b[at + 1]
    im += a[at] * b[at + 1] - a[at + 1] * b[at]
  }
  return Math.hypot(re, im)
}

/** For samples from which no path is subtracted. */
export function azimuthCut(model: Line, path: LineComponent): AzimuthCut {
  const { looks } = model.data
  const lookingAt = (azimuthDeg: number) => looks.filter((look) => look.azimuthDeg === azimuthDeg)
  const best = lookingAt(looks[path.mainGains.indexOf(Math.max(...path.mainGains))].azimuthDeg)
  const references = best.map((look) => samplesNear(model, path, look))
  const referenceEnergy = references.reduce((sum, samples) => sum + energyOf(samples), 0)
  const points = [...new Set(looks.map((look) => look.azimuthDeg))].flatMap((azimuthDeg) => {
    const there = lookingAt(azimuthDeg).filter((look) => best.some(({ pass }) => pass === look.pass))
    if (there.length < best.length) return []
    const samples = there.map((look) => samplesNear(model, path, look))
    // The passes share no phase, so each is correlated by itself.
    const common = samples.reduce((sum, one, pass) => sum + overlap(references[pass], one), 0)
    const energy = samples.reduce((sum, one) => sum + energyOf(one), 0)
    const offsetDeg = wrapSigned(path.azimuthDeg - azimuthDeg, 360)
    return { offsetDeg, amplitude: common / referenceEnergy, similarity: common ** 2 / (referenceEnergy * energy) }
  })
  return { elevationDeg: model.elevationDeg(path), points }
}
