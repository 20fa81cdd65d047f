import type { Variable } from './data-file.ts'
import { product } from './limits.ts'

/** A whole variable as [re, im] pairs, with its last axis fastest. */
export async function readValues(variable: Variable): Promise<Float64Array> {
  const pairs = new Float64Array(2 * product(variable.shape))
  await variable.read({ start: variable.shape.map(() => 0), count: variable.shape }, pairs)
  return pairs
}
