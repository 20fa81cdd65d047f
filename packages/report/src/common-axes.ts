import type { Axis, Chart, Mark } from './chart.ts'

function valuesOn(mark: Mark, axis: 'x' | 'y'): number[] {
  if (mark.kind === 'rule') return mark.axis === axis ? [mark.at] : []
  const values = mark.kind === 'picture' ? [] : mark[axis]
  return Array.isArray(values) ? values : []
}

/** From the multiple of `step` under the lowest value to that over the highest, but not across 0 for nothing. */
function spanOf(marks: Mark[], axis: 'x' | 'y', step: number): [number, number] | undefined {
  let [low, high] = [Infinity, -Infinity]
  for (const mark of marks) {
    for (const value of valuesOn(mark, axis)) {
      low = Math.min(low, value)
      high = Math.max(high, value)
    }
  }
  if (low > high) return undefined
  return [low === 0 ? 0 : step * Math.ceil(low / step - 1), step * Math.floor(high / step + 1)]
}

/** Gives the panels of one figure the same domains, so that they compare by eye. */
export function onCommonAxes(charts: Chart[], steps: { x: number; y?: number }): Chart[] {
  const marks = charts.flatMap((chart) => chart.marks)
  const x: Partial<Axis> = { domain: spanOf(marks, 'x', steps.x) }
  const y: Partial<Axis> = steps.y ? { domain: spanOf(marks, 'y', steps.y) } : {}
  return charts.map((chart) => ({ ...chart, x: { ...x, ...chart.x }, y: { ...y, ...chart.y } }))
}
