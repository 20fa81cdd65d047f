// How far one path spreads in the power profiles, by the sounder's description.
import { isDeepStrictEqual } from 'node:util'
import { ArrayModel, directionOf, isVerticalLine, unitVector } from '@polarstream/array'
import { type SweepGrid, wrap, wrapSigned } from '@polarstream/core'
import { type Pulse, startingPulse, statedPattern } from '@polarstream/refined'
import { circularMoments, type Footprint } from '@polarstream/statistics'

/** A real antenna's side lobes are often at −20 dB, whatever floor is stated. */
const SIDE_LOBE_POWER = 0.01

export interface Resolution extends Footprint {
  /** The pulse's width at half its height, and the RMS width of its power. */
  pulseWidthNs: number
  pulseSpreadNs: number
  /** The circular spread of the beam's power; null unless one described beam turns in azimuth. */
  beamSpreadDeg: number | null
}

/** The stated pulse. Without one, a Hann pulse as wide as the profile's highest peak is at a quarter of its power. */
function pulseOf({ sounder }: SweepGrid, total: Float64Array): Pulse {
  if (sounder.pulse) return startingPulse(sounder)
  const peak = total.reduce((best, power, tap) => (power > total[best] ? tap : best), 0)
  let widthTaps = 1
  for (const side of [-1, 1]) {
    for (
      let tap = peak + side;
      widthTaps < total.length && total[wrap(tap, total.length)] > total[peak] / 4;
      tap += side
    )
      widthTaps++
  }
  const hann = startingPulse({ ...sounder, pulse: 'hann' })
  return hann.withChip(hann.tapsPerChip * Math.max(1, widthTaps / hann.widthTaps))
}

type Beam = Pick<Resolution, 'beamSpreadDeg' | 'byPointing'>

/** For any sounder but a described vertical line. A path that is picked at one pointing may lie up to half a step to any side. */
function anyBeamOf(grid: SweepGrid): Beam {
  const model = new ArrayModel(grid)
  const { scan, frames, elementsDiffer } = model
  const nearer = (deg: number, stepDeg: number) => Math.sign(deg) * Math.max(0, Math.abs(deg) - stepDeg / 2)
  const byPointing: Beam['byPointing'] = ({ azimuthDeg, elevationDeg }) => {
    const direction = unitVector({ azimuthDeg: azimuthDeg ?? 0, elevationDeg: elevationDeg ?? scan.elevationsDeg[0] })
    // A beam of elements that face different ways takes their mean gain out, and the profiles do not.
    if (frames.length === 1) return [elementsDiffer ? model.gain(0, direction) ** 2 : 1]
    return frames.map((frame) => {
      const local = directionOf(frame.toLocal(direction))
      const gain = model.gainAt(
        nearer(local.azimuthDeg, scan.azimuthStepDeg),
        nearer(local.elevationDeg, scan.elevationStepDeg),
      )
      return Math.max(SIDE_LOBE_POWER, gain ** 2)
    })
  }
  return { beamSpreadDeg: null, byPointing }
}

function lineBeamOf(grid: SweepGrid): Beam {
  const azimuthsDeg = [...grid.layout.azimuthsDeg]
  const pattern = statedPattern(grid)
  const gainAt = (offsetDeg: number) => pattern.amplitude(pattern.peakOffsetDeg + offsetDeg, 0) ** 2
  const cut = Array.from({ length: 360 }, (_, deg) => ({ power: gainAt(deg), mean: deg, spread: 0 }))
  // A path that is picked on the grid may lie up to half a step to either side.
  const slackDeg = Math.min(180 / azimuthsDeg.length, pattern.beamwidthDeg / 2)
  const gains = Array.from({ length: 181 }, (_, deg) => gainAt(Math.max(0, deg - slackDeg)) / gainAt(0))
  return {
    beamSpreadDeg: circularMoments(cut).spread,
    byPointing: ({ azimuthDeg }) =>
      azimuthsDeg.map((deg) =>
        Math.max(SIDE_LOBE_POWER, gains[Math.round(Math.abs(wrapSigned(deg - (azimuthDeg ?? deg), 360)))]),
      ),
  }
}

/** The locations of a campaign mostly share one antenna and one list of azimuths. */
let lastLine: { description: unknown; beam: Beam } | undefined

function beamOf(grid: SweepGrid): Beam {
  const { sounder, layout } = grid
  if (!isVerticalLine(grid) || !(sounder.antenna || sounder.pattern)) return anyBeamOf(grid)
  if (sounder.pattern) return lineBeamOf(grid)
  const description = [{ ...sounder.antenna }, [...layout.azimuthsDeg]]
  if (!lastLine || !isDeepStrictEqual(lastLine.description, description))
    lastLine = { description, beam: lineBeamOf(grid) }
  return lastLine.beam
}

/** `total` is the total delay profile less its noise. */
export function resolutionOf(grid: SweepGrid, total: Float64Array): Resolution {
  const pulse = pulseOf(grid, total)
  const nsPerTap = 1e9 / grid.sounder.sampleRateHz
  return {
    ...beamOf(grid),
    pulseWidthNs: pulse.widthTaps * nsPerTap,
    pulseSpreadNs: pulse.spreadTaps * nsPerTap,
    // Likewise, it may lie up to half a tap to either side.
    byDelay: (gapTaps) => Math.min(1, (pulse.at(Math.max(0, Math.abs(gapTaps) - 0.5)) / pulse.at(0.5)) ** 2),
  }
}
