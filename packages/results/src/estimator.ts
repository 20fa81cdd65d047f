import { settingsOf } from '@polarstream/core'
import type { ResultSet } from './result-set.ts'

/** The estimator's name, or null where all paths came from lists and so no estimator ran. */
export function estimatorOf({ analysis, locations }: Pick<ResultSet, 'analysis' | 'locations'>): string | null {
  const listed = locations.length > 0 && locations.every(({ result }) => result.take.pathList !== null)
  return listed ? null : settingsOf(analysis).estimator
}
