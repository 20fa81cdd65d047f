// The keys that describe the receive array and the gimbal.
import { HALF_SPACES } from '@polarstream/array'
import { LIMITS } from '@polarstream/schemas'
import * as z from 'zod'
import {
  anyNumber,
  between,
  choice,
  fileOrMap,
  listOf,
  mapOf,
  optional,
  positive,
  setOf,
  text,
  whole,
} from './values.ts'

const count = whole(1, LIMITS.elements)
const along = choice('x', 'y', 'z', '-x', '-y', '-z')
const vector = z.array(anyNumber, 'must be three numbers, [x, y, z]').length(3)
const oneOrTwo = z.union([positive, z.tuple([positive, positive])], 'must be a number above 0, or one for each axis')

const line = mapOf({
  elements: count.describe('Number of elements.'),
  along: along.describe('The direction from each element to the next: x, y, z, -x, -y or -z.'),
  spacingM: optional(positive, 'Spacing in metres.'),
  spacingWavelengths: optional(positive, 'Spacing in wavelengths, in place of spacingM.'),
})

const plane = mapOf({
  elements: z
    .tuple([count, count], 'must be two counts, such as [8, 8]')
    .describe('Number of elements along each of the two axes. The second index changes fastest in the stored order.'),
  along: z.tuple([along, along], 'must be two axes, such as [y, z]').describe('The direction of each of the two axes.'),
  spacingM: optional(oneOrTwo, 'Spacing in metres, for both axes or for each.'),
  spacingWavelengths: optional(oneOrTwo, 'Spacing in wavelengths, in place of spacingM.'),
})

const circle = mapOf({
  elements: count.describe('Number of elements in one horizontal ring.'),
  direction: choice('clockwise', 'counterclockwise').describe(
    'The direction in which the elements are numbered, seen from above.',
  ),
  radiusM: optional(positive, 'Radius in metres.'),
  radiusWavelengths: optional(positive, 'Radius in wavelengths, in place of radiusM.'),
  startDeg: optional(between(-360, 360), 'Azimuth of the first element; 0 by default.'),
  rings: optional(count, 'Rings of a cylinder, stored one after the other from the lowest; 1 by default.'),
  ringSpacingM: optional(positive, 'Height from ring to ring in metres.'),
  ringSpacingWavelengths: optional(positive, 'The same in wavelengths.'),
  facing: optional(choice('front', 'outward'), 'Where directional elements face.'),
})

const positionsFile = fileOrMap(
  mapOf({
    file: text.describe('A CSV file with x_m, y_m and z_m, or an array file, relative to the campaign file.'),
    variable: optional(text, 'The variable, with 2 or 3 coordinates for each position.'),
    first: optional(whole(0), 'The first position to use, counted from 0.'),
    count: optional(count, 'How many positions to use; all by default.'),
  }),
)

const sides = Object.keys(HALF_SPACES) as (keyof typeof HALF_SPACES)[]

export const arrayKeys = {
  elementPositionsM: optional(
    z.union(
      [z.array(vector).min(1).max(LIMITS.elements), positionsFile],
      `must be a list of at most ${LIMITS.elements} [x, y, z], or a file`,
    ),
    'Position of each element in metres, in stored order: x to azimuth 0, y to the left, z up.',
  ),
  line: optional(line, 'A uniform linear array.'),
  circle: optional(circle, 'A horizontal circular array, or a cylindrical array.'),
  plane: optional(plane, 'A uniform planar array.'),
  elementAzimuthsDeg: optional(listOf(between(-360, 360), '[0, 90, 180, 270]'), 'The azimuth that each element faces.'),
  halfSpace: optional(
    z.union([choice(...sides), vector], `must be one of ${sides.join(', ')}, or a direction [x, y, z]`),
    'The side from which the paths come, for an array that cannot tell two sides apart.',
  ),
  portPatterns: optional(
    z.record(z.string(), text, 'must be a map from ports to files, such as { V: v.msi, H: h.msi }'),
    'A pattern file for each polarization (V, H), element (0, 1, ...) or port (V0, H7).',
  ),
  patternPhaseCentre: optional(
    choice('element', 'array'),
    "What the phases of a pattern refer to: each element's position (the default), or the origin of the positions.",
  ),
  elevationsDeg: optional(
    setOf(between(-90, 90), '[-20, 0, 20]'),
    'The tilts of a gimbal above the horizon, in stored order.',
  ),
}

const perPort = (value: z.ZodType<number>) => {
  const list = listOf(value, '[0, 1.5, -0.5]')
  return z.union([list, mapOf({ V: list.optional(), H: list.optional() })], 'must be a list, or { V: [...], H: [...] }')
}

export const portCorrectionKeys = {
  portGainsDb: optional(
    perPort(between(-100, 100)),
    "The gain that each element's port adds. It is removed from the samples.",
  ),
  portPhasesDeg: optional(perPort(anyNumber), "The phase that each element's port adds, which is subtracted."),
}

/** A sounder has one of these. */
export const GEOMETRY_KEYS = ['elementSpacingWavelengths', 'elementPositionsM', 'line', 'circle', 'plane'] as const
