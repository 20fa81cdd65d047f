// From a gimbal's readings to the tilts of a layout.
import { directionKey, type Layout, type Pointing } from '@polarstream/schemas'
import { mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import type { AzimuthPlan } from './azimuths.ts'
import { type Labels, labelNumber } from './name-pattern.ts'

/** A name may round its reading to one decimal. */
const NAME_TOLERANCE_DEG = 0.051

export interface TiltPlan {
  /** From the lowest; null without a gimbal. */
  elevationsDeg: number[] | null
  /** The tilt at an index of the elevation axis of an array with these labels; 0 without a gimbal. */
  tiltOf(labels: Labels, index: number): number
}

/** `stored` is the length of the arrays' elevation axis, and `name` a file to name in messages. */
export function planTilts({ sounder, data }: RecordingSpec, labels: Labels[], stored: number, name: string): TiltPlan {
  const stated = sounder.elevationsDeg
  const fail = (complaint: string) => mismatch(name, complaint)
  const inNames = (label: 'elevation' | 'elevationIndex') => [
    ...new Set(labels.flatMap((one) => (one[label] === undefined ? [] : [labelNumber(one[label]) + 0]))),
  ]
  const plan = (tiltsDeg: number[], tiltOf: TiltPlan['tiltOf']) => ({
    elevationsDeg: tiltsDeg.some((deg) => deg !== 0) ? tiltsDeg.toSorted((a, b) => a - b) : null,
    tiltOf,
  })

  const degrees = inNames('elevation')
  if (degrees.length > 0) {
    const tiltsDeg = stated ?? degrees
    const matching = (deg: number) => tiltsDeg.find((tilt) => Math.abs(tilt - deg) <= (stated ? NAME_TOLERANCE_DEG : 0))
    const odd = degrees.find((deg) => Math.abs(deg) > 90 || matching(deg) === undefined)
    if (odd !== undefined) {
      const why = stated ? 'which elevationsDeg does not list' : 'but a tilt is -90° to 90° above the horizon'
      throw fail(
        `a name has the elevation ${odd}, ${why}; if the names hold indices, write {elevationIndex} and give elevationsDeg`,
      )
    }
    return plan(tiltsDeg, ({ elevation = '' }) => matching(labelNumber(elevation)) as number)
  }

  const indices = inNames('elevationIndex')
  const scanned = indices.length > 0 || data.axes.includes('elevation')
  if (!stated) {
    if (stored > 1 || indices.length > 0)
      throw fail('it has several elevations, but not their angles; give elevationsDeg under "sounder"')
    return plan([0], () => 0)
  }
  if (!scanned && stated.length > 1)
    throw fail(
      `elevationsDeg lists ${stated.length} tilts, but neither "axes" has elevation nor "file" has {elevation}`,
    )
  const first = indices.length > 0 ? (data.firstAzimuthIndex ?? 0) : 0
  const needed = indices.length > 0 ? Math.max(...indices) - first + 1 : stored
  if (needed > stated.length || indices.some((index) => index < first)) {
    const counting = indices.length > 0 ? `; {elevationIndex} counts from firstAzimuthIndex, which is ${first}` : ''
    throw fail(`it has ${needed} elevations, but elevationsDeg lists ${stated.length}${counting}`)
  }
  return plan(
    stated,
    ({ elevationIndex }, index) => stated[elevationIndex ? Number(elevationIndex) - first : index] + 0,
  )
}

/**
 * The pointings of a whole pass: every azimuth at every tilt. A scan may have fewer azimuths at steep tilts, so where only
 * the names give the azimuths, a pointing that has no file is not expected.
 */
export function planPointings(
  { sounder }: RecordingSpec,
  { azimuthsDeg, fullCircle }: AzimuthPlan,
  { elevationsDeg }: TiltPlan,
  found: Pointing[],
): { pointings: Pick<Layout, 'azimuthsDeg' | 'fullCircle' | 'elevationsDeg'>; notes: string[] } {
  if (!elevationsDeg) return { pointings: { azimuthsDeg, fullCircle, elevationsDeg }, notes: [] }
  const grid = elevationsDeg.flatMap((elevationDeg) => azimuthsDeg.map((azimuthDeg) => ({ azimuthDeg, elevationDeg })))
  const keys = new Set(found.map(directionKey))
  const tiltsFound = new Set(found.map(({ elevationDeg }) => elevationDeg))
  const stated = sounder.azimuthsDeg ?? sounder.azimuthStepDeg
  const expected = grid.filter((one) => stated || keys.has(directionKey(one)) || !tiltsFound.has(one.elevationDeg))
  const note =
    `only ${expected.length} of the ${grid.length} pairs of azimuth and elevation have files, and this is assumed to be ` +
    'intended; if files are missing, give azimuthStepDeg'
  return {
    pointings: {
      azimuthsDeg: expected.map(({ azimuthDeg }) => azimuthDeg),
      fullCircle,
      elevationsDeg: expected.map(({ elevationDeg }) => elevationDeg),
    },
    notes: expected.length < grid.length ? [note] : [],
  }
}
