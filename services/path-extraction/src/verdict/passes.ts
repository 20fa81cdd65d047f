// Whether the V and H passes saw the same place. Polarization changes how strong a path is, but not where it lies.

import type { Settings } from '@polarstream/core'
import { sumOf } from '@polarstream/core'
import type { Finding } from '@polarstream/schemas'
import { clearLimit, type Twins } from './sweep-powers.ts'

/** A cell of one pass is found in the other if that has a tenth of its share there. */
const FOUND_RATIO = 10
/** The passes agree in a cell if their powers are within 6 dB. */
const AGREEING_RATIO = 4
/** With this share of one pass in cells that agree, the rest of the other is paths that only it can excite. */
const AGREEING_SHARE = 0.9

const sharesOf = (values: number[]) => {
  const sum = sumOf(values)
  return values.map((value) => value / sum)
}

function addClearCells(cells: [number[], number[]], { signals, errors, chains }: Twins): void {
  const firstLimit = clearLimit(chains[0], errors[0])
  const secondLimit = clearLimit(chains[1], errors[1])
  for (let at = 0; at < signals[0].length; at++) {
    if (signals[0][at] <= firstLimit && signals[1][at] <= secondLimit) continue
    cells[0].push(Math.max(0, signals[0][at]))
    cells[1].push(Math.max(0, signals[1][at]))
  }
}

/** [pass][cell]: the powers of the azimuth-delay cells in which either pass has a clear signal. */
function clearCells(twins: Twins[]): [number[], number[]] {
  const cells: [number[], number[]] = [[], []]
  for (const pair of twins) addClearCells(cells, pair)
  return cells
}

/**
 * From 0 for disjoint passes to 1 for equal ones, whatever the two Tx powers. It is the larger share of one pass that
 * is found in the other, times the squared Bhattacharyya coefficient (Σ √(p·q))² of their amplitudes. Amplitudes keep
 * one strong path from deciding.
 */
function similarityOf(cells: [number[], number[]]): number {
  if (cells.some((powers) => sumOf(powers) === 0)) return 0
  const [p, q] = cells.map(sharesOf)
  const found = (these: number[], those: number[]) =>
    sumOf(these.map((share, at) => Math.min(share, FOUND_RATIO * those[at])))
  const [a, b] = cells.map((powers) => sharesOf(powers.map(Math.sqrt)))
  return Math.max(found(p, q), found(q, p)) * sumOf(a.map((share, at) => Math.sqrt(share * b[at]))) ** 2
}

function oneAgreesWithTheOther([v, h]: [number[], number[]]): boolean {
  const agrees = (_: number, at: number) => v[at] < AGREEING_RATIO * h[at] && h[at] < AGREEING_RATIO * v[at]
  return [v, h].some((powers) => sumOf(powers.filter(agrees)) > AGREEING_SHARE * sumOf(powers))
}

export function passFindings(twins: Twins[], { minPassSimilarity }: Settings): Finding[] {
  const cells = clearCells(twins)
  if (cells[0].length === 0) return []
  const similarity = similarityOf(cells)
  if (similarity >= minPassSimilarity || oneAgreesWithTheOther(cells)) return []
  const message =
    `The V and H passes do not look like the same place: they overlap by ${Math.round(100 * similarity)}% ` +
    "in delay and azimuth. Check the van's position, the rotator's zero and the timing."
  return [{ code: 'passes-differ', kind: 'measurement', message }]
}
