// The receive arrays that the simulator can stand in for, beside the paper's line on a rotator.
import { SPEED_OF_LIGHT_M_PER_S, unitVector } from '@polarstream/array'
import { PolarstreamError, Random, wrapSigned } from '@polarstream/core'
import { type Layout, LIMITS, type Recording, type Sounder } from '@polarstream/schemas'
import type { SimulationOptions, SounderKind } from './options.ts'
import type { TruePath } from './scene.ts'

const CYLINDER_RINGS = 4
const GIMBAL_TILTS_DEG = [-30, -15, 0, 15, 30, 45, 60]
const PATCH = { azimuthBeamwidthDeg: 90, elevationBeamwidthDeg: 90, floorDb: -25 }
const HORN = { azimuthBeamwidthDeg: 20, elevationBeamwidthDeg: 20, floorDb: -30 }
/** A plane's scene is folded into the sector that its elements see within 6 dB. */
const PLANE_SECTOR_DEG = 120

/** Positions are in wavelengths. */
type Shape = Partial<Sounder> & { positions: number[][] }

const stepsOf = (count: number) => Array.from({ length: count }, (_, at) => (at - (count - 1) / 2) / 2)

/** Rings of elements half a wavelength apart. */
function rings(perRing: number, count: number): { positions: number[][]; azimuthsDeg: number[] } {
  const azimuthsDeg = Array.from({ length: perRing * count }, (_, at) => (360 * (at % perRing)) / perRing)
  const positions = azimuthsDeg.map((azimuthDeg, at) => {
    const [x, y] = unitVector({ azimuthDeg, elevationDeg: 0 }).map((part) => (part * perRing) / (4 * Math.PI))
    return [x, y, stepsOf(count)[Math.floor(at / perRing)]]
  })
  return { positions, azimuthsDeg }
}

/** A count that does not fill the rows or the rings is rounded up. */
const SHAPES: Record<Exclude<SounderKind, 'line' | 'gimbal'>, (elements?: number) => Shape> = {
  circle: (elements = 16) => ({ positions: rings(elements, 1).positions, halfSpace: [0, 0, 1] }),
  cylinder: (elements = 64) => {
    const { positions, azimuthsDeg } = rings(Math.ceil(elements / CYLINDER_RINGS), CYLINDER_RINGS)
    return { positions, elementAzimuthsDeg: azimuthsDeg, antenna: PATCH }
  },
  plane: (elements = 64) => {
    const steps = stepsOf(Math.ceil(Math.sqrt(elements)))
    return { positions: steps.flatMap((y) => steps.map((z) => [0, y, z])), antenna: PATCH }
  },
  random: (elements = 24) => {
    const random = new Random(elements)
    const half = Math.cbrt(elements) / 2
    return { positions: Array.from({ length: elements }, () => [0, 1, 2].map(() => random.uniform(-half, half))) }
  },
}

/** Replaces the line of a simulated recording with the sounder that the options name. */
export function withSounder({ sounder: line, layout }: Recording, options: SimulationOptions): Recording {
  const { sounder: kind = 'line', powerOnly = false } = options
  if (kind === 'line') return { sounder: { ...line, powerOnly }, layout }
  const sounder = { ...line, powerOnly, elementSpacingWavelengths: null, antenna: null }
  if (kind === 'gimbal') {
    const azimuthsDeg = GIMBAL_TILTS_DEG.flatMap(() => layout.azimuthsDeg)
    const elevationsDeg = GIMBAL_TILTS_DEG.flatMap((deg) => layout.azimuthsDeg.map(() => deg))
    if (azimuthsDeg.length > LIMITS.azimuths) {
      const limit = `a gimbal has ${GIMBAL_TILTS_DEG.length} tilts, and a pass at most ${LIMITS.azimuths} pointings`
      throw new PolarstreamError('USAGE', `${limit}; lower --azimuths`)
    }
    return { sounder: { ...sounder, antenna: HORN }, layout: { ...layout, azimuthsDeg, elevationsDeg, elements: 1 } }
  }
  const { positions, ...own } = SHAPES[kind](options.elements)
  const wavelengthM = SPEED_OF_LIGHT_M_PER_S / (line.carrierHz as number)
  const elementPositionsM = positions.map((position) =>
    position.map((part) => Number((part * wavelengthM).toFixed(6)) + 0),
  )
  const still: Layout = { ...layout, azimuthsDeg: [0], fullCircle: false, elements: positions.length }
  return { sounder: { ...sounder, ...own, elementPositionsM }, layout: still }
}

/** Moves the paths into the half space that the sounder's description names. */
export function inViewOf(kind: SounderKind | undefined, paths: TruePath[]): TruePath[] {
  if (kind === 'circle') return paths.map((path) => ({ ...path, elevationDeg: Math.abs(path.elevationDeg) }))
  if (kind !== 'plane') return paths
  return paths.map((path) => ({ ...path, azimuthDeg: (wrapSigned(path.azimuthDeg, PLANE_SECTOR_DEG) + 360) % 360 }))
}
