import type { VariableInfo } from '@polarstream/formats'

export const sizeOf = ({ shape }: Pick<VariableInfo, 'shape'>): number => shape.reduce((total, size) => total * size, 1)

export const rounded = (value: number, digits = 10): number => Number(value.toPrecision(digits))

export function sum(values: Iterable<number>): number {
  let total = 0
  for (const value of values) total += value
  return total
}

export const median = (values: ArrayLike<number>): number => Float64Array.from(values).sort()[values.length >> 1]

export function indexOfLargest(values: ArrayLike<number>): number {
  let best = 0
  for (let at = 1; at < values.length; at++) if (values[at] > values[best]) best = at
  return best
}

/** At most `count` items, spread evenly over the list. */
export function spreadOver<Item>(items: Item[], count: number): Item[] {
  if (items.length <= count) return items
  return Array.from({ length: count }, (_, at) => items[Math.floor((at * items.length) / count)])
}

/** Pearson's coefficient; 0 where either is constant. */
export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const [x, y] = [a, b].map((values) => {
    const list = Array.from(values)
    const mean = sum(list) / list.length
    return list.map((value) => value - mean)
  })
  const dot = (p: number[], q: number[]) => sum(p.map((value, at) => value * q[at]))
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y)) || 0
}

export const inCountingOrder = new Intl.Collator('en', { numeric: true }).compare
