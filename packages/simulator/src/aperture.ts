// An antenna with side lobes and a back lobe, whose beam widens in azimuth with elevation as a real one does.
import { fromDb, RAD_PER_DEG } from '@polarstream/core'
import type { Antenna } from '@polarstream/schemas'

/** The first side lobe of an aperture with no taper. */
const UNIFORM_SIDE_LOBE_DB = -13.26
/** The amplitude that passes the reflector: a back lobe of −28 dB. */
const BACK_LOBE = 0.04

/** The root of a function that falls from `low` to `high`. */
function rootOf(falling: (x: number) => number, low: number, high: number): number {
  const middle = (low + high) / 2
  if (high - low < 1e-9) return middle
  return falling(middle) > 0 ? rootOf(falling, middle, high) : rootOf(falling, low, middle)
}

/** Taylor's one-parameter line source, sinh(π√(B² − u²)) / (π√(B² − u²)), which turns into a sinc beyond u = B. */
function lineSource(taper: number, u: number): number {
  const x = Math.PI * Math.sqrt(Math.abs(taper ** 2 - u ** 2))
  if (x === 0) return 1
  return (Math.abs(u) < taper ? Math.sinh(x) : Math.sin(x)) / x
}

const reflector = (rad: number): number => BACK_LOBE + ((1 - BACK_LOBE) * (1 + Math.cos(rad))) / 2

/**
 * The field of a tapered aperture before a reflector, 1 at boresight, with the antenna's two half-power beamwidths.
 * `sideLobeDb` is the aperture's first side lobe; the reflector lowers it by 1 or 2 dB.
 */
export function apertureField(
  { azimuthBeamwidthDeg, elevationBeamwidthDeg }: Pick<Antenna, 'azimuthBeamwidthDeg' | 'elevationBeamwidthDeg'>,
  sideLobeDb: number,
): (offsetDeg: number, elevationDeg: number) => number {
  const peak = Math.sqrt(fromDb(UNIFORM_SIDE_LOBE_DB - sideLobeDb))
  const taper = rootOf((trial) => peak - lineSource(trial, 0), 0, 10)
  const [halfAzimuth, halfElevation] = [azimuthBeamwidthDeg, elevationBeamwidthDeg].map(
    (widthDeg) => Math.min(widthDeg / 2, 85) * RAD_PER_DEG,
  )
  const halfPowerU = rootOf((u) => lineSource(taper, u) * reflector(halfAzimuth) - Math.SQRT1_2 * peak, 0, taper + 1)
  const exponent = Math.log(Math.SQRT1_2) / Math.log(Math.cos(halfElevation))
  return (offsetDeg, elevationDeg) => {
    const [azimuth, level] = [offsetDeg * RAD_PER_DEG, Math.cos(elevationDeg * RAD_PER_DEG)]
    const u = (halfPowerU * Math.sin(azimuth) * level) / Math.sin(halfAzimuth)
    return (lineSource(taper, u) / peak) * reflector(azimuth) * level ** exponent
  }
}
