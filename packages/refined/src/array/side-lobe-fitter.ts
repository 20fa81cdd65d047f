// Nobody knows an antenna's side lobes, so in each look outside its main lobe a path has any amplitude up to their envelope.
import { energyOf, type Look } from '../observations.ts'
import type { GeneralArray, GeneralComponent } from './general-array.ts'
import { PATTERN_SLACK } from './scan-beam.ts'
import { product, type WaveFit } from './wave-fit.ts'

/** A side lobe is subtracted only where it shows this many times the noise, which noise alone does in 2% of looks. */
const LEAST_OVER_NOISE = 4
/** Paths further apart than this many widths of the pulse take nothing from each other. */
const NEAR_WIDTHS = 2

type SideLobe = [path: GeneralComponent, look: Look]

export class SideLobeFitter {
  readonly #filtered: Float64Array

  constructor(private readonly model: GeneralArray) {
    this.#filtered = new Float64Array(2 * model.data.channelCount * model.data.elements)
  }

  /** For a path that is not subtracted. `main` is the fit of its main lobe, aimed at every pointing. */
  fit(path: GeneralComponent, main: WaveFit): void {
    const { model } = this
    const { beam, array, noise } = model
    const energyPerGain = main.explained / energyOf(path.mainGains)
    for (const look of model.data.looks) {
      if (path.mainGains[look.index] > 0) continue
      const { gain } = main.steerings[look.pointing]
      const offsets = beam.offsetsIn(array.frames[look.pointing], path.direction)
      const highest = Math.max(PATTERN_SLACK * gain, model.sideLobeLevel * beam.peakGain * beam.apertureLobes(offsets))
      if (gain > 0 && energyPerGain * highest ** 2 > LEAST_OVER_NOISE * noise[look.channels[0].index]) {
        main.measurePulse(path, look)
        main.write(look, highest / gain, 0, path.waves)
        this.#shrinkToResidual(path, look, path.delayTaps)
      } else {
        model.partOf(path.waves, look).fill(0)
        model.measureAmplitudes(path, look)
      }
    }
  }

  /**
   * A free amplitude keeps whatever it has taken from a path in its direction. So while a known path is fitted, what
   * others hold in its main lobe is back in the residual, and they then get only what it leaves.
   */
  liftOthers(path: GeneralComponent, looks: Look[]): SideLobe[] {
    const { model } = this
    if (!model.components.includes(path)) return []
    const lifted = model.components
      .filter((other) => other !== path && Math.abs(model.gapTaps(path, other)) < NEAR_WIDTHS * model.pulse.widthTaps)
      .flatMap((other) =>
        looks
          .filter(({ index, channels }) => other.mainGains[index] === 0 && other.amplitudes[2 * channels[0].index] > 0)
          .map((look): SideLobe => [other, look]),
      )
    for (const [other, look] of lifted) model.applyLook(other, 1, look)
    return lifted
  }

  putBack(lifted: SideLobe[]): void {
    for (const [path, look] of lifted) {
      this.#shrinkToResidual(path, look, path.sideLobeDelayTaps)
      this.model.applyLook(path, -1, look)
    }
  }

  /** Multiplies the path's wave in a look by the complex factor, at most 1 in size, that fits the residual best. */
  #shrinkToResidual(path: GeneralComponent, look: Look, delayTaps: number): void {
    const { model } = this
    model.filter({ delayTaps, leadsTaps: path.leadsTaps }, look, 'weights', this.#filtered)
    const wave = model.partOf(path.waves, look)
    const energy = energyOf(wave)
    const [re, im] = product(wave, model.partOf(this.#filtered, look))
    const size = Math.hypot(re, im)
    const shows = size * size > LEAST_OVER_NOISE * model.noise[look.channels[0].index] * energy
    const factor = shows ? 1 / Math.max(energy, size) : 0
    for (let at = 0; at < wave.length; at += 2) {
      const before = wave[at]
      wave[at] = factor * (re * before - im * wave[at + 1])
      wave[at + 1] = factor * (re * wave[at + 1] + im * before)
    }
    model.measureAmplitudes(path, look)
  }
}
