import type { LocationResult } from '@polarstream/schemas'

/** What the lists of locations need of a result's paths. A result whose paths are on disk keeps this in memory. */
export interface ResultSummary {
  pathCount: number
  /** The figures that a function works out, by column. */
  computed: Record<string, number | null>
  notes: string[]
}

export const SUMMARY = Symbol('summary')

export const summaryOf = (result: LocationResult): ResultSummary | undefined =>
  (result as { [SUMMARY]?: ResultSummary })[SUMMARY]

/** The same as `result.paths.length`, but it never reads the paths from disk. */
export const pathCountOf = (result: LocationResult): number => summaryOf(result)?.pathCount ?? result.paths.length
