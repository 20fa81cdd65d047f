// The sounder's response to the scene, without noise.
import { ArrayModel, isVerticalLine, unitVector } from '@polarstream/array'
import { fromDb, POWER_KEYS, RAD_PER_DEG, Random, wrap, wrapSigned } from '@polarstream/core'
import type { Pulse } from '@polarstream/schemas'
import { apertureField } from './aperture.ts'
import { ROLL_OFF, type SimulatedLocation } from './campaign.ts'
import { lowPassed, type PulseShape } from './low-pass.ts'
import { raysOf } from './rays.ts'
import type { TruePath } from './scene.ts'

type Complex = [re: number, im: number]
const polar = (size: number, rad: number): Complex => [size * Math.cos(rad), size * Math.sin(rad)]
const times = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
const plus = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]]

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x))
/** Dirichlet's kernel: a sinc with the tails of all other periods. */
const periodicSinc = (x: number, period: number): number =>
  (sinc(x) / sinc(x / period)) * (period % 2 === 1 ? 1 : Math.cos((Math.PI * x) / period))
/** cos(πx) / (1 - 4x²), written so that it has no pole. */
const taper = (x: number): number => (Math.PI / 4) * (sinc(x + 0.5) + sinc(x - 0.5))

const PULSES: Record<Pulse, PulseShape> = {
  triangle: { at: (x) => Math.max(0, 1 - Math.abs(x)), reachChips: 1 },
  sinc: { at: periodicSinc, reachChips: Infinity },
  raised_cosine: { at: (x) => sinc(x) * taper(ROLL_OFF * x), reachChips: 16 },
  hann: { at: (x) => sinc(x) + (sinc(x - 1) + sinc(x + 1)) / 2, reachChips: 16 },
}

/** What stays the same over a take. */
export class Channel {
  readonly #location: SimulatedLocation
  readonly #scatterers: TruePath[]
  /** [scatterer][pass][rxPol][element][re, im]: what the ports get at boresight. */
  readonly #waves: number[][][]
  /** [pass][azimuth], flat, with mean 0. */
  readonly #driftsChips: number[]
  /** Null for the vertical line, whose phases do not change as it turns, and so are in `#waves`. */
  readonly #array: ArrayModel | null
  readonly #aperture: ReturnType<typeof apertureField> | null
  readonly #pulse: PulseShape

  constructor(location: SimulatedLocation) {
    const { seeds, errors } = location
    const { sounder, layout } = location.take.recording
    // One stream for each effect, so that turning one on changes no other.
    const [phases, ports, drift] = [2, 3, 4].map((stream) => new Random(...seeds, -stream))
    const anyPhase = (size: number) => polar(size, phases.uniform(0, 2 * Math.PI))
    this.#location = location
    const { antenna } = sounder
    const trueAntenna = antenna && {
      ...antenna,
      azimuthBeamwidthDeg: antenna.azimuthBeamwidthDeg * errors.beamwidthFactor,
      elevationBeamwidthDeg: antenna.elevationBeamwidthDeg * errors.beamwidthFactor,
    }
    const coherent = { sounder: { ...sounder, powerOnly: false }, layout }
    this.#array = isVerticalLine(coherent) ? null : new ArrayModel(coherent, trueAntenna)
    this.#aperture = trueAntenna && errors.sideLobeDb !== null ? apertureField(trueAntenna, errors.sideLobeDb) : null
    const periodChips = (layout.taps * sounder.chipRateHz) / sounder.sampleRateHz
    this.#pulse = lowPassed(PULSES[errors.pulse ?? sounder.pulse ?? 'triangle'], errors.lowPassChips, periodChips)
    this.#scatterers = raysOf(location)

    const portGain = () =>
      polar(Math.sqrt(fromDb(ports.normal(0, errors.portGainDb))), ports.normal(0, errors.portPhaseDeg * RAD_PER_DEG))
    const portGains = [0, 1].map(() => Array.from({ length: layout.elements }, portGain))
    const leak = sounder.xpdDb === null ? 0 : Math.sqrt(fromDb(-sounder.xpdDb))
    const [hIntoV, vIntoH] = [anyPhase(leak), anyPhase(leak)]
    this.#waves = this.#scatterers.map((path) => {
      const stepRad =
        2 *
        Math.PI *
        ((!this.#array && sounder.elementSpacingWavelengths) || 0) *
        Math.sin(path.elevationDeg * RAD_PER_DEG)
      const steering = portGains[0].map((_, element) => polar(1, stepRad * element))
      const atPorts = (v: Complex, h: Complex) => {
        const parts: number[] = []
        for (const [rxPol, wave] of [plus(v, times(hIntoV, h)), plus(h, times(vIntoH, v))].entries()) {
          for (const [element, gain] of portGains[rxPol].entries())
            parts.push(...times(times(wave, gain), steering[element]))
        }
        return parts
      }
      const [vv, vh, hv, hh] = POWER_KEYS.map((key) => anyPhase(Math.sqrt(path[key])))
      return [atPorts(vv, vh), atPorts(hv, hh)]
    })

    const walk = [0]
    while (walk.length < 2 * layout.azimuthsDeg.length) walk.push(drift.normal(walk.at(-1), errors.delayDriftChips))
    const mean = walk.reduce((sum, chips) => sum + chips, 0) / walk.length
    this.#driftsChips = walk.map((chips) => chips - mean)
  }

  #amplitudeGain(path: TruePath, rotatorDeg: number): number {
    const { antenna } = this.#location.take.recording.sounder
    if (!antenna) return 1
    if (this.#aperture) return this.#aperture(path.azimuthDeg - rotatorDeg, path.elevationDeg)
    const azimuth = wrapSigned(path.azimuthDeg - rotatorDeg, 360) / antenna.azimuthBeamwidthDeg
    const elevation = path.elevationDeg / antenna.elevationBeamwidthDeg
    const gainDb = (-12 * (azimuth ** 2 + elevation ** 2)) / this.#location.errors.beamwidthFactor ** 2
    return Math.sqrt(fromDb(Math.max(gainDb, antenna.floorDb)))
  }

  /** One snapshot, [rxPol][element][tap][re, im]. With `jitter`, each path gets a phase of its own from it. */
  response(pass: number, azimuth: number, jitter?: Random, laterChips = 0): Float64Array {
    const { errors, take } = this.#location
    const { sounder, layout } = take.recording
    const { elements, taps, azimuthsDeg } = layout
    const tapsPerChip = sounder.sampleRateHz / sounder.chipRateHz
    const pulse = this.#pulse
    const reachTaps = Math.min(pulse.reachChips * tapsPerChip, taps / 2)
    const driftTaps = (this.#driftsChips[pass * azimuthsDeg.length + azimuth] + laterChips) * tapsPerChip
    const response = new Float64Array(2 * elements * taps * 2)
    const ports = new Float64Array(2 * elements * 2)
    /** Adds the pulse to every `step`th port, from `first`. */
    const addPulse = (centreTap: number, first: number, step: number) => {
      for (let tap = Math.ceil(centreTap - reachTaps); tap < centreTap + reachTaps; tap++) {
        const height = pulse.at((tap - centreTap) / tapsPerChip, taps / tapsPerChip)
        const start = 2 * wrap(tap, taps)
        for (let port = 2 * first; port < ports.length; port += 2 * step) {
          response[start + port * taps] += height * ports[port]
          response[start + port * taps + 1] += height * ports[port + 1]
        }
      }
    }
    this.#scatterers.forEach((path, index) => {
      const steering = this.#array?.steer(azimuth, unitVector(path))
      const gain = steering ? 1 : this.#amplitudeGain(path, azimuthsDeg[azimuth])
      const [re, im] = jitter ? polar(gain, jitter.normal(0, errors.pathPhaseJitterRad)) : [gain, 0]
      const waves = this.#waves[index][pass]
      for (let port = 0; port < ports.length; port += 2) {
        ports[port] = waves[port] * re - waves[port + 1] * im
        ports[port + 1] = waves[port] * im + waves[port + 1] * re
      }
      // Both ports of an element have the same pattern, so the V port's response serves for both.
      for (let port = 0; steering && port < ports.length; port += 2) {
        const own = port % (2 * elements)
        ports.set(times([ports[port], ports[port + 1]], [steering.ports[own], steering.ports[own + 1]]), port)
      }
      const centreTap = path.delayNs * 1e-9 * sounder.sampleRateHz + driftTaps
      if (!steering || !this.#array?.wideband) addPulse(centreTap, 0, 1)
      else
        for (let element = 0; element < elements; element++)
          addPulse(centreTap - steering.leadsTaps[element], element, elements)
    })
    return response
  }
}
