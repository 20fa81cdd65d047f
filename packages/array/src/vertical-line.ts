// The evenly spaced vertical line on a rotator is the fast case: its beams follow from 2M − 1 sums a tap.
import type { Recording } from '@polarstream/schemas'
import { Aperture, positionsInWavelengths } from './aperture.ts'

/** A path that moves by more than this across the array is steered over the band, and not by phase alone. */
export const WIDEBAND_CHIPS = 0.1
/** An element may be this far from its place in an even line: 1.8° of phase, as from positions rounded to 1 mm at 3 GHz. */
const TOLERANCE_WAVELENGTHS = 0.005

/** Whether the beams are those of a vertical line, or of one antenna, on a rotator. */
export function hasLineBeams({ sounder, layout }: Recording): boolean {
  return !sounder.elementPositionsM && !layout.elevationsDeg && !(sounder.powerOnly && layout.elements > 1)
}

/** Whether, in addition, all ports have one pattern without a phase. */
export function isVerticalLine(recording: Recording): boolean {
  const { portPatterns, elementAzimuthsDeg } = recording.sounder
  return hasLineBeams(recording) && portPatterns.length === 0 && !elementAzimuthsDeg
}

/** The spacing, and the elements from the lowest up, if the positions describe a line that the fast case covers. */
export function verticalLineIn(recording: Recording): { spacingWavelengths: number | null; order: number[] } | null {
  const { elementPositionsM, elementAzimuthsDeg, portPatterns, carrierHz, chipRateHz } = recording.sounder
  if (!elementPositionsM || !carrierHz || elementAzimuthsDeg) return null
  const { centre, offsets, diameter } = new Aperture(positionsInWavelengths(recording))
  const turns = recording.layout.azimuthsDeg.length > 1
  const turnDiameter = turns ? 2 * Math.hypot(centre[0], centre[1]) : 0
  if ((Math.max(diameter, turnDiameter) * chipRateHz) / carrierHz > WIDEBAND_CHIPS) return null
  if (offsets.length === 1) return { spacingWavelengths: null, order: [0] }

  const order = [...offsets.keys()].sort((a, b) => offsets[a][2] - offsets[b][2])
  const spacing = (offsets[order[order.length - 1]][2] - offsets[order[0]][2]) / (order.length - 1)
  const even = order.every((element, place) => {
    const [x, y, z] = offsets[element]
    return Math.hypot(x, y, z - (place - (order.length - 1) / 2) * spacing) < TOLERANCE_WAVELENGTHS
  })
  const numbered = portPatterns.some(({ element }) => element !== null)
  if (!even || spacing < 2 * TOLERANCE_WAVELENGTHS || (numbered && order.some((element, at) => element !== at)))
    return null
  // Rounded positions must not turn half a wavelength into a spacing that has grating lobes.
  return { spacingWavelengths: Number(spacing.toPrecision(4)), order }
}
