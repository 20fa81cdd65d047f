// Adds the array to the sounder's description, and checks that it fits the data.
import { dot, HALF_SPACES, patternOfPort, SPEED_OF_LIGHT_M_PER_S, unitVector, verticalLineIn } from '@polarstream/array'
import { rxPolsOf } from '@polarstream/core'
import { LIMITS, type PortPattern, type Recording, type Sounder } from '@polarstream/schemas'
import { invalid, mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { placeElements } from './array-shapes.ts'

/** A wider array than this is more likely given in millimetres. */
const WIDEST_WAVELENGTHS = 500

/** Takes out the phase that an element's position gives, which a chamber measures along with its pattern. */
function fromOwnPosition(pattern: PortPattern, [x, y, z]: number[], wavelengthM: number): PortPattern {
  const { azimuthsDeg, elevationsDeg } = pattern
  const turned = (table: number[]) =>
    table.map((part, at) => {
      const point = at >> 1
      const azimuthDeg = azimuthsDeg[Math.floor(point / elevationsDeg.length)]
      const direction = unitVector({ azimuthDeg, elevationDeg: elevationsDeg[point % elevationsDeg.length] })
      const rad = (2 * Math.PI * dot(direction, [x, y, z])) / wavelengthM
      return part * Math.cos(rad) + (at % 2 ? -table[at - 1] : table[at + 1]) * Math.sin(rad)
    })
  return { ...pattern, toV: turned(pattern.toV), toH: turned(pattern.toH) }
}

function fittedPatterns({ sounder: keys }: RecordingSpec, { sounder, layout }: Recording, name: string): PortPattern[] {
  const patterns = keys.portPatterns ?? []
  if (patterns.length === 0) return []
  const beyond = patterns.find(({ element }) => (element ?? 0) >= layout.elements)
  if (beyond)
    throw mismatch(
      name,
      `it has the elements 0 to ${layout.elements - 1}, but "pattern" or portPatterns has element ${beyond.element}`,
    )
  for (const rxPol of new Set(layout.passes.flatMap(({ rxPols }) => rxPolsOf(rxPols)))) {
    for (let element = 0; element < layout.elements; element++) {
      if (!patternOfPort(patterns, rxPol, element))
        throw mismatch(name, `it has the port ${rxPol}${element}, for which "pattern" or portPatterns gives no pattern`)
    }
  }
  if (patterns.reduce((sum, { toV, toH }) => sum + toV.length + toH.length, 0) > 2 * LIMITS.patternValues) {
    const limit = `the limit for all ports together is ${LIMITS.patternValues} complex values`
    throw invalid(name, `"pattern" or portPatterns is too large: ${limit}; use a coarser grid of directions`)
  }
  if (keys.patternPhaseCentre !== 'array') return patterns
  const { elementPositionsM, carrierHz } = sounder
  if (!elementPositionsM || sounder.elementAzimuthsDeg || patterns.some(({ element }) => element === null)) {
    const needs =
      "the elements' positions, a pattern for each element, and neither circle.facing nor elementAzimuthsDeg"
    throw invalid(name, `patternPhaseCentre: array needs ${needs}`)
  }
  const wavelengthM = SPEED_OF_LIGHT_M_PER_S / (carrierHz as number)
  return patterns.map((one) => fromOwnPosition(one, elementPositionsM[one.element as number], wavelengthM))
}

function requirePlausible(key: string, positionsM: number[][], wavelengthM: number, name: string): void {
  const extents = [0, 1, 2].map((axis) => {
    const parts = positionsM.map((position) => position[axis])
    return Math.max(...parts) - Math.min(...parts)
  })
  const widthM = Math.hypot(...extents)
  if (widthM > WIDEST_WAVELENGTHS * wavelengthM || (positionsM.length > 1 && widthM < wavelengthM / 50)) {
    const size = `${key} makes the array ${Number((widthM / wavelengthM).toPrecision(3))} wavelengths wide`
    throw invalid(name, `${size}; check that its lengths are in metres, and that carrierHz is in Hz`)
  }
}

/** `order` lists the stored elements as the sounder numbers them. `name` is a file of the recording, for messages. */
export function describeArray(spec: RecordingSpec, { sounder: plain, layout }: Recording, name: string) {
  const keys = spec.sounder
  const wavelengthM = SPEED_OF_LIGHT_M_PER_S / (plain.carrierHz ?? NaN)
  const placed = placeElements(keys, wavelengthM)
  const requireCount = (key: string, count: number) => {
    if (count !== layout.elements)
      throw mismatch(name, `it has ${layout.elements} element(s), but ${key} has ${count}; correct that key or "axes"`)
  }
  if (placed) {
    if (!plain.carrierHz) throw invalid(name, `${placed.key} needs carrierHz under "sounder"`)
    requireCount(placed.key, placed.positionsM.length)
    requirePlausible(placed.key, placed.positionsM, wavelengthM, name)
  } else if (layout.elements > 1 && plain.elementSpacingWavelengths === null) {
    const others = 'or their places with elementPositionsM, line, circle or plane'
    throw invalid(
      name,
      `it has ${layout.elements} elements; give their spacing as elementSpacingWavelengths under "sounder", ${others}`,
    )
  }
  if (keys.elementAzimuthsDeg) requireCount('elementAzimuthsDeg', keys.elementAzimuthsDeg.length)

  const sounder: Sounder = {
    ...plain,
    // Corrected samples no longer stop at the receiver's limit.
    fullScale: spec.data.portGainsDb || spec.data.portPhasesDeg ? null : plain.fullScale,
    elementPositionsM: placed?.positionsM ?? null,
    elementAzimuthsDeg: keys.elementAzimuthsDeg ?? placed?.facingsDeg ?? null,
    halfSpace: typeof keys.halfSpace === 'string' ? [...HALF_SPACES[keys.halfSpace]] : (keys.halfSpace ?? null),
  }
  sounder.portPatterns = fittedPatterns(spec, { sounder, layout }, name)
  const line = verticalLineIn({ sounder, layout })
  if (!line) return { sounder, order: Array.from({ length: layout.elements }, (_, element) => element) }
  return {
    sounder: { ...sounder, elementPositionsM: null, elementSpacingWavelengths: line.spacingWavelengths },
    order: line.order,
  }
}
