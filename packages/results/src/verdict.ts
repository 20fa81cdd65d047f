import { figureNotes } from '@polarstream/statistics'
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
export function notesOf({ result: { take, paths, notes } }: StandingLocation): string[] {
  return [...new Set([...take.notes, ...notes, ...figureNotes(take, paths)])]
}
