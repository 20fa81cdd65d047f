// Two waves that arrive together from different elevations, such as a path and its ground reflection, give the elements
// of a line array the powers a + b·cos ψm + c·sin ψm. A dip of that curve is no fault of a port.

/** The curve has four parameters, and one element is left out of its fit. */
export const LEAST_ELEMENTS_FOR_FIT = 6
const STEPS_OF_PSI = 64
/** The most RMS misfit, as a share of the mean power, at which the elements count as lying on such a curve. */
const MOST_MISFIT = 0.15

/** Solves three linear equations by Cramer's rule. */
function solve3(rows: number[][], right: number[]): number[] {
  const determinant = ([[a, b, c], [d, e, f], [g, h, i]]: number[][]) =>
    a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
  const withColumn = (column: number) => rows.map((row, at) => row.with(column, right[at]))
  return [0, 1, 2].map((column) => determinant(withColumn(column)) / determinant(rows))
}

/** The power that the other elements give this one, by the standing wave that fits them best; null if none fits. */
export function powerFromOthers(powers: number[], element: number): number | null {
  const others = [...powers.keys()].filter((at) => at !== element)
  let best = { misfit: Infinity, power: NaN }
  for (let step = 0.5; step < STEPS_OF_PSI; step++) {
    const psi = (Math.PI * step) / STEPS_OF_PSI
    const termsAt = (at: number) => [1, Math.cos(psi * at), Math.sin(psi * at)]
    const terms = others.map(termsAt)
    const dot = (i: number, valueAt: (at: number) => number) =>
      terms.reduce((sum, row, at) => sum + row[i] * valueAt(at), 0)
    const weights = solve3(
      [0, 1, 2].map((i) => [0, 1, 2].map((j) => dot(i, (at) => terms[at][j]))),
      [0, 1, 2].map((i) => dot(i, (at) => powers[others[at]])),
    )
    const curveAt = (at: number) => termsAt(at).reduce((sum, term, i) => sum + term * weights[i], 0)
    const misfit = others.reduce((sum, at) => sum + (curveAt(at) - powers[at]) ** 2, 0)
    if (misfit < best.misfit) best = { misfit, power: curveAt(element) }
  }
  const mean = others.reduce((sum, at) => sum + powers[at], 0) / others.length
  return Math.sqrt(best.misfit / others.length) < MOST_MISFIT * mean ? best.power : null
}
