import type { DelayAxis } from './delay-axis.ts'

export type Axis = string | number

const dividesCircle = (size: number) => size >= 12 && (360 % size === 0 || 360 % (size - 1) === 0)

/**
 * Names the other axes from their sizes and the paper's order. A size of 1, and any axis left over, is fixed at 0.
 * `taken` has the names that the file name supplies, and `azimuths` the length of a list of angles in the file.
 */
export function guessAxes(
  shape: number[],
  delay: DelayAxis,
  real: boolean,
  taken: string[],
  azimuths?: number,
): Axis[] {
  const axes: Axis[] = shape.map((_, index) => (index === delay.index ? delay.name : 0))
  // MATLAB users often put the delay first, and the rest in the opposite order too.
  const order = delay.index === 0 ? [...shape.keys()].reverse() : [...shape.keys()]
  const free = () => order.filter((index) => axes[index] === 0 && shape[index] > 1)
  const give = (name: string, index: number | undefined) => {
    if (index !== undefined && !axes.includes(name) && !taken.includes(name)) axes[index] = name
  }
  const pairs = () => free().filter((index) => shape[index] === 2)

  if (real)
    give(
      'iq',
      pairs().findLast((index) => index === 0 || index === shape.length - 1),
    )
  give(
    'azimuth',
    free().find((index) => shape[index] === azimuths),
  )
  if (pairs().length > 1) give('txPol', pairs()[0])
  give('rxPol', pairs().at(-1))
  if (free().length > 1) {
    give(
      'element',
      free().findLast((index) => [4, 8, 16].includes(shape[index])),
    )
    if (free().length > 1 || axes.includes('txPol'))
      give(
        'azimuth',
        free().find((index) => dividesCircle(shape[index])),
      )
  }
  if (free().length > 2) give('azimuth', free()[0])
  give('snapshot', free()[0])
  give('element', free().at(-1))
  give('azimuth', free()[0])
  return axes
}
