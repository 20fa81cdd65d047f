// What the keys of the array and of the gimbal must satisfy together.
import type { DataSpec } from '../location.ts'
import { GEOMETRY_KEYS } from './array-keys.ts'
import type { SounderKeys } from './recording-keys.ts'

type Complaints = Generator<[key: string, complaint: string]>

function* oneLength(key: string, shape: Record<string, unknown>, name: string): Complaints {
  if ((shape[`${name}M`] === undefined) === (shape[`${name}Wavelengths`] === undefined))
    yield [key, `${key} needs either ${name}M or ${name}Wavelengths`]
}

export function* arrayComplaints(data: DataSpec, sounder: SounderKeys): Complaints {
  const { line, plane, circle, halfSpace, pattern, portPatterns } = sounder
  const [geometry, second] = GEOMETRY_KEYS.filter((key) => sounder[key] !== undefined)
  if (second) yield [second, `${geometry} and ${second} both give the positions of the elements; keep one`]
  if (geometry && geometry !== 'elementSpacingWavelengths' && data.elementOrder === 'top_down')
    yield ['elementOrder', `${geometry} places the elements in their stored order; remove elementOrder`]
  if (line) yield* oneLength('line', line, 'spacing')
  if (plane) yield* oneLength('plane', plane, 'spacing')
  if (plane && plane.along[0].at(-1) === plane.along[1].at(-1)) yield ['plane', 'plane.along names one axis twice']
  if (circle) yield* oneLength('circle', circle, 'radius')
  if (circle?.rings && circle.rings > 1) yield* oneLength('circle', circle, 'ringSpacing')
  if (circle?.facing && sounder.elementAzimuthsDeg)
    yield ['elementAzimuthsDeg', 'circle.facing and elementAzimuthsDeg both say where the elements face; keep one']
  if (circle && !circle.facing && !sounder.elementAzimuthsDeg && sounder.antenna)
    yield ['circle', 'the elements are directional, so say where they face, with circle.facing: outward or front']
  if (Array.isArray(halfSpace) && halfSpace.every((part) => part === 0)) yield ['halfSpace', 'halfSpace points nowhere']
  if (pattern && portPatterns) yield ['portPatterns', 'give pattern or portPatterns, not both']
  const odd = Object.keys(portPatterns ?? {}).find((port) => !/^([VH]\d*|\d+)$/i.test(port))
  if (odd !== undefined)
    yield ['portPatterns', `portPatterns has the port "${odd}"; write V, H, an element such as 3, or V3`]
}
