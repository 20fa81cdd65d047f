import { PolarstreamError } from '@polarstream/core'

export const DELAY_AXES = ['tap', 'frequency', 'sample'] as const
export const AXIS_NAMES = [
  'txPol',
  'azimuth',
  'snapshot',
  'rxPol',
  'element',
  'port',
  'iq',
  ...DELAY_AXES,
  'elevation',
] as const
/** A number fixes its axis at that index. */
export type Axis = (typeof AXIS_NAMES)[number] | number

/**
 * `channel` is an element or port axis, and `point` a tap, frequency or sample axis. A plane may have two element axes:
 * the first is then `channelRow`, which counts slower, and the size of `channel` is that of both together.
 */
export type Role = 'txPol' | 'azimuth' | 'elevation' | 'snapshot' | 'rxPol' | 'channelRow' | 'channel' | 'iq' | 'point'

export interface Geometry {
  /** For each stored dimension, what it runs over or the index at which it is fixed. */
  roles: (Role | number)[]
  /** 1 for an axis that is left out. */
  sizes: Record<Role, number>
  /** MAT files store the first dimension fastest. */
  matlab: boolean
}

function roleOf(axis: Axis): Role | number {
  if (axis === 'element' || axis === 'port') return 'channel'
  return axis === 'tap' || axis === 'frequency' || axis === 'sample' ? 'point' : axis
}

/** One axis for each stored dimension, or null if the lengths leave open which is which. */
function align(axes: Axis[], shape: number[], matlab: boolean): Axis[] | null {
  // MATLAB drops trailing dimensions of length 1.
  if (shape.length === axes.length || (matlab && shape.length < axes.length)) return axes
  if (shape.filter((size) => size !== 1).length !== axes.length) return null
  const rest = [...axes]
  return shape.map((size) => (size === 1 ? 0 : (rest.shift() ?? 0)))
}

function sizeComplaint(axis: Axis, size: number): string | undefined {
  if (typeof axis === 'number') return axis < size ? undefined : `index ${axis} lies outside an axis of ${size}`
  if ((axis === 'txPol' || axis === 'rxPol') && size > 2) return `${axis} would have ${size} entries, not V and H`
  if (axis === 'iq' && size !== 2) return `iq would have ${size} entries, not a real and an imaginary part`
  if (size < (roleOf(axis) === 'point' ? 2 : 1)) return `${axis} would have only ${size}`
}

/** Fits the campaign file's axes to a stored array. `name` is its file and variable, for messages. */
export function geometryOf(axes: Axis[], shape: number[], matlab: boolean, name: string): Geometry {
  const mismatch = (complaint: string) =>
    new PolarstreamError(
      'SHAPE_MISMATCH',
      `${name} has the shape ${shape.join(' × ') || 'of one number'}, which does not fit axes [${axes.join(', ')}]: ` +
        `${complaint}. Give "axes" one name, or an index from 0, for each dimension in that order`,
    )
  const aligned = align(axes, shape, matlab)
  if (!aligned) throw mismatch(`it has ${shape.length} dimensions, not ${axes.length}`)
  const sizes = {
    txPol: 1,
    azimuth: 1,
    elevation: 1,
    snapshot: 1,
    rxPol: 1,
    channelRow: 1,
    channel: 1,
    iq: 1,
    point: 1,
  }
  const roles = aligned.map((axis, at) =>
    axis === 'element' && aligned.lastIndexOf(axis) > at ? 'channelRow' : roleOf(axis),
  )
  aligned.forEach((axis, dimension) => {
    const size = shape[dimension] ?? 1
    const complaint = sizeComplaint(axis, size)
    if (complaint) throw mismatch(complaint)
    const role = roles[dimension]
    if (typeof role === 'string') sizes[role] = size
  })
  sizes.channel *= sizes.channelRow
  return { roles: roles.slice(0, shape.length), sizes, matlab }
}
