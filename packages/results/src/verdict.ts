import { figureNotes } from '@polarstream/statistics'
import { figureValue } from './figure.ts'
import { FIGURES } from './figure-table.ts'
import type { StandingLocation } from './result-set.ts'

/** Why a location is not complete; null if it is. */
export function problemOf({ result, status, excludedReason }: StandingLocation): string | null {
  if (status === 'complete') return null
  const reason = status === 'excluded' ? excludedReason : result.problem
  return reason ? `${status}: ${reason}` : status
}

/** What the crew should know of a stop, in plain words; `good` if there is nothing. */
export function verdictOf(location: StandingLocation): string {
  const remarks = [problemOf(location) ?? [], location.result.findings.map(({ message }) => message)].flat()
  return remarks.map((remark, i) => (i < remarks.length - 1 ? remark.replace(/\.$/, '') : remark)).join('; ') || 'good'
}

/** Remarks that are no fault of the stop: the agent's, the estimator's, and why figures are empty. */
export function notesOf({ result }: StandingLocation): string[] {
  const { take, paths, notes, status } = result
  // A failed location has no figures at all, and its verdict says why.
  const empty = status === 'failed' ? [] : FIGURES.filter((figure) => figureValue(figure, result) === null)
  const reasons = empty.flatMap((figure) => figure.whyEmpty?.(result) ?? [])
  return [...new Set([...take.notes, ...notes, ...figureNotes(take, paths), ...reasons])]
}
