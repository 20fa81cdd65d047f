// The least-squares weights of one path from one direction. In look s the filtered samples are
//   f(s) = exp(jφ(s)) · B(s) · γ + noise,
// where the two columns of B are the responses to a V and to an H wave, and γ is common to the looks of a pass.
// With z = Bᴴf and G = BᴴB, the fit alternates between φ(s) = arg(γᴴz(s)) and γ = (ΣG)⁻¹ Σ exp(−jφ(s))·z(s).
import { Steering, type Vector } from '@polarstream/array'
import type { Look } from '../observations.ts'
import type { GeneralArray, GeneralComponent } from './general-array.ts'

/** The phases start from the best look, so they are nearly right at once. */
const ALTERNATIONS = 2
/** Where both ports respond alike, G is singular. This share of its trace on the diagonal bounds the gain at 40 dB. */
const LOADING = 1e-4

/** Solves G·x = z, with G as [G(V,V), G(H,H), Re G(V,H), Im G(V,H)]. Returns the diagonal of G⁻¹, inverted. */
function solve(gram: Float64Array, z: Float64Array, into: Float64Array): [number, number] {
  const mixes = gram[2] !== 0 || gram[3] !== 0
  const loading = mixes ? LOADING * (gram[0] + gram[1]) : 0
  // A polarization that no port takes has z = 0, and gets the weight 0.
  const vv = gram[0] + loading || 1
  const hh = gram[1] + loading || 1
  const determinant = vv * hh - gram[2] ** 2 - gram[3] ** 2
  into[0] = (hh * z[0] - gram[2] * z[2] + gram[3] * z[3]) / determinant
  into[1] = (hh * z[1] - gram[2] * z[3] - gram[3] * z[2]) / determinant
  into[2] = (vv * z[2] - gram[2] * z[0] - gram[3] * z[1]) / determinant
  into[3] = (vv * z[3] - gram[2] * z[1] + gram[3] * z[0]) / determinant
  return [determinant / hh, determinant / vv]
}

/** Re aᴴb and Im aᴴb. */
export function product(a: Float64Array, b: Float64Array): [number, number] {
  let re = 0
  let im = 0
  for (let at = 0; at < a.length; at += 2) {
    re += a[at] * b[at] + a[at + 1] * b[at + 1]
    im += a[at] * b[at + 1] - a[at + 1] * b[at]
  }
  return [re, im]
}

const quadruples = (count: number) => Array.from({ length: count }, () => new Float64Array(4))

export class WaveFit {
  direction: Vector = [1, 0, 0]
  /** [pointing]; only those that `aim` was given are up to date. */
  readonly steerings: Steering[]
  /** γ, [pass][V re, V im, H re, H im]. */
  readonly weights = quadruples(2)
  /** exp(jφ), [look][re, im]. */
  readonly phases: Float64Array
  /** The energy that the fit takes out of the samples. */
  explained = 0
  readonly #z: Float64Array[]
  readonly #grams: Float64Array[]
  readonly #sums = quadruples(2)

  /** `norms` is [look][element]: the length of the sampled pulse there. */
  constructor(
    private readonly model: GeneralArray,
    private readonly norms: Float64Array,
  ) {
    const { looks, elements } = model.data
    this.steerings = model.array.frames.map(() => new Steering(elements))
    this.phases = new Float64Array(2 * looks.length)
    this.#z = quadruples(looks.length)
    this.#grams = quadruples(looks.length)
  }

  /** Sets `norms` for a path's delay in a look. */
  measurePulse(path: GeneralComponent, look: Look): void {
    const { model } = this
    const { elements } = model.data
    for (let element = 0; element < elements; element++)
      this.norms[look.index * elements + element] = Math.sqrt(
        model.window.moveTo(model.delayAt(path, look, element)).energy,
      )
  }

  aim(direction: Vector, pointings: Iterable<number>): this {
    this.direction = direction
    for (const pointing of pointings) this.model.steer(pointing, direction, this.steerings[pointing])
    return this
  }

  fit(filtered: Float64Array, looks: Look[]): this {
    for (const look of looks) this.#project(filtered, look)
    this.explained = 0
    for (let pass = 0; pass < 2; pass++) {
      const own = looks.filter((look) => look.pass === pass)
      if (own.length > 0) this.#fitPass(own, this.weights[pass])
      else this.weights[pass].fill(0)
    }
    return this
  }

  /** Writes (re + j·im) · B · γ into a look's part of `into`, with the weights of `source`. */
  write(look: Look, re: number, im: number, into: Float64Array, source: WaveFit = this): void {
    const { elements } = this.model.data
    const { ports } = this.steerings[look.pointing]
    const weights = source.weights[look.pass]
    const vRe = re * weights[0] - im * weights[1]
    const vIm = re * weights[1] + im * weights[0]
    const hRe = re * weights[2] - im * weights[3]
    const hIm = re * weights[3] + im * weights[2]
    for (const { index, rxPol } of look.channels) {
      for (let element = 0; element < elements; element++) {
        const norm = this.norms[look.index * elements + element]
        const v = 2 * (rxPol * elements + element)
        const h = v + 4 * elements
        const at = 2 * (index * elements + element)
        into[at] = norm * (vRe * ports[v] - vIm * ports[v + 1] + hRe * ports[h] - hIm * ports[h + 1])
        into[at + 1] = norm * (vRe * ports[v + 1] + vIm * ports[v] + hRe * ports[h + 1] + hIm * ports[h])
      }
    }
  }

  /** By channel, what one look alone says: the energy in that wave polarization, and the energy of unit power. */
  readLook(look: Look, seenEnergies: Float64Array, unitEnergies: Float64Array): void {
    const alone = this.#sums[0]
    const units = solve(this.#grams[look.index], this.#z[look.index], alone)
    for (const { index, rxPol } of look.channels) {
      unitEnergies[index] = units[rxPol]
      seenEnergies[index] = units[rxPol] * (alone[2 * rxPol] ** 2 + alone[2 * rxPol + 1] ** 2)
    }
  }

  #project(filtered: Float64Array, look: Look): void {
    const { elements } = this.model.data
    const { ports } = this.steerings[look.pointing]
    const z = this.#z[look.index].fill(0)
    const gram = this.#grams[look.index].fill(0)
    // One port cannot tell two polarizations apart, so it is taken to see only its own.
    const both = look.channels.length === 2
    for (const { index, rxPol } of look.channels) {
      const takesV = both || rxPol === 0 ? 1 : 0
      const takesH = both || rxPol === 1 ? 1 : 0
      for (let element = 0; element < elements; element++) {
        const norm = this.norms[look.index * elements + element]
        const port = 2 * (rxPol * elements + element)
        const vRe = takesV * norm * ports[port]
        const vIm = takesV * norm * ports[port + 1]
        const hRe = takesH * norm * ports[port + 4 * elements]
        const hIm = takesH * norm * ports[port + 4 * elements + 1]
        const re = filtered[2 * (index * elements + element)]
        const im = filtered[2 * (index * elements + element) + 1]
        z[0] += vRe * re + vIm * im
        z[1] += vRe * im - vIm * re
        z[2] += hRe * re + hIm * im
        z[3] += hRe * im - hIm * re
        gram[0] += vRe * vRe + vIm * vIm
        gram[1] += hRe * hRe + hIm * hIm
        gram[2] += vRe * hRe + vIm * hIm
        gram[3] += vRe * hIm - vIm * hRe
      }
    }
  }

  #fitPass(looks: Look[], weights: Float64Array): void {
    const { phases } = this
    const sum = this.#sums[0]
    const gram = this.#sums[1].fill(0)
    let best = looks[0].index
    for (const { index } of looks) {
      const own = this.#grams[index]
      for (let at = 0; at < 4; at++) gram[at] += own[at]
      if (own[0] + own[1] > this.#grams[best][0] + this.#grams[best][1]) best = index
    }
    solve(this.#grams[best], this.#z[best], weights)
    for (let step = 0; step < ALTERNATIONS; step++) {
      sum.fill(0)
      for (const { index } of looks) {
        const z = this.#z[index]
        const re = weights[0] * z[0] + weights[1] * z[1] + weights[2] * z[2] + weights[3] * z[3]
        const im = weights[0] * z[1] - weights[1] * z[0] + weights[2] * z[3] - weights[3] * z[2]
        const size = Math.sqrt(re * re + im * im)
        const cos = size > 0 ? re / size : 1
        const sin = size > 0 ? im / size : 0
        phases[2 * index] = cos
        phases[2 * index + 1] = sin
        for (let at = 0; at < 4; at += 2) {
          sum[at] += cos * z[at] + sin * z[at + 1]
          sum[at + 1] += cos * z[at + 1] - sin * z[at]
        }
      }
      solve(gram, sum, weights)
    }
    for (let at = 0; at < 4; at++) this.explained += weights[at] * sum[at]
  }
}
